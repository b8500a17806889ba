// What a stored chain began with. It is kept in the database, and decides whether a later start may reopen
// the chain as it is, or must build the genesis that it asks for and compare.
import { stringifyJson } from '../../../chain-spec/json.ts';
import { parseOverride } from '../../../chain-spec/overrides.ts';
import type { ChainSpec } from '../../../chain-spec/types.ts';
import { concatBytes, utf8Encode } from '../../../primitives/bytes.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { toHex } from '../../../primitives/hex.ts';
import { isWasm } from '../../chain/executor/wasm/blob.ts';
import type { ChainChoice, DevStakers } from '../config.ts';
import { codeOf } from './unsupported.ts';

/** A stored format: add fields, and change none. */
export interface Origin {
  /** The hash of a plain spec's code and patch, before any flag. */
  readonly plainGenesis: string | undefined;
  readonly set: readonly string[];
  readonly devStakers: DevStakers | undefined;
  /** A dev chain of a Wasm runtime, whose state cannot say that it is one. */
  readonly wasmDev?: true | undefined;
}

function normalized(override: string): [path: string, text: string] {
  const { steps, value } = parseOverride(override);
  const path = steps.join('.');
  return [path, `${path}=${stringifyJson(value)}`];
}

export function originOf(spec: ChainSpec, { set, devStakers, dev, runtime }: ChainChoice): Origin {
  const { genesis } = spec;
  const code = runtime ?? codeOf(spec);
  const plain =
    genesis.kind === 'plain' &&
    concatBytes(utf8Encode(stringifyJson(genesis.patch)), genesis.code ?? new Uint8Array());
  return {
    plainGenesis: plain ? toHex(blake2_256(plain)) : undefined,
    set: set.map((override) => normalized(override)[1]),
    devStakers,
    wasmDev: dev && code && isWasm(code) ? true : undefined,
  };
}

export function editFlags({ set, devStakers }: Pick<Origin, 'set' | 'devStakers'>): string[] {
  const stakers = devStakers ? [`--dev-stakers ${devStakers.validators},${devStakers.nominators}`] : [];
  return [...set.map((override) => `--set ${override}`), ...stakers];
}

/** The flags of `asked` that the chain did not begin with. One that is left out asks for nothing. */
export function newFlags(asked: Origin, stored: Origin): string[] {
  const inForce = ({ set, devStakers }: Origin) =>
    editFlags({ set: [...new Map(set.map(normalized)).values()], devStakers });
  const began = new Set(inForce(stored));
  return inForce(asked).filter((flag) => !began.has(flag));
}
