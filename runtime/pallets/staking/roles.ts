// A stash validates, nominates or is idle. Those with a role, and no others, are in the voter list.
import { max, Percent } from '../../../primitives/arithmetic/index.ts';
import { bytesEqual, compareBytes } from '../../../primitives/bytes.ts';
import { ensure } from '../../frame/index.ts';
import { type Bond, currentEra, voteWeight } from './ledger.ts';
import { constants, errors, events, needs, storage } from './pallet.ts';
import type { ValidatorPrefs } from './types.ts';

export interface RoleLimits {
  minimumBond: bigint;
  count: number;
  maximumCount: number | undefined;
}

const roleMinimum = (set: bigint) =>
  constants.polkadotRules ? max(set, needs.currency.existentialDeposit()) : set;

export const minimumValidatorBond = (): bigint => roleMinimum(storage.minValidatorBond.get());
export const minimumNominatorBond = (): bigint => roleMinimum(storage.minNominatorBond.get());

const validatorLimits = (): RoleLimits => ({
  minimumBond: minimumValidatorBond(),
  count: storage.validators.count(),
  maximumCount: storage.maxValidatorsCount.get(),
});

const nominatorLimits = (): RoleLimits => ({
  minimumBond: minimumNominatorBond(),
  count: storage.nominators.count(),
  maximumCount: storage.maxNominatorsCount.get(),
});

const hasRoom = ({ count, maximumCount }: RoleLimits) => maximumCount === undefined || count < maximumCount;

/** Undefined for an idle stash. */
export function limitsOfRole(stash: Uint8Array): RoleLimits | undefined {
  if (storage.nominators.containsKey(stash)) return nominatorLimits();
  return storage.validators.containsKey(stash) ? validatorLimits() : undefined;
}

/** Returns whether there was one. */
export function dropRole(stash: Uint8Array): boolean {
  const role = [storage.validators, storage.nominators].find((map) => map.containsKey(stash));
  role?.remove(stash);
  needs.voterList.remove(stash);
  return role !== undefined;
}

export function chill(stash: Uint8Array): void {
  if (dropRole(stash)) events.Chilled({ stash });
}

function enlistAfresh({ stash, active }: Bond): void {
  dropRole(stash);
  needs.voterList.insert(stash, voteWeight(active));
}

export function validate(bond: Bond, prefs: ValidatorPrefs): void {
  const { stash } = bond;
  const limits = validatorLimits();
  ensure(bond.active >= limits.minimumBond, errors.InsufficientBond);
  ensure(prefs.commission >= storage.minCommission.get(), errors.CommissionTooLow);
  if (!storage.validators.containsKey(stash)) {
    ensure(hasRoom(limits), errors.TooManyValidators);
    enlistAfresh(bond);
  }
  storage.validators.insert(stash, prefs);
  events.ValidatorPrefsSet({ stash, prefs });
}

/** `lookUpTargets` runs only once the stash itself is known to qualify. */
export function nominate(bond: Bond, lookUpTargets: () => readonly Uint8Array[]): void {
  const { stash } = bond;
  const limits = nominatorLimits();
  const isNew = !storage.nominators.containsKey(stash);
  ensure(bond.active >= limits.minimumBond, errors.InsufficientBond);
  ensure(!isNew || hasRoom(limits), errors.TooManyNominators);

  const sorted = lookUpTargets().toSorted(compareBytes);
  const targets = sorted.filter((target, index) => {
    const next = sorted[index + 1];
    return next === undefined || !bytesEqual(target, next);
  });
  ensure(targets.length > 0, errors.EmptyTargets);
  ensure(targets.length <= constants.maxNominations, errors.TooManyTargets);
  const present = storage.nominators.get(stash)?.targets ?? [];
  for (const target of targets) {
    const isKept = present.some((old) => bytesEqual(old, target));
    ensure(isKept || storage.validators.tryGet(target)?.blocked === false, errors.BadTarget);
  }

  if (isNew) enlistAfresh(bond);
  storage.nominators.insert(stash, { targets, submittedIn: currentEra(), suppressed: false });
}

/** Takes the validator off each nominator's list. The last target fills the gap, as in Substrate. */
export function kick(validator: Uint8Array, nominators: readonly Uint8Array[]): void {
  for (const nominator of nominators) {
    const nomination = storage.nominators.get(nominator);
    const position = nomination?.targets.findIndex((target) => bytesEqual(target, validator)) ?? -1;
    if (nomination === undefined || position < 0) continue;
    nomination.targets.copyWithin(position, -1).pop();
    storage.nominators.insert(nominator, nomination);
    events.Kicked({ nominator, stash: validator });
  }
}

/** Whether a stranger may chill it: its nominations are void, or it is too small for a crowded role. */
export function isOpenToChilling({ stash, active }: Bond): boolean {
  if (storage.nominators.containsKey(stash) && storage.nominators.get(stash) === undefined) return true;
  const limits = limitsOfRole(stash);
  const threshold = storage.chillThreshold.get();
  if (limits?.maximumCount === undefined || threshold === undefined) return false;
  return Percent.mul(threshold, BigInt(limits.maximumCount)) < limits.count && active < limits.minimumBond;
}
