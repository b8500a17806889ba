// Who takes part. No key is needed, since calls are dispatched under an origin and never signed.
import { concatBytes, utf8Encode } from '../../primitives/bytes.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import { fromHex, toHex } from '../../primitives/hex.ts';
import * as scale from '../../primitives/scale/index.ts';

const names = new Map<string, string>();

function named(name: string, bytes = blake2_256(utf8Encode(name))): string {
  names.set(toHex(bytes), name);
  return toHex(bytes);
}

const several = (kind: string, length: number) => Array.from({ length }, (_, i) => named(`${kind}${i + 1}`));
const padded = (start: Uint8Array) => concatBytes(start, new Uint8Array(32 - start.length));

/** A validator that sends nothing, so that every election has a winner and every block an author. */
export const ANCHOR = named('anchor');
export const STAKERS = several('staker', 8);
export const MEMBERS = several('member', 8);
/** These begin with no balance. */
export const STRANGERS = several('stranger', 2);
export const USERS = [...STAKERS, ...MEMBERS];
export const TREASURY = named('treasury', padded(utf8Encode('modlpy/trsry')));

export function poolAccount(id: bigint, kind: 'bonded' | 'reward'): string {
  const start = concatBytes(utf8Encode('modlpy/nopls'), Uint8Array.of(kind === 'bonded' ? 0 : 1));
  return named(`pool${id}.${kind}`, padded(concatBytes(start, scale.u32.encode(Number(id)))));
}

export interface Multisig {
  readonly signatories: readonly string[];
  readonly threshold: bigint;
  readonly account: string;
}

function multisig(threshold: number, members: readonly string[]): Multisig {
  const signatories = members.toSorted();
  const seed = concatBytes(
    utf8Encode('modlpy/utilisuba'),
    scale.vec(scale.fixedBytes(32)).encode(signatories.map((who) => fromHex(who))),
    scale.u16.encode(threshold),
  );
  const account = named(`multisig${threshold}of${members.length}`, blake2_256(seed));
  return { signatories, threshold: BigInt(threshold), account };
}

export const MULTISIGS = [
  multisig(1, USERS.slice(0, 2)),
  multisig(2, USERS.slice(6, 9)),
  multisig(3, USERS.slice(7, 11)),
];

/** Puts names in the place of accounts. */
export const withNames = (text: string): string =>
  text.replace(/0x[0-9a-f]{64}\b/g, (hex) => names.get(hex) ?? `${hex.slice(0, 10)}…`);
