// Host functions for hashes and for the roots of lists.
import { keccak_512 } from '@noble/hashes/sha3.js';
import { blake2_256, hashing, keccak_256 } from '../../../../../primitives/hash.ts';
import * as scale from '../../../../../primitives/scale/index.ts';
import {
  type HashFunction,
  orderedTrieRoot,
  type StateVersion,
  trieRoot,
} from '../../../../../primitives/trie/index.ts';
import { type Call, decoded, giving, type HostFunctions, I32, I64, stateVersion } from './define.ts';

const Values = scale.vec(scale.bytes);
const Pairs = scale.vec(scale.tuple(scale.bytes, scale.bytes));

function rootFunctions(
  name: string,
  root: (call: Call, list: bigint, version: StateVersion) => Uint8Array,
): HostFunctions {
  return {
    [`${name}_1`]: giving([I64], I32, (call, list) => call.heap.place(root(call, list, 0))),
    [`${name}_2`]: giving([I64, I32], I32, (call, list, version) =>
      call.heap.place(root(call, list, stateVersion(version))),
    ),
  };
}

function trieFunctions(name: string, hash: HashFunction): HostFunctions {
  return {
    ...rootFunctions(`trie_${name}_ordered_root`, ({ heap }, list, version) =>
      orderedTrieRoot(decoded(heap, list, Values), hash, version),
    ),
    ...rootFunctions(`trie_${name}_root`, ({ heap }, list, version) =>
      trieRoot(decoded(heap, list, Pairs), hash, version),
    ),
  };
}

export function hashingFunctions(): HostFunctions {
  const { blake2_128, sha2_256, twox_64, twox_128, twox_256 } = hashing;
  const hashers = { blake2_128, blake2_256, keccak_256, keccak_512, sha2_256, twox_64, twox_128, twox_256 };
  const functions = Object.entries(hashers).map(([name, hash]) => [
    `hashing_${name}_1`,
    giving([I64], I32, ({ heap }, data) => heap.place(hash(heap.view(data)))),
  ]);
  return {
    ...Object.fromEntries(functions),
    ...trieFunctions('blake2_256', blake2_256),
    ...trieFunctions('keccak_256', keccak_256),
  };
}
