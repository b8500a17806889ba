// BABE's epochs, and who authors each slot.
//
// Block 1 opens epoch 0 at its own slot. The first block of every epoch announces the authorities and
// randomness of the next, so they belong to a fork. After downtime, what was announced last serves whichever
// epoch the next block falls in. A slot's author follows from the epoch's randomness alone.
import type { Header } from '../../primitives/block/header.ts';
import { babeLogs, findBabePreDigest, type NextEpochData } from '../../primitives/consensus/babe.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import * as scale from '../../primitives/scale/index.ts';

export interface Epoch extends NextEpochData {
  readonly index: bigint;
  readonly startSlot: bigint;
  readonly duration: bigint;
}

/** Where a block stands among the epochs: all that is needed to author or verify its children. */
export interface Position {
  readonly slot: bigint;
  /** Genesis is in none. */
  readonly epoch: Epoch | undefined;
  readonly announced: NextEpochData;
}

export interface Author {
  readonly index: number;
  readonly key: Uint8Array;
}

export function genesisPosition({ authorities, randomness }: NextEpochData): Position {
  return { slot: 0n, epoch: undefined, announced: { authorities, randomness } };
}

/** The epoch of a child of `parent` at `slot`. It is `parent.epoch` itself unless the child opens one. */
export function epochAt(parent: Position, slot: bigint, duration: bigint): Epoch {
  const { epoch, announced } = parent;
  if (epoch === undefined) return { ...announced, index: 0n, startSlot: slot, duration };
  if (slot < epoch.startSlot + duration) return epoch;
  const passed = (slot - epoch.startSlot) / duration;
  return {
    ...announced,
    index: epoch.index + passed,
    startSlot: epoch.startSlot + passed * duration,
    duration,
  };
}

const AuthorSeed = scale.tuple(scale.fixedBytes(32), scale.u64);

/** Nobody authors in an epoch without authorities. */
export function slotAuthor({ authorities, randomness }: NextEpochData, slot: bigint): Author | undefined {
  let index = 0;
  for (const byte of blake2_256(AuthorSeed.encode([randomness, slot]))) {
    index = (index * 256 + byte) % authorities.length;
  }
  const authority = authorities[index];
  return authority && { index, key: authority[0] };
}

/** The slot of a verified header. Genesis counts as 0. */
export function slotOf(header: Header): bigint {
  if (header.number === 0) return 0n;
  const claim = findBabePreDigest(header.digest);
  if (claim === undefined) throw new Error(`Block ${header.number} has no BABE pre-digest`);
  return claim.value.slot;
}

function announcementOf(header: Header): NextEpochData {
  for (const log of babeLogs(header.digest)) if (log.type === 'NextEpochData') return log.value;
  throw new Error(`Block ${header.number} opens an epoch and does not announce the next`);
}

/**
 * Works out the position of a verified block above genesis from its ancestors' headers. Slots rise along a
 * chain, so a binary search finds the blocks that opened its epoch and the one before.
 */
export function locate(header: Header, duration: bigint, ancestorAt: (number: number) => Header): Position {
  const genesisSlot = slotOf(ancestorAt(1));
  const startOfEpoch = (slot: bigint) => slot - ((slot - genesisSlot) % duration);

  const openerOf = (member: Header): Header => {
    const startSlot = startOfEpoch(slotOf(member));
    let low = Math.max(1, member.number - Number(slotOf(member) - startSlot));
    let opener = member;
    while (low < opener.number) {
      const middle = ancestorAt(Math.floor((low + opener.number) / 2));
      if (slotOf(middle) >= startSlot) opener = middle;
      else low = middle.number + 1;
    }
    return opener;
  };

  const slot = slotOf(header);
  const startSlot = startOfEpoch(slot);
  const opener = openerOf(header);
  // Block 1 announces the very data that it was made with.
  const announcer = opener.number === 1 ? opener : openerOf(ancestorAt(opener.number - 1));
  const index = (startSlot - genesisSlot) / duration;
  return {
    slot,
    epoch: { ...announcementOf(announcer), index, startSlot, duration },
    announced: announcementOf(opener),
  };
}
