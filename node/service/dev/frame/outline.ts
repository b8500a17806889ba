// The few facts of a runtime's metadata that calling it as Root takes. Import it lazily.
//
// polkadot-js's registry would give them too, but takes longer to build than an era takes to pass.
import { decAnyMetadata, type UnifiedMetadata, unifyMetadata } from '@polkadot-api/substrate-bindings';
import * as scale from '../../../../primitives/scale/index.ts';
import { memoized } from '../../../../rpc/json.ts';

/** Earlier metadata names its types, and does not describe them. */
const FIRST_DESCRIBED_VERSION = 14;
const VERSION_OFFSET = 4;

export interface Variant {
  readonly name: string;
  readonly index: number;
}

/** Finds nothing in metadata from before version 14. */
export class Outline {
  readonly isDescribed: boolean;
  readonly #metadata: Pick<UnifiedMetadata, 'lookup' | 'pallets'>;

  constructor(metadata: Uint8Array) {
    this.isDescribed = (metadata[VERSION_OFFSET] ?? 0) >= FIRST_DESCRIBED_VERSION;
    this.#metadata = this.isDescribed ? unifyMetadata(decAnyMetadata(metadata)) : { lookup: [], pallets: [] };
  }

  /** The two bytes that begin a call. */
  call(pallet: string, name: string): Uint8Array | undefined {
    const found = this.#pallet(pallet);
    const call = this.#variants(found?.calls?.type).find((each) => each.name === name);
    return found && call && Uint8Array.of(found.index, call.index);
  }

  constant<T>(pallet: string, name: string, codec: scale.Codec<T>): T | undefined {
    const value = this.#pallet(pallet)?.constants.find((each) => each.name === name)?.value;
    return value === undefined ? undefined : codec.decode(Buffer.from(value.slice(2), 'hex'));
  }

  /** The variants of an enum in the scheduler's tasks, by the name of its field. */
  taskField(name: string): readonly Variant[] {
    const { lookup } = this.#metadata;
    const task = lookup.find(
      ({ path }) => path[0] === 'pallet_scheduler' && path[1]?.startsWith('Scheduled'),
    );
    const fields = task?.def.tag === 'composite' ? task.def.value : [];
    return this.#variants(fields.find((field) => field.name === name)?.type);
  }

  #pallet(name: string) {
    return this.#metadata.pallets.find((each) => each.name === name);
  }

  #variants(type: number | undefined): readonly Variant[] {
    const def = type === undefined ? undefined : this.#metadata.lookup[type]?.def;
    return def?.tag === 'variant' ? def.value : [];
  }
}

/** Takes what `chain.metadata` gives. */
export const outlineOf = memoized((output: Uint8Array) => new Outline(scale.bytes.decode(output)));
