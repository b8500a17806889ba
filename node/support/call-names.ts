// Names calls by a chain's own metadata, for the log. A call that wraps others shows them too, as in
// `Sudo.sudo(Utility.batch(System.remark, Balances.burn))`.
//
// It only steps over values, by the metadata's types. polkadot-js's registry would hold the node up several
// times as long, and misreads signed extensions that it does not know.
import { decAnyMetadata, unifyMetadata, type V14Lookup } from '@polkadot-api/substrate-bindings';
import { SIGNED_FLAG } from '../../primitives/block/index.ts';
import { Reader, ScaleError } from '../../primitives/scale/index.ts';

/** Past either of these, a name lists no more of the calls inside. */
const MAX_STEPS = 50_000;
const MAX_DEPTH = 64;
const MAX_NAME_LENGTH = 300;
const LONGEST_COMPACT = 32;

/** One reading of some bytes. It stops at what it cannot read, and keeps the names that it has by then. */
class Walk {
  readonly #types: V14Lookup;
  readonly #callType: number;
  readonly #reader: Reader;
  #steps = MAX_STEPS;

  constructor(types: V14Lookup, callType: number, reader: Reader) {
    this.#types = types;
    this.#callType = callType;
    this.#reader = reader;
  }

  /** Steps over a value of each type, and gives the calls among and in them. */
  callsIn(types: readonly number[], depth = 0): string[] {
    const names = new Set<string>();
    for (const type of types) {
      if (depth > MAX_DEPTH) this.#steps = 0;
      if (this.#steps-- <= 0) break;
      try {
        const found =
          type === this.#callType ? [this.#call(depth)] : this.callsIn(this.#open(type), depth + 1);
        for (const name of found) names.add(name);
      } catch (error) {
        if (!(error instanceof ScaleError)) throw error;
        this.#steps = 0;
      }
    }
    return [...names];
  }

  #call(depth: number): string {
    const pallet = this.#variant(this.#callType);
    const call = this.#variant(pallet.parts[0] ?? -1);
    const wrapped = this.callsIn(call.parts, depth + 1).join(', ');
    return `${pallet.name}.${call.name}${wrapped && `(${wrapped})`}`;
  }

  #variant(type: number): { name: string; parts: number[] } {
    const [def, wanted] = [this.#types[type]?.def, this.#reader.u8()];
    const found = def?.tag === 'variant' ? def.value.find(({ index }) => index === wanted) : undefined;
    if (!found) throw new ScaleError(`Type ${type} has no variant ${wanted}`);
    return { name: found.name, parts: found.fields.map((field) => field.type) };
  }

  /** Reads what a value holds of its own, and gives the types of its parts. */
  #open(type: number): number[] {
    const reader = this.#reader;
    const def = this.#types[type]?.def;
    switch (def?.tag) {
      case 'composite':
        return def.value.map((field) => field.type);
      case 'tuple':
        return def.value;
      case 'variant':
        return this.#variant(type).parts;
      case 'sequence':
        return this.#items(def.value, reader.compactU32());
      case 'array':
        return this.#items(def.value.type, def.value.len);
      case 'compact': {
        // The compact form of `()` has no bytes.
        if (this.#types[def.value]?.def.tag !== 'tuple') reader.compactBig(LONGEST_COMPACT);
        return [];
      }
      case 'primitive': {
        const { tag } = def.value;
        reader.bytes(
          tag === 'str' ? reader.compactU32() : tag === 'char' ? 4 : Number(tag.slice(1)) / 8 || 1,
        );
        return [];
      }
      default:
        throw new ScaleError(`Type ${type} cannot be stepped over`);
    }
  }

  #items(type: number, count: number): number[] {
    const def = this.#types[type]?.def;
    if (def?.tag !== 'primitive' || def.value.tag !== 'u8')
      return Array(Math.min(count, MAX_STEPS)).fill(type);
    this.#reader.bytes(count);
    return [];
  }
}

/** Each method gives nothing for bytes that begin with no call of this runtime's. */
export class CallNames {
  readonly #types: V14Lookup;
  readonly #callType: number;
  /** What a signed extrinsic holds before its call. */
  readonly #signatureTypes: readonly number[];

  constructor(metadata: Uint8Array) {
    const { lookup, extrinsic } = unifyMetadata(decAnyMetadata(metadata));
    // Version 14 names these only as parameters of the extrinsic's type.
    const [address = -1, call = -1, signature = -1] =
      'type' in extrinsic
        ? (lookup[extrinsic.type]?.params.map(({ type }) => type) ?? [])
        : [extrinsic.address, extrinsic.call, extrinsic.signature];
    this.#types = lookup;
    this.#callType = call;
    this.#signatureTypes = [
      address,
      signature,
      ...(extrinsic.extensionsByVersion[0] ?? []).map(({ type }) => type),
    ];
  }

  ofCall(call: Uint8Array): string | undefined {
    return this.#read(new Reader(call), []);
  }

  ofExtrinsic(extrinsic: Uint8Array): string | undefined {
    const reader = new Reader(extrinsic);
    reader.compactU32();
    return this.#read(reader, reader.u8() & SIGNED_FLAG ? this.#signatureTypes : []);
  }

  #read(reader: Reader, before: readonly number[]): string | undefined {
    const [name] = new Walk(this.#types, this.#callType, reader).callsIn([...before, this.#callType]);
    return name && name.length > MAX_NAME_LENGTH ? `${name.slice(0, MAX_NAME_LENGTH)}...` : name;
  }
}
