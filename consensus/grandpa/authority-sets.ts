// Which set of voters is in force, and the changes that headers have announced on each fork.
//
// A scheduled change takes effect when the old set finalizes the block at which it is due, so nobody votes or
// finalizes past that block. A forced change takes effect when its block is imported, and drops the rest.
//
// Competing forks may each hold the same forced change, and nodes see them in any order. So it counts once.
// Until a block past it is final, a fork that has not reached it gets no votes and its changes are ignored.
//
// Each step gives a new value, or the same object if nothing changed.
import type { Header } from '../../primitives/block/header.ts';
import { bytesEqual } from '../../primitives/bytes.ts';
import {
  GrandpaAuthorities,
  type GrandpaAuthority,
  grandpaLogs,
  Target,
} from '../../primitives/consensus/grandpa.ts';
import * as scale from '../../primitives/scale/index.ts';
import { type BlockTree, targetOf } from './tree.ts';

export type PendingChange = scale.Infer<typeof PendingChange>;
const PendingChange = scale.struct({
  announcedAt: Target,
  dueAt: scale.u32,
  authorities: GrandpaAuthorities,
  /** Only a forced change has one: the height that its author took to be final. */
  median: scale.option(scale.u32),
});

export type AuthoritySets = Readonly<scale.Infer<typeof AuthoritySets>>;
export const AuthoritySets = scale.struct({
  id: scale.u64,
  authorities: GrandpaAuthorities,
  /** The block that the set starts from. */
  base: Target,
  /** Of all forks, soonest first. */
  pending: scale.vec(PendingChange),
  /** Where a forced change took effect, on each fork. Empty once a block past it is final. */
  forcedAt: scale.vec(Target),
});

export class SetChangeError extends Error {
  /** `Unjustified` lifts once the justification of an earlier change is imported. */
  readonly code: 'BadLog' | 'Unjustified';

  constructor(code: SetChangeError['code'], message: string) {
    super(message);
    this.code = code;
  }
}

const MAX_BLOCK_NUMBER = 0xffff_ffff;

export function genesisSets(genesis: Target, authorities: GrandpaAuthority[]): AuthoritySets {
  return { id: 0n, authorities, base: targetOf(genesis), pending: [], forcedAt: [] };
}

function readLogs(header: Header) {
  try {
    return grandpaLogs(header.digest);
  } catch (error) {
    if (!(error instanceof scale.ScaleError)) throw error;
    throw new SetChangeError('BadLog', `a GRANDPA log is malformed: ${error.message}`);
  }
}

function announcedChange(block: Target, header: Header): PendingChange | undefined {
  const logs = readLogs(header);
  const forced = logs.find((log) => log.type === 'ForcedChange')?.value;
  const change = forced ?? logs.find((log) => log.type === 'ScheduledChange')?.value;
  if (change === undefined) return undefined;
  const dueAt = Math.min(block.number + change.delay, MAX_BLOCK_NUMBER);
  return { announcedAt: targetOf(block), dueAt, authorities: change.authorities, median: forced?.median };
}

/** Whether a block, which need not be in the tree yet, is short of the forced change in force. */
export function isShortOfForcedChange(
  { forcedAt }: AuthoritySets,
  hash: Uint8Array,
  tree: BlockTree,
  parentHash = hash,
): boolean {
  return (
    forcedAt.length > 0 &&
    !forcedAt.some((at) => bytesEqual(at.hash, hash) || tree.isAncestor(at.hash, parentHash))
  );
}

/** The next scheduled change among those announced by a block or its ancestors. */
function nextScheduled(sets: AuthoritySets, hash: Uint8Array, tree: BlockTree): PendingChange | undefined {
  return sets.pending.find(
    ({ median, announcedAt }) => median === undefined && tree.isAncestor(announcedAt.hash, hash),
  );
}

/** The sets once `block` is imported. Its parent is in the tree, and it need not be. */
export function afterImport(
  sets: AuthoritySets,
  block: Target,
  header: Header,
  tree: BlockTree,
): AuthoritySets {
  const { parentHash } = header;
  const isOwn = ({ announcedAt }: PendingChange) => bytesEqual(announcedAt.hash, block.hash);
  const isShort = isShortOfForcedChange(sets, parentHash, tree);
  const announced = announcedChange(block, header);
  // After a revert, a block may be imported a second time.
  const counts = announced && !sets.pending.some(isOwn) && !(isShort && announced.median === undefined);
  const pending = counts ? [...sets.pending, announced].sort((a, b) => a.dueAt - b.dueAt) : sets.pending;

  const forced = pending.find(
    (change) =>
      change.median !== undefined &&
      change.dueAt === block.number &&
      (isOwn(change) || tree.isAncestor(change.announcedAt.hash, parentHash)),
  );
  if (forced?.median === undefined) return counts ? { ...sets, pending } : sets;
  if (isShort) return { ...sets, pending, forcedAt: [...sets.forcedAt, targetOf(block)] };

  const earlier = nextScheduled(sets, parentHash, tree);
  if (earlier && earlier.dueAt <= forced.median) {
    const problem = `it forces a set change, and the one at block ${earlier.dueAt} is not yet justified`;
    throw new SetChangeError('Unjustified', problem);
  }
  const { finalized } = tree;
  return {
    id: sets.id + 1n,
    authorities: forced.authorities,
    base: targetOf(tree.ancestorAt(finalized.hash, Math.min(forced.median, finalized.number)) ?? finalized),
    // A fork that branches off before this block has still to reach the change.
    pending: pending.filter(({ median }) => median !== undefined),
    forcedAt: [targetOf(block)],
  };
}

/** Whether the set in force is the one to finalize a block: no change lies between it and that block. */
export function mayFinalize(sets: AuthoritySets, header: Header, tree: BlockTree): boolean {
  return (nextScheduled(sets, header.parentHash, tree)?.dueAt ?? header.number) >= header.number;
}

/** The sets once `block`, which `mayFinalize`, is final. Ask before the tree drops the other forks. */
export function afterFinality(sets: AuthoritySets, block: Target, tree: BlockTree): AuthoritySets {
  const pending = sets.pending.filter(({ announcedAt, dueAt }) =>
    announcedAt.number > block.number
      ? tree.isAncestor(block.hash, announcedAt.hash)
      : dueAt > block.number && tree.isAncestor(announcedAt.hash, block.hash),
  );
  const isSettled = sets.forcedAt.length > 0 && !isShortOfForcedChange(sets, block.hash, tree);
  const forcedAt = isSettled ? [] : sets.forcedAt;
  const change = nextScheduled(sets, block.hash, tree);
  if (change?.dueAt === block.number) {
    return { id: sets.id + 1n, authorities: change.authorities, base: targetOf(block), pending, forcedAt };
  }
  return isSettled || pending.length < sets.pending.length ? { ...sets, pending, forcedAt } : sets;
}

/** The highest block on the way to `tip` that the set in force may vote for, if it may vote on that fork. */
export function voteLimit(sets: AuthoritySets, tip: Target, tree: BlockTree): Target | undefined {
  if (isShortOfForcedChange(sets, tip.hash, tree)) return undefined;
  const dueAt = nextScheduled(sets, tip.hash, tree)?.dueAt ?? tip.number;
  return targetOf((dueAt < tip.number && tree.ancestorAt(tip.hash, dueAt)) || tip);
}

/** On each fork, the imported block whose justification would end the set in force. */
export function lastBlocksOfSet(sets: AuthoritySets, tree: BlockTree): Target[] {
  return sets.pending.flatMap((change) => {
    if (nextScheduled(sets, change.announcedAt.hash, tree) !== change) return [];
    const tip = tree.bestContaining(change.announcedAt.hash);
    const last = tip && tip.number >= change.dueAt && tree.ancestorAt(tip.hash, change.dueAt);
    return last ? [targetOf(last)] : [];
  });
}
