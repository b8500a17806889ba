import { min, saturatingSub } from '../../../../primitives/arithmetic/index.ts';
import { isExhaustion } from '../../../frame/failure.ts';
import { attempt, transactional } from '../../../frame/index.ts';
import type { AppliedSlash } from '../../interfaces/index.ts';
import { formInForce } from '../funds.ts';
import { type Bond, findBond, isVirtual, save } from '../ledger.ts';
import { slashLedger } from '../ledger-slash.ts';
import { constants, events, log, needs } from '../pallet.ts';
import type { UnappliedSlash, UnlockChunk } from '../types.ts';

/** Slashes run as a block begins, where an error about an account broken by raw writes would halt the chain. */
function seize(bond: Bond, amount: bigint): bigint | undefined {
  const outcome = attempt(() => {
    const seized = formInForce().slash(bond.stash, amount);
    save(bond);
    return seized;
  });
  if (outcome.ok) return outcome.value;
  log.error(bond.stash, `could not be slashed: ${outcome.error}`);
  return undefined;
}

/** If a listener's fault ended the block, no block could start the era, nor carry the upgrade that mends it. */
function tell<Slash extends AppliedSlash>(
  listener: { onSlash(slash: Slash): void } | undefined,
  slash: Slash,
): void {
  try {
    transactional(() => listener?.onSlash(slash));
  } catch (error) {
    if (isExhaustion(error)) throw error;
    log.error('A listener failed on the slash of', slash.stash, 'and its changes were undone:', error);
  }
}

/** The chunks that a slash has changed, with what remains of each. */
function reachedChunks(before: readonly UnlockChunk[], after: readonly UnlockChunk[]): UnlockChunk[] {
  return before.flatMap(({ era, value }) => {
    const left = after.find((chunk) => chunk.era === era)?.value ?? 0n;
    return left < value ? [{ era, value: left }] : [];
  });
}

/** Takes what a record says is owed. Reporters share its bounty, and the rest goes to the treasury. */
export function applySlash(record: UnappliedSlash, offenceEra: number): void {
  const { currency } = needs;
  const liableFrom = offenceEra + constants.bondingDuration;
  let bounty = record.payout;
  let taken = 0n;
  for (const [stash, owed] of [[record.validator, record.own] as const, ...record.others]) {
    const bond = owed > 0n ? findBond(stash) : undefined;
    if (bond === undefined) continue;
    const chunks = bond.unlocking.map((chunk) => ({ ...chunk }));
    const amount = slashLedger(bond, owed, currency.existentialDeposit(), liableFrom);
    const virtual = isVirtual(stash);
    const slash = { stash, amount, active: bond.active, unlocking: bond.unlocking };
    if (amount === 0n) {
      // On Polkadot a pool also hears of a slash that found nothing left to take.
      if (virtual && constants.polkadotRules) tell(needs.virtualStakeOwner, { ...slash, reached: [] });
      continue;
    }
    if (virtual) {
      save(bond);
    } else {
      const seized = seize(bond, amount);
      if (seized === undefined) continue;
      taken += seized;
      bounty = saturatingSub(bounty, amount - seized);
    }
    events.Slashed({ staker: stash, amount });
    if (virtual) tell(needs.virtualStakeOwner, { ...slash, reached: reachedChunks(chunks, bond.unlocking) });
    for (const listener of needs.slashListeners) tell(listener, slash);
  }

  // These mints only hand on what was just destroyed, so the issuance limit has no say in them.
  const share = min(bounty, taken) / BigInt(record.reporters.length || 1);
  for (const reporter of record.reporters) {
    if (currency.mint(reporter, share)) taken -= share;
  }
  if (constants.treasury) currency.mint(constants.treasury, taken);
}
