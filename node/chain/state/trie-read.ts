// Lookups and ordered walks in a stored trie.
import { bytesEqual } from '../../../primitives/bytes.ts';
import { packedNibble } from './key-text.ts';
import type { StoredNode } from './stored-node.ts';
import { childOf, type TrieSource } from './trie-source.ts';

const HEX_DIGITS = '0123456789abcdef';

/** A node, and in hex the key of its value. */
export interface Place {
  readonly node: StoredNode;
  readonly path: string;
}

/**
 * The node at the packed key, or with `orBelow` the nearest whose path starts with it. `visit` sees each
 * node on the way, the one at which the search fails too.
 */
export function findNode(
  source: TrieSource,
  root: StoredNode,
  key: string,
  orBelow = false,
  visit?: (node: StoredNode) => void,
): StoredNode | undefined {
  const end = key.length * 2;
  for (let node = root, depth = 0; ; depth++) {
    visit?.(node);
    const shared = node.sharedNibbles(key, depth);
    depth += shared;
    if (shared < node.partialLength) return orBelow && depth === end ? node : undefined;
    if (depth === end) return node;
    const nibble = packedNibble(key, depth);
    if (!node.hasChild(nibble)) return undefined;
    node = childOf(source, node, nibble);
  }
}

function rootPlace(root: StoredNode): Place {
  return { node: root, path: root.partialHex() };
}

function childPlace(source: TrieSource, parent: Place, nibble: number): Place {
  const node = childOf(source, parent.node, nibble);
  return { node, path: parent.path + HEX_DIGITS[nibble] + node.partialHex() };
}

/** In order, the nodes with a value whose paths start with `prefix` and lie after `after`, both in hex. */
export function* valuePlaces(
  source: TrieSource,
  root: StoredNode,
  prefix: string,
  after: string | undefined,
): Generator<Place, undefined> {
  const from = after !== undefined && after >= prefix ? `${after}0` : prefix;
  const branches: { place: Place; next: number }[] = [];
  for (let place = rootPlace(root); ; ) {
    if (place.path >= from) {
      if (!place.path.startsWith(prefix)) return;
      if (place.node.valueKind !== 'none') yield place;
      branches.push({ place, next: 0 });
    } else if (from.startsWith(place.path)) {
      branches.push({ place, next: HEX_DIGITS.indexOf(from.charAt(place.path.length)) });
    }
    let branch = branches.at(-1);
    while (branch && branch.place.node.bitmap >> branch.next === 0) {
      branches.pop();
      branch = branches.at(-1);
    }
    if (!branch) return;
    while (!branch.place.node.hasChild(branch.next)) branch.next++;
    place = childPlace(source, branch.place, branch.next++);
  }
}

function sameValue(a: StoredNode | undefined, b: StoredNode | undefined): boolean {
  if (!a || !b) return (a ?? b)?.valueKind === 'none';
  return a.valueKind === b.valueKind && bytesEqual(a.valueField(), b.valueField());
}

/**
 * In order, the paths under the hex `prefix` at which two tries hold different values. Both are walked
 * in step, and a subtree that they share is passed over.
 */
export function* differingPlaces(
  source: TrieSource,
  roots: readonly [StoredNode, StoredNode],
  prefix: string,
): Generator<{ path: string; before: StoredNode | undefined; after: StoredNode | undefined }, undefined> {
  const left = [rootPlace(roots[0])];
  const right = [rootPlace(roots[1])];
  for (;;) {
    const leftPath = left.at(-1)?.path;
    const rightPath = right.at(-1)?.path;
    const path =
      leftPath === undefined || (rightPath !== undefined && rightPath < leftPath) ? rightPath : leftPath;
    if (path === undefined) return;
    const before = leftPath === path ? left.pop() : undefined;
    const after = rightPath === path ? right.pop() : undefined;
    const within = path.startsWith(prefix);
    if (!within && !prefix.startsWith(path)) continue;
    if (within && !sameValue(before?.node, after?.node))
      yield { path, before: before?.node, after: after?.node };

    const leftLinks = before?.node.links() ?? [];
    const rightLinks = after?.node.links() ?? [];
    for (let nibble = 15; nibble >= 0; nibble--) {
      const [a, b] = [leftLinks[nibble], rightLinks[nibble]];
      if (a && b && bytesEqual(a.merkleValue(), b.merkleValue())) continue;
      if (a && before) left.push(childPlace(source, before, nibble));
      if (b && after) right.push(childPlace(source, after, nibble));
    }
  }
}
