// An epoch is a fixed run of slots, counted from the slot of block 1. Its first block rotates the session
// and announces the epoch after. However many epochs pass without a block, one session rotates.
import {
  type BabeAuthority,
  type BabeEpoch,
  type BabeLog,
  babeLogItem,
  findBabePreDigest,
  plainSlotsConfig,
} from '../../../primitives/consensus/index.ts';
import { concatBytes, hashing, invariant, scale } from '../../frame/index.ts';
import type {
  BlockAuthor,
  KeyedValidator,
  SessionHandler,
  SessionLength,
  SessionSchedule,
  SlotClock,
} from '../interfaces/index.ts';
import { blockNumber, depositLog, digest } from '../system/index.ts';
import { constants, MAX_SKIPPED_EPOCHS, needs, storage } from './pallet.ts';

const announce = (log: BabeLog) => depositLog(babeLogItem(log));
const authorClaim = () => findBabePreDigest(digest())?.value;

function authoritiesOf(validators: readonly KeyedValidator[]): BabeAuthority[] {
  return validators.map(([, keys]) => [keys.babe, 1n]);
}

export function epochOf(slot: bigint): bigint {
  const sinceGenesis = slot - storage.genesisSlot.get();
  return sinceGenesis > 0n ? sinceGenesis / constants.epochDuration : 0n;
}

export function sessionOf(epoch: bigint): bigint {
  const [resumed = 0n, session = 0] = storage.skippedEpochs.get().findLast(([index]) => index <= epoch) ?? [];
  return epoch - resumed + BigInt(session);
}

export function describeEpoch(which: 'current' | 'next'): BabeEpoch {
  const isNext = which === 'next';
  const epochIndex = storage.epochIndex.get() + BigInt(isNext);
  return {
    epochIndex,
    startSlot: storage.genesisSlot.get() + epochIndex * constants.epochDuration,
    duration: constants.epochDuration,
    authorities: (isNext ? storage.nextAuthorities : storage.authorities).get(),
    randomness: (isNext ? storage.nextRandomness : storage.randomness).get(),
    config: plainSlotsConfig(),
  };
}

function refuseDisabledAuthor(authorityIndex: number | undefined): void {
  const isDisabled = needs.session.disabledValidators().some(({ index }) => index === authorityIndex);
  invariant(!isDisabled, () => `The block's author, validator ${authorityIndex}, is disabled`);
}

/** The author is checked before the block's own reports run, so that one can include its own offence. */
export function enterSlot(): void {
  const claim = authorClaim();
  if (!claim) return;
  storage.currentSlot.put(claim.slot);
  if (!storage.genesisSlot.exists()) {
    storage.genesisSlot.put(claim.slot);
    const value = { authorities: storage.nextAuthorities.get(), randomness: storage.nextRandomness.get() };
    announce({ type: 'NextEpochData', value });
  }
  if (!epochSchedule.shouldEndSession()) refuseDisabledAuthor(claim.authorityIndex);
}

function advanceConfig(): void {
  const planned = storage.pendingEpochConfigChange.take();
  if (!planned) return;
  storage.nextEpochConfig.put(planned.value);
  announce({ type: 'NextConfigData', value: planned });
}

export const babeSessionHandler: SessionHandler = {
  onGenesisSession(validators) {
    storage.authorities.put(authoritiesOf(validators));
    storage.nextAuthorities.put(authoritiesOf(validators));
  },

  onNewSession({ index, active, queued, changed, queuedChanged }) {
    refuseDisabledAuthor(authorClaim()?.authorityIndex);
    const epoch = epochOf(storage.currentSlot.get());
    if (epoch !== storage.epochIndex.get() + 1n) {
      storage.skippedEpochs.mutate((skipped) => [...skipped.slice(1 - MAX_SKIPPED_EPOCHS), [epoch, index]]);
    }
    storage.epochIndex.put(epoch);
    storage.epochStart.mutate(([, current]) => [current, blockNumber()]);

    const authorities = authoritiesOf(queued);
    if (changed) storage.authorities.put(authoritiesOf(active));
    if (queuedChanged) storage.nextAuthorities.put(authorities);
    const current = storage.nextRandomness.get();
    const randomness = hashing.blake2_256(concatBytes(current, scale.u64.encode(epoch + 1n)));
    storage.randomness.put(current);
    storage.nextRandomness.put(randomness);
    announce({ type: 'NextEpochData', value: { authorities, randomness } });
    advanceConfig();
  },

  onDisabled: (index) => announce({ type: 'OnDisabled', value: index }),
};

export const epochSchedule: SessionSchedule & Required<SessionLength> = {
  shouldEndSession: () => epochOf(storage.currentSlot.get()) > storage.epochIndex.get(),
  sessionMillis: () => constants.epochDuration * constants.slotDuration,
  blockMillis: () => constants.slotDuration,
};

export const slotClock: SlotClock = {
  slotDuration: () => constants.slotDuration,
  checkTimestamp(now) {
    const slot = storage.currentSlot.get();
    // A test chain's blocks need claim no slot. A node imports none that does not.
    if (slot === 0n) return;
    invariant(
      now / constants.slotDuration === slot,
      () => `The block's time, ${now}, is not in its slot, ${slot}`,
    );
  },
};

export const slotAuthor: BlockAuthor = {
  author() {
    const claim = authorClaim();
    return claim && needs.session.validators()[claim.authorityIndex];
  },
};
