// Which set of voters is in force, and the changes that headers have announced on each fork.
//
// A scheduled change takes effect when the old set finalizes the block at which it is due, so nobody votes or
// finalizes past that block. A forced change takes effect when its block is imported, and drops the rest.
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
  /** Where the last forced change took effect. */
  forced: scale.option(scale.struct({ at: Target, median: scale.u32 })),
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
  return { id: 0n, authorities, base: targetOf(genesis), pending: [], forced: undefined };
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

/**
 * A forced change must count once and drop the same changes on every node, in whatever order each sees the
 * forks around it. So what comes late from below it is ignored, as is its twin on another fork.
 */
function isOverruled({ forced }: AuthoritySets, change: PendingChange, parent: Uint8Array, tree: BlockTree) {
  if (forced === undefined) return false;
  if (change.announcedAt.number <= forced.at.number) return true;
  const isOnOtherFork = tree.finalized.number < forced.at.number && !tree.isAncestor(forced.at.hash, parent);
  return change.median === forced.median && isOnOtherFork;
}

/** The next scheduled change among those announced by a block or its ancestors. */
export function nextScheduled(
  sets: AuthoritySets,
  hash: Uint8Array,
  tree: BlockTree,
): PendingChange | undefined {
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
  const isOwn = ({ announcedAt }: PendingChange) => bytesEqual(announcedAt.hash, block.hash);
  const announced = announcedChange(block, header);
  let { pending } = sets;
  if (announced && !pending.some(isOwn) && !isOverruled(sets, announced, header.parentHash, tree)) {
    pending = [...pending, announced].sort((a, b) => a.dueAt - b.dueAt);
  }

  for (const change of pending) {
    const { median, dueAt, announcedAt, authorities } = change;
    if (median === undefined || dueAt !== block.number) continue;
    if (!isOwn(change) && !tree.isAncestor(announcedAt.hash, header.parentHash)) continue;
    const earlier = nextScheduled(sets, header.parentHash, tree);
    if (earlier && earlier.dueAt <= median) {
      const problem = `it forces a set change, and the one at block ${earlier.dueAt} is not yet justified`;
      throw new SetChangeError('Unjustified', problem);
    }
    const { finalized } = tree;
    const base = targetOf(tree.ancestorAt(finalized.hash, Math.min(median, finalized.number)) ?? finalized);
    return { id: sets.id + 1n, authorities, base, pending: [], forced: { at: targetOf(block), median } };
  }
  return pending === sets.pending ? sets : { ...sets, pending };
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
  const change = nextScheduled(sets, block.hash, tree);
  if (change?.dueAt === block.number) {
    return { ...sets, id: sets.id + 1n, authorities: change.authorities, base: targetOf(block), pending };
  }
  return pending.length === sets.pending.length ? sets : { ...sets, pending };
}

/** The highest block on the way to `tip` that the set in force may vote for. */
export function voteLimit(sets: AuthoritySets, tip: Target, tree: BlockTree): Target {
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
