// Encodes and decodes by a chain's own metadata, so that commands work on any runtime.
// Values are those of polkadot-js's `toPrimitive`: camel-case keys, SS58 accounts, `null` for None, and
// decimal strings for integers too large for a number.
import { expandMetadata, type TypeRegistry, type Vec } from '@polkadot/types';
import type { EventRecord } from '@polkadot/types/interfaces';
import { DispatchError, DispatchResult } from '../../primitives/block/index.ts';
import { concatBytes } from '../../primitives/bytes.ts';
import { toHex } from '../../primitives/hex.ts';
import * as scale from '../../primitives/scale/index.ts';
import { readMetadata, type SpecVersion } from './type-registry.ts';

export interface ChainEvent {
  readonly pallet: string;
  readonly name: string;
  readonly fields: readonly unknown[];
}

export interface ExtrinsicEvents {
  readonly events: readonly ChainEvent[];
  /** Such as `Balances.InsufficientBalance`: why it failed, or why the call it made for another did. */
  readonly error: string | undefined;
}

export interface StorageQuery {
  readonly key: Uint8Array;
  /** Gives `undefined` for an absent item with no default. */
  decode(bytes: Uint8Array | undefined): unknown;
}

const RESULT_EVENTS = new Set(['Sudo.Sudid', 'Sudo.SudoAsDone', 'Proxy.ProxyExecuted']);

/** Looks a name up however it is spelt: `set_code`, `setCode` or `SetCode`. */
function find<T>(items: Readonly<Record<string, T>> | undefined, name: string): T | undefined {
  const bare = (text: string) => text.replaceAll('_', '').toLowerCase();
  return Object.entries(items ?? {}).find(([key]) => bare(key) === bare(name))?.[1];
}

function missing(kind: string, pallet: string, name: string): never {
  throw new Error(`This chain has no ${kind} ${pallet}.${name}`);
}

const upperFirst = (name: string) => name.charAt(0).toUpperCase() + name.slice(1);

export class RuntimeTypes {
  readonly #registry: TypeRegistry;
  readonly #items: ReturnType<typeof expandMetadata>;

  /** `spec` is needed only for metadata older than version 14. */
  constructor(encodedMetadata: Uint8Array, spec?: SpecVersion) {
    const { registry, metadata } = readMetadata(encodedMetadata, spec);
    this.#registry = registry;
    this.#items = expandMetadata(this.#registry, metadata);
  }

  /** Give a `Vec<u8>` argument as hex, and a nested call as the bytes that this returns. */
  call(pallet: string, name: string, ...args: unknown[]): Uint8Array {
    const build = find(find(this.#items.tx, pallet), name) ?? missing('call', pallet, name);
    return build(...args).toU8a();
  }

  constant(pallet: string, name: string): unknown {
    return (find(find(this.#items.consts, pallet), name) ?? missing('constant', pallet, name)).toPrimitive();
  }

  storage(pallet: string, name: string, ...keys: unknown[]): StorageQuery {
    const entry = find(find(this.#items.query, pallet), name) ?? missing('storage item', pallet, name);
    const { type, modifier, fallback } = entry.meta;
    const valueType = this.#registry.createLookupType(type.isMap ? type.asMap.value : type.asPlain);
    return {
      key: scale.bytes.decode(entry(...keys)),
      decode: (stored) => {
        const bytes = stored ?? (modifier.isDefault ? fallback.toU8a(true) : undefined);
        return bytes && this.#registry.createTypeUnsafe(valueType, [bytes]).toPrimitive();
      },
    };
  }

  /** Picks one extrinsic's events out of the stored `System.Events`. */
  eventsOf(storedEvents: Uint8Array, extrinsicIndex: number): ExtrinsicEvents {
    const type = this.#items.query.system?.events?.meta.type.asPlain ?? missing('item', 'System', 'Events');
    const records = this.#registry.createTypeUnsafe<Vec<EventRecord>>(this.#registry.createLookupType(type), [
      storedEvents,
    ]);
    const events: ChainEvent[] = [];
    let error: DispatchError | undefined;
    for (const { phase, event } of records) {
      if (!phase.isApplyExtrinsic || phase.asApplyExtrinsic.toNumber() !== extrinsicIndex) continue;
      const [pallet, name] = [upperFirst(event.section), event.method];
      events.push({ pallet, name, fields: Array.from(event.data, (value) => value.toPrimitive()) });
      // A pallet's error once had one byte, where it now has four.
      const first = event.data[0] && new scale.Reader(concatBytes(event.data[0].toU8a(), new Uint8Array(3)));
      if (first && pallet === 'System' && name === 'ExtrinsicFailed') error ??= DispatchError.read(first);
      if (first && RESULT_EVENTS.has(`${pallet}.${name}`)) {
        const result = DispatchResult.read(first);
        if (!result.ok) error ??= result.error;
      }
    }
    return { events, error: error && this.errorName(error) };
  }

  errorName(error: DispatchError): string {
    if (error.type !== 'Module') return 'value' in error ? `${error.type}.${error.value}` : error.type;
    const { index, error: code } = error.value;
    try {
      const { section, name } = this.#registry.findMetaError(Uint8Array.of(index, code[0] ?? 0));
      return `${upperFirst(section)}.${name}`;
    } catch {
      return `the error ${toHex(code)} of pallet ${index}`;
    }
  }
}
