// Each bag is a doubly linked list in storage. A node's bag follows from its score, and within a bag nodes
// stand in order of arrival, so every change touches a few entries however long the list is.
import { U64 } from '../../../primitives/arithmetic/index.ts';
import { bytesEqual, bytesKey } from '../../../primitives/bytes.ts';
import { toHex } from '../../../primitives/hex.ts';
import type { SortedList } from '../interfaces/index.ts';
import { constants, events, type Node, storage } from './pallet.ts';

type Link = Uint8Array | undefined;

const bagOf = (score: bigint): bigint => constants.bagThresholds.find((upper) => upper >= score) ?? U64.max;

const bagAt = (upper: bigint) => storage.listBags.get(upper) ?? { head: undefined, tail: undefined };

/** Makes two nodes neighbours. Where one is missing, the other is an end of the bag. */
function join(upper: bigint, before: Link, after: Link): void {
  if (before) storage.listNodes.mutate(before, (node) => node && { ...node, next: after });
  if (after) storage.listNodes.mutate(after, (node) => node && { ...node, prev: before });
  if (before && after) return;
  const bag = bagAt(upper);
  if (!before) bag.head = after;
  if (!after) bag.tail = before;
  storage.listBags.set(upper, bag.head || bag.tail ? bag : undefined);
}

const unlink = ({ bagUpper, prev, next }: Node) => join(bagUpper, prev, next);

function append(id: Uint8Array, score: bigint): void {
  const bagUpper = bagOf(score);
  const { head = id, tail } = bagAt(bagUpper);
  storage.listNodes.insert(id, { id, prev: tail, next: undefined, bagUpper, score });
  if (tail) storage.listNodes.mutate(tail, (node) => node && { ...node, next: id });
  storage.listBags.insert(bagUpper, { head, tail: id });
}

/** Both are in one bag. */
export function moveInFront(node: Node, of: Uint8Array): void {
  unlink(node);
  join(node.bagUpper, storage.listNodes.get(of)?.prev, node.id);
  join(node.bagUpper, node.id, of);
}

/** The heaviest bag comes first. The count ends a loop that raw storage writes have made. */
function* nodes(): Generator<Node> {
  let left = storage.listNodes.count();
  for (const [, { head }] of [...storage.listBags.iter()].sort(([a], [b]) => (a > b ? -1 : 1))) {
    let node = head && storage.listNodes.get(head);
    for (; node && left-- > 0; node = node.next && storage.listNodes.get(node.next)) yield node;
  }
}

export const sortedVoters: SortedList = {
  contains: (who) => storage.listNodes.containsKey(who),

  insert(who, score) {
    if (!storage.listNodes.containsKey(who)) append(who, score);
  },

  update(who, score) {
    const node = storage.listNodes.get(who);
    if (node === undefined) return;
    const to = bagOf(score);
    if (to === node.bagUpper) storage.listNodes.insert(who, { ...node, score });
    else {
      unlink(node);
      append(who, score);
      events.Rebagged({ who, from: node.bagUpper, to });
    }
    events.ScoreUpdated({ who, newScore: score });
  },

  remove(who) {
    const node = storage.listNodes.get(who);
    if (node === undefined) return;
    unlink(node);
    storage.listNodes.remove(who);
  },

  *members() {
    for (const { id } of nodes()) yield id;
  },
};

/** After an upgrade has changed the thresholds, moves each node whose bag is no longer its score's. */
export function followThresholds(): void {
  for (const { id, score } of [...nodes()].filter((node) => node.bagUpper !== bagOf(node.score))) {
    sortedVoters.remove(id);
    append(id, score);
  }
}

const same = (a: Link, b: Link) => (a && b ? bytesEqual(a, b) : a === b);

export function checkList(): void {
  const seen = new Set<string>();
  for (const [upper, { head, tail }] of storage.listBags.iter()) {
    let last: Link;
    for (let id = head; id; ) {
      const node = storage.listNodes.get(id);
      const fault = (rule: string, at: Uint8Array) => new Error(`A node must ${rule} (${toHex(at)})`);
      if (node === undefined || !bytesEqual(node.id, id)) throw fault('be stored under its id', id);
      if (seen.has(bytesKey(id))) throw fault('be reached only once', id);
      if (!same(node.prev, last)) throw fault('link back to the one before it', id);
      if (node.bagUpper !== upper || bagOf(node.score) !== upper) throw fault("be in its score's bag", id);
      seen.add(bytesKey(id));
      [last, id] = [id, node.next];
    }
    if (!last || !same(last, tail)) throw new Error(`A bag must end at its tail (${upper})`);
  }
  if (seen.size !== storage.listNodes.count()) throw new Error('Every node must be reached from a bag');
}
