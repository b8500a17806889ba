// A stash's bond. `Bonded` leads from the stash to its controller, and `Ledger` from the controller back to
// the stash and its amounts. One lock or hold binds the whole ledger (funds.ts).
import { max, min, U64 } from '../../../primitives/arithmetic/index.ts';
import { bytesEqual } from '../../../primitives/bytes.ts';
import { ensure } from '../../frame/index.ts';
import { formInForce } from './funds.ts';
import { constants, errors, events, needs, storage } from './pallet.ts';
import type { RewardDestination, StakingLedger } from './types.ts';

export interface Bond extends StakingLedger {
  controller: Uint8Array;
}

export const activeEra = (): number => storage.activeEra.get()?.index ?? 0;
export const currentEra = (): number => storage.currentEra.get() ?? 0;

export function bondOfController(controller: Uint8Array): Bond {
  const ledger = storage.ledger.get(controller);
  ensure(ledger !== undefined, errors.NotController);
  const paired = storage.bonded.get(ledger.stash);
  ensure(paired !== undefined && bytesEqual(paired, controller), errors.BadState);
  return { ...ledger, controller };
}

export function bondOfStash(stash: Uint8Array): Bond {
  const controller = storage.bonded.get(stash);
  ensure(controller !== undefined, errors.NotStash);
  const ledger = storage.ledger.get(controller);
  ensure(ledger !== undefined, errors.NotController);
  ensure(bytesEqual(ledger.stash, stash), errors.BadState);
  return { ...ledger, controller };
}

/** As `bondOfStash`, for callers that pass over a missing or broken bond. */
export function findBond(stash: Uint8Array): Bond | undefined {
  const controller = storage.bonded.get(stash);
  const ledger = controller && storage.ledger.get(controller);
  return ledger && bytesEqual(ledger.stash, stash) ? { ...ledger, controller } : undefined;
}

/** See virtual.ts. */
export const isVirtual = (stash: Uint8Array): boolean => storage.virtualStakers.containsKey(stash);

export function save(bond: Bond): void {
  storage.ledger.insert(bond.controller, bond);
  if (!isVirtual(bond.stash)) formInForce().set(bond.stash, bond.total);
}

/** The least active stake of a bond, with or without a role. */
export function lowestBond(): bigint {
  const deposit = needs.currency.existentialDeposit();
  if (!constants.polkadotRules) return deposit;
  return max(min(storage.minNominatorBond.get(), storage.minValidatorBond.get()), deposit);
}

/** Votes have 64 bits. Once issuance outgrows them, one vote stands for this many units. */
export const voteFactor = (): bigint => max(1n, needs.currency.totalIssuance() / U64.max);
export const voteWeight = (stake: bigint, factor = voteFactor()): bigint => min(stake / factor, U64.max);

export function saveAndRescore(bond: Bond): void {
  save(bond);
  needs.voterList.update(bond.stash, voteWeight(bond.active));
}

export function ensureUnpaired(account: Uint8Array): void {
  ensure(!storage.ledger.containsKey(account) && !storage.bonded.containsKey(account), errors.AlreadyPaired);
  ensure(!needs.virtualStakeOwner?.reserves(account), errors.AlreadyPaired);
}

export function ensureUnbonded(stash: Uint8Array): void {
  ensure(!storage.bonded.containsKey(stash), errors.AlreadyBonded);
  ensure(!storage.ledger.containsKey(stash), errors.AlreadyPaired);
}

/** The caller has checked that both accounts are free to pair. */
export function createBond(
  stash: Uint8Array,
  controller: Uint8Array,
  value: bigint,
  payee: RewardDestination,
): void {
  const amount = min(value, formInForce().room(stash, 0n));
  ensure(amount >= lowestBond(), errors.InsufficientBond);
  openBond(stash, controller, amount, payee);
}

export function openBond(
  stash: Uint8Array,
  controller: Uint8Array,
  amount: bigint,
  payee: RewardDestination,
): void {
  storage.bonded.insert(stash, controller);
  storage.payee.insert(stash, payee);
  save({
    stash,
    controller,
    total: amount,
    active: amount,
    unlocking: [],
    legacyClaimedRewards: [],
    vividStaking: undefined,
  });
  events.Bonded({ stash, amount });
}

export function moveToController(bond: Bond, controller: Uint8Array): void {
  storage.ledger.remove(bond.controller);
  storage.ledger.insert(controller, bond);
  storage.bonded.insert(bond.stash, controller);
}

export function moveToStash(bond: Bond): void {
  ensure(!bytesEqual(bond.controller, bond.stash), errors.AlreadyPaired);
  ensure(!storage.ledger.containsKey(bond.stash), errors.BadState);
  moveToController(bond, bond.stash);
}

/** Takes up to `wanted` out of the unlocking chunks, newest first, and returns what it got. */
export function takeFromChunks(bond: Bond, wanted: bigint): bigint {
  let taken = 0n;
  for (const chunk of bond.unlocking.toReversed()) {
    const part = min(chunk.value, wanted - taken);
    chunk.value -= part;
    taken += part;
  }
  bond.unlocking = bond.unlocking.filter((chunk) => chunk.value > 0n);
  return taken;
}

/** Lowers the total, at the cost of the active stake first, and returns the amount cut. */
export function shrink(bond: Bond, total: bigint): bigint {
  const cut = bond.total - total;
  const fromActive = min(cut, bond.active);
  bond.active -= fromActive;
  takeFromChunks(bond, cut - fromActive);
  bond.total = total;
  saveAndRescore(bond);
  return cut;
}

export const unlockingTotal = (ledger: Pick<StakingLedger, 'unlocking'>): bigint =>
  ledger.unlocking.reduce((sum, chunk) => sum + chunk.value, 0n);

export const chunksAreSound = ({ unlocking }: Pick<StakingLedger, 'unlocking'>): boolean =>
  unlocking.length <= constants.maxUnlockingChunks &&
  unlocking.every(({ value, era }, index) => value > 0n && era > (unlocking[index - 1]?.era ?? -1));
