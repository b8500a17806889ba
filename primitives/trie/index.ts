export {
  decodeNode,
  encodeNode,
  type HashFunction,
  type StateVersion,
  TrieError,
  type TrieNode,
} from './node.ts';
export { ProofReader, proveEntries } from './proof.ts';
export { orderedTrieRoot, type TrieEntry, trieRoot } from './root.ts';
