// Whether a header may follow its parent under BABE with secondary plain slots.
//
// It claims one slot, later than its parent's and not in the future; it is sealed by that slot's author;
// and it announces the next epoch if, and only if, it is the first block of its own.
import type { Header } from '../../primitives/block/header.ts';
import { bytesEqual } from '../../primitives/bytes.ts';
import {
  type BabeLog,
  babeLogs,
  findBabePreDigest,
  findBabeSeal,
  isPlainSlotsConfig,
  isSealedBy,
  NextEpochData,
} from '../../primitives/consensus/babe.ts';
import type { SignatureTools } from '../../primitives/consensus/tools.ts';
import { ScaleError } from '../../primitives/scale/index.ts';
import { epochAt, type Position, slotAuthor } from './epochs.ts';

export type BabeErrorCode =
  | 'BadPreDigest'
  | 'NoSeal'
  | 'VrfClaim'
  | 'SlotNotAfterParent'
  /** The only refusal that time may lift. */
  | 'FutureSlot'
  | 'WrongAuthor'
  | 'BadSeal'
  | 'BadAnnouncement';

export class BabeError extends Error {
  readonly code: BabeErrorCode;

  constructor(code: BabeErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

export interface HeaderRules {
  readonly epochLength: bigint;
  /** The slot by the local clock. Left out, no slot is too late. */
  readonly currentSlot?: bigint | undefined;
  /** Left out for a block that this node has just sealed. */
  readonly sealTools?: SignatureTools | undefined;
  /**
   * For a dev chain of a FRAME runtime: a key that may seal for any authority. Such a runtime may also announce
   * any configuration, and an older one announces an epoch in every block until it has made up for missed ones.
   */
  readonly standIn?: Uint8Array | undefined;
}

/** Clocks differ a little. */
const SLOTS_AHEAD = 1n;

export function isFutureSlot(slot: bigint, currentSlot: bigint): boolean {
  return slot > currentSlot + SLOTS_AHEAD;
}

/** Gives the header's position, or throws a `BabeError`. */
export function verifyHeader(header: Header, parent: Position, rules: HeaderRules): Position {
  const claim = findBabePreDigest(header.digest);
  if (!claim) throw new BabeError('BadPreDigest', 'it needs exactly one well-formed BABE pre-digest');
  if (!findBabeSeal(header.digest)) throw new BabeError('NoSeal', 'its last digest item is not a BABE seal');
  if (claim.type !== 'SecondaryPlain') {
    throw new BabeError('VrfClaim', `it makes a ${claim.type} claim, and this chain has plain slots only`);
  }

  const { slot, authorityIndex } = claim.value;
  if (slot <= parent.slot) {
    throw new BabeError('SlotNotAfterParent', `its slot ${slot} is not after its parent's, ${parent.slot}`);
  }

  const epoch = epochAt(parent, slot, rules.epochLength);
  const author = slotAuthor(epoch, slot);
  if (author?.index !== authorityIndex) {
    throw new BabeError('WrongAuthor', `slot ${slot} does not belong to authority ${authorityIndex}`);
  }
  const { sealTools, standIn } = rules;
  if (sealTools && ![author.key, standIn].some((key) => key && isSealedBy(header, key, sealTools))) {
    throw new BabeError('BadSeal', `its seal is not a signature by authority ${authorityIndex}`);
  }

  const announced =
    (standIn ? anyAnnouncement : announcement)(header, epoch !== parent.epoch) ?? parent.announced;
  if (!parent.epoch && !bytesEqual(NextEpochData.encode(announced), NextEpochData.encode(epoch))) {
    throw badAnnouncement('the first block must announce the genesis authorities and randomness');
  }
  // Last, because it blames nobody: a forger must not get off by claiming a slot to come.
  if (rules.currentSlot !== undefined && isFutureSlot(slot, rules.currentSlot)) {
    throw new BabeError(
      'FutureSlot',
      `its slot ${slot} is in the future: the clock here says ${rules.currentSlot}`,
    );
  }
  return { slot, epoch, announced };
}

function badAnnouncement(message: string): BabeError {
  return new BabeError('BadAnnouncement', message);
}

function readLogs(header: Header): BabeLog[] {
  try {
    return babeLogs(header.digest);
  } catch (error) {
    throw error instanceof ScaleError ? badAnnouncement(`a BABE log is malformed: ${error.message}`) : error;
  }
}

function anyAnnouncement(header: Header, opensEpoch: boolean): NextEpochData | undefined {
  if (!opensEpoch) return undefined;
  for (const log of readLogs(header)) if (log.type === 'NextEpochData') return log.value;
  throw badAnnouncement('it opens an epoch and does not announce the next');
}

function announcement(header: Header, opensEpoch: boolean): NextEpochData | undefined {
  const logs = readLogs(header);
  const epochs = logs.filter((log) => log.type === 'NextEpochData');
  const configs = logs.filter((log) => log.type === 'NextConfigData');
  const expected = opensEpoch ? 1 : 0;
  if (epochs.length !== expected) {
    throw badAnnouncement(`it should announce ${expected} epochs, and announces ${epochs.length}`);
  }
  if (configs.length > expected) throw badAnnouncement('a configuration must come with an epoch of its own');
  if (configs.some((log) => !isPlainSlotsConfig(log.value.value))) {
    throw badAnnouncement('it announces a configuration other than plain slots');
  }
  return epochs[0]?.value;
}
