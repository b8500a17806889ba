import { ID_BYTES, NO_ID, readId, StoredNode } from './stored-node.ts';

/** Where a trie's records come from. Both methods throw for a record that is not there. */
export interface TrieSource {
  node(id: number): StoredNode;
  longValue(id: number): Uint8Array;
}

export function childOf(source: TrieSource, parent: StoredNode, nibble: number): StoredNode {
  const child = parent.child(nibble);
  return typeof child === 'number' ? source.node(child) : new StoredNode(NO_ID, child);
}

export function nodeValueOf(source: TrieSource, node: StoredNode): Uint8Array | undefined {
  if (node.valueKind === 'none') return undefined;
  if (node.valueKind === 'inline') return node.valueField();
  const tail = node.tail();
  return tail.length === ID_BYTES ? source.longValue(readId(tail, 0)) : tail;
}

export interface TrieRoot {
  readonly id: number;
  readonly hash: Uint8Array;
}

/** The child trie that a node under `CHILD_ROOT_PREFIX` names. */
export function childRootOf(node: StoredNode | undefined): TrieRoot | undefined {
  return node?.hasTail ? { id: readId(node.tail(), 0), hash: node.valueField() } : undefined;
}
