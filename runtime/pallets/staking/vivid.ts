// Interest, and vivid terms. A staker that commits its bond for some months earns a higher rate. A term
// is scheduled until its first era is elected, running until its last era has ended, and then over.
import { Perbill, U32 } from '../../../primitives/arithmetic/index.ts';
import { dispatchErrors, ensure } from '../../frame/index.ts';
import { roomToIssue } from './issuance.ts';
import { activeEra, type Bond, currentEra, save } from './ledger.ts';
import { constants, errors, events, storage } from './pallet.ts';
import type { InterestRates, StakingLedger, VividTerm } from './types.ts';

type Phase = 'scheduled' | 'running' | 'over';

export const covers = (term: VividTerm, era: number): boolean =>
  term.startingEra <= era && era <= term.endingEra;

function phaseOf(term: VividTerm): Phase {
  if (currentEra() < term.startingEra) return 'scheduled';
  return activeEra() > term.endingEra ? 'over' : 'running';
}

/** Fails if the ledger's term is in one of these phases. While rewards are off, terms hold nothing. */
export function ensureNotHeld({ vividStaking: term }: StakingLedger, ...phases: Phase[]): void {
  const isHeld = term !== undefined && phases.includes(phaseOf(term)) && storage.stakingActive.get();
  ensure(!isHeld, errors.VividStakingInProgress);
}

export function scheduleTerm(bond: Bond, months: number): void {
  ensure(storage.stakingActive.get(), errors.StakingInactive);
  ensure(months >= 1 && months <= constants.maxVividMonths, errors.InvalidVividMonths);
  ensure(bond.active > 0n, errors.InsufficientBond);
  ensureNotHeld(bond, 'scheduled', 'running');
  const current = currentEra();
  const term = { startingEra: current + 1, endingEra: current + months * constants.erasPerMonth };
  ensure(term.endingEra <= U32.max, dispatchErrors.Arithmetic.Overflow);
  save({ ...bond, vividStaking: term });
  events.VividStakingScheduled({ stash: bond.stash, ...term });
}

export function clearTerm(bond: Bond): void {
  ensure(bond.vividStaking !== undefined, errors.NotVivid);
  ensureNotHeld(bond, 'running');
  save({ ...bond, vividStaking: undefined });
  events.VividStakingCancelled({ stash: bond.stash });
}

export function switchRewards(active: boolean): void {
  ensure(!active || roomToIssue() > 0n, errors.IssuanceLimitExceeded);
  storage.stakingActive.put(active);
  events.StakingActiveSet({ active });
}

/** The rates of an era that ends now. */
export function presentRates(): InterestRates {
  const isActive = storage.stakingActive.get();
  return {
    standard: isActive ? constants.standardInterest : Perbill.zero,
    perMonth: isActive ? constants.vividInterestPerMonth : Perbill.zero,
    erasPerMonth: constants.erasPerMonth,
  };
}

export function interestOn(stake: bigint, stash: Uint8Array, era: number, rates: InterestRates): bigint {
  return interestUnder(storage.erasVividStaking.get([era, stash]), stake, era, rates);
}

export function interestUnder(
  term: VividTerm | undefined,
  stake: bigint,
  era: number,
  rates: InterestRates,
): bigint {
  const months =
    term && covers(term, era)
      ? BigInt(term.endingEra - term.startingEra + 1) / BigInt(rates.erasPerMonth)
      : 0n;
  return Perbill.mul(Perbill.saturatingAdd(rates.standard, Perbill.intMul(rates.perMonth, months)), stake);
}
