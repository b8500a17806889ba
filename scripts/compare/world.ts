// The compared storage, decoded, so that calls can be aimed at what exists.
import { COMPARED_ITEMS } from './observe.ts';
import type { Entry, Side } from './side.ts';
import { at, type Fields, listAt, numberAt, show, type Value } from './value.ts';

export class World {
  readonly #items = new Map<string, Map<string, Entry>>();
  /** Each pure account, with the arguments that kill it. Only an event tells them. */
  readonly pures: Fields[] = [];
  /** The last era in which an offence of an earlier one was reported. */
  eraOfLateReport: bigint | undefined;
  readonly deposit: bigint;
  readonly bondingDuration: bigint;

  /** It knows genesis's plain values, and what has changed since. */
  constructor(side: Side) {
    this.deposit = numberAt(side.schema.constant('Balances', 'ExistentialDeposit'));
    this.bondingDuration = numberAt(side.schema.constant('Staking', 'BondingDuration'));
    const plain = [...COMPARED_ITEMS].filter((item) => side.schema.item(item).keys.length === 0);
    this.apply(plain.map((item) => ({ item, key: [], value: side.get(item) })));
  }

  apply(entries: Iterable<Entry>): void {
    for (const entry of entries) {
      const item = this.#items.get(entry.item) ?? new Map<string, Entry>();
      this.#items.set(entry.item, item);
      if (entry.value === undefined) item.delete(show(entry.key));
      else item.set(show(entry.key), entry);
    }
  }

  notePure(block: bigint, created: Value): void {
    const field = (name: string) => at(created, name) ?? '';
    const made = { spawner: { Id: field('who') }, proxy_type: field('proxy_type'), height: block };
    this.pures.push({ pure: field('pure'), index: field('disambiguation_index'), ...made });
  }

  get(item: string, ...key: Value[]): Value | undefined {
    return this.#items.get(item)?.get(show(key))?.value;
  }

  number(item: string): bigint {
    return numberAt(this.get(item));
  }

  entries(item: string): Entry[] {
    return [...(this.#items.get(item)?.values() ?? [])];
  }

  /** The first part of each key. */
  accounts(item: string): string[] {
    return this.entries(item).map(({ key }) => show(key[0]));
  }

  get activeEra(): bigint {
    return numberAt(listAt(this.get('Staking.BondedEras')).at(-1), 0);
  }

  /** Whether the next era has been elected. */
  get isEraPlanned(): boolean {
    return this.number('Staking.CurrentEra') > this.activeEra;
  }

  poolOf(member: Value): Value | undefined {
    return this.get(
      'NominationPools.BondedPools',
      at(this.get('NominationPools.PoolMembers', member), 'pool_id') ?? '',
    );
  }
}
