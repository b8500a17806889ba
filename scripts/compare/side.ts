// A runtime with its state in memory. Blocks are begun and never finished, so that no root is computed.
import { lightGuard } from '../../node/chain/executor/guard/guard.ts';
import { loadRuntime } from '../../node/chain/executor/load.ts';
import { SignatureCache } from '../../node/chain/executor/signature-cache.ts';
import { cachedChecks } from '../../node/chain/executor/signature-checks.ts';
import type { Runtime } from '../../node/chain/executor/types.ts';
import { applyChanges, MapState } from '../../node/chain/state/map-state.ts';
import { Overlay } from '../../node/chain/state/overlay.ts';
import { SortedKeys } from '../../node/chain/state/sorted-keys.ts';
import { type DigestItem, Header } from '../../primitives/block/index.ts';
import type { Item, Schema } from './schema.ts';
import { at, listAt, type Value } from './value.ts';

const NO_HASH = new Uint8Array(32);

export interface Entry {
  readonly item: string;
  readonly key: readonly Value[];
  readonly value: Value | undefined;
}

export interface Change extends Entry {
  readonly before: Value | undefined;
}

export function quietRuntime(code: Uint8Array): Runtime {
  return loadRuntime(code, {
    signatures: cachedChecks(new SignatureCache()),
    guard: lightGuard,
    logEnabled: () => false,
    log: () => {},
    tryCode: () => undefined,
  });
}

/** Unlike its parent it may change, and keeps its order as it does. */
class ChangingState extends MapState {
  readonly #entries: Map<string, Uint8Array>;
  readonly #order: SortedKeys;

  constructor(entries: Map<string, Uint8Array>) {
    super(entries);
    this.#entries = entries;
    this.#order = new SortedKeys(entries.keys());
  }

  override keyAfter(key: string): string | undefined {
    let next = this.#order.after(key);
    while (next !== undefined && !this.#entries.has(next)) next = this.#order.after(next);
    return next;
  }

  take(overlay: Overlay): void {
    for (const [key, value] of overlay.changes()) if (value && !this.#entries.has(key)) this.#order.add(key);
    applyChanges(this.#entries, overlay.changes());
  }
}

export class Side {
  readonly schema: Schema;
  readonly #runtime: Runtime;
  #genesis: ReadonlyMap<string, Uint8Array>;
  #state: ChangingState;
  #pending: Overlay;

  constructor(runtime: Runtime, genesis: ReadonlyMap<string, Uint8Array>, schema: Schema) {
    this.schema = schema;
    this.#runtime = runtime;
    this.#genesis = genesis;
    this.#state = new ChangingState(new Map(genesis));
    this.#pending = new Overlay(this.#state);
  }

  /** Makes what is pending part of the state that `restart` goes back to. */
  amendGenesis(): void {
    const genesis = new Map(this.#genesis);
    applyChanges(genesis, this.#pending.changes());
    this.#genesis = genesis;
    this.restart();
  }

  restart(): void {
    this.#state = new ChangingState(new Map(this.#genesis));
    this.schema.forgetHashes();
    this.discard();
  }

  commit(): void {
    this.#state.take(this.#pending);
    this.discard();
  }

  discard(): void {
    this.#pending = new Overlay(this.#state);
  }

  call(entryPoint: string, input: Uint8Array): Uint8Array {
    return this.#runtime.call(this.#pending, entryPoint, input);
  }

  beginBlock(number: bigint, digest: DigestItem[] = []): void {
    this.set('System.Number', [], number - 1n);
    const header = { parentHash: NO_HASH, stateRoot: NO_HASH, extrinsicsRoot: NO_HASH, digest };
    this.call('Core_initialize_block', Header.encode({ ...header, number: Number(number) }));
  }

  events(): Value[] {
    return listAt(this.get('System.Events')).flatMap((record) => [at(record, 'event') ?? []]);
  }

  get(name: string, ...key: Value[]): Value | undefined {
    const item = this.schema.item(name);
    return this.#decode(item, this.#pending.read(this.schema.key(item, key)));
  }

  set(name: string, key: readonly Value[], value: Value | undefined): void {
    const item = this.schema.item(name);
    this.setRaw(
      this.schema.key(item, key),
      value === undefined ? value : this.schema.encode(item.type, value),
    );
  }

  setRaw(key: string, value: Uint8Array | undefined): void {
    this.#pending.write(key, value);
  }

  entries(name: string, ...leading: Value[]): Entry[] {
    const item = this.schema.item(name);
    const prefix = this.schema.key(item, leading);
    const found: Entry[] = [];
    for (
      let key = this.#pending.keyAfter(prefix);
      key?.startsWith(prefix);
      key = this.#pending.keyAfter(key)
    ) {
      const value = this.#decode(item, this.#pending.read(key));
      found.push({ item: name, key: this.schema.partsOf(item, key), value });
    }
    return found;
  }

  /** What is pending in these items. An absent value is its item's default, if it has one. */
  changes(items: ReadonlySet<string>): Change[] {
    const found: Change[] = [];
    for (const [key, bytes] of this.#pending.changes()) {
      const item = this.schema.itemAt(key);
      if (!item || !items.has(item.name)) continue;
      const old = this.#state.read(key);
      if (old && bytes ? Buffer.compare(old, bytes) === 0 : old === bytes) continue;
      const [before, value] = [this.#decode(item, old), this.#decode(item, bytes)];
      found.push({ item: item.name, key: this.schema.partsOf(item, key), before, value });
    }
    return found;
  }

  #decode(item: Item, stored: Uint8Array | undefined): Value | undefined {
    const bytes = stored ?? item.fallback;
    return bytes && this.schema.decode(item.type, bytes);
  }
}
