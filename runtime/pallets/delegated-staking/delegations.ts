// A delegator's entry always equals its hold. The entry also provides for the account, so a delegator may stake
// all that it has, the existential deposit included.
import { min, Perbill, saturatingSub, U128 } from '../../../primitives/arithmetic/index.ts';
import { type AccountId, bytesEqual, ensure } from '../../frame/index.ts';
import type { Delegations } from '../interfaces/index.ts';
import { decProviders, incProviders, System } from '../system/index.ts';
import { type AgentLedger, constants, errors, events, holdReasons, needs, storage } from './pallet.ts';

const REASON = holdReasons.StakingDelegation;

type Sum = 'unclaimedWithdrawals' | 'pendingSlash';

function ledgerOf(agent: AccountId): AgentLedger {
  const ledger = storage.agents.get(agent);
  ensure(ledger, errors.NotAgent);
  return ledger;
}

function raise(agent: AccountId, sum: Sum, amount: bigint): void {
  storage.agents.mutate(agent, (old) => old && { ...old, [sum]: U128.saturatingAdd(old[sum], amount) });
}

/** Takes up to `most` off the books. Rounding can leave `sum` short of it, which must not trap a delegator. */
function lower(delegator: AccountId, sum: Sum, most: bigint) {
  const entry = storage.delegators.get(delegator);
  if (entry === undefined) return undefined;
  const { agent } = entry;
  const amount = min(most, entry.amount);
  const ledger = ledgerOf(agent);
  ledger[sum] = saturatingSub(ledger[sum], amount);
  ledger.totalDelegated = saturatingSub(ledger.totalDelegated, amount);
  storage.agents.insert(agent, ledger);
  if (amount < entry.amount) {
    storage.delegators.insert(delegator, { agent, amount: entry.amount - amount });
  } else {
    storage.delegators.remove(delegator);
    // A raw write of the account may have dropped this provider. The last one is the balance's.
    if (System.storage.account.get(delegator).providers > 1) decProviders(delegator);
  }
  return { agent, delegator, amount };
}

export const delegations: Delegations = {
  agent: (account) => storage.agents.get(account),
  delegated: (delegator) => storage.delegators.get(delegator)?.amount ?? 0n,

  register(agent, payee) {
    ensure(!storage.agents.containsKey(agent) && !storage.delegators.containsKey(agent), errors.NotAllowed);
    storage.agents.insert(agent, { payee, totalDelegated: 0n, unclaimedWithdrawals: 0n, pendingSlash: 0n });
  },

  unregister: (agent) => storage.agents.remove(agent),

  delegate(delegator, agent, amount) {
    const entry = storage.delegators.get(delegator);
    const hasAnother = entry !== undefined && !bytesEqual(entry.agent, agent);
    ensure(!hasAnother && !storage.agents.containsKey(delegator), errors.InvalidDelegation);
    const ledger = ledgerOf(agent);
    if (entry === undefined && amount > 0n) incProviders(delegator);
    needs.holds.hold(REASON, delegator, amount);
    if (amount > 0n) storage.delegators.insert(delegator, { agent, amount: (entry?.amount ?? 0n) + amount });
    storage.agents.insert(agent, { ...ledger, totalDelegated: ledger.totalDelegated + amount });
    events.Delegated({ agent, delegator, amount });
    needs.staking.bond(agent, amount, ledger.payee);
  },

  undelegate(delegator, most) {
    const released = lower(delegator, 'unclaimedWithdrawals', most);
    if (released === undefined) return;
    needs.holds.release(REASON, delegator, released.amount);
    events.Released(released);
  },

  seize(delegator, most, reporter) {
    // The entry goes first, so that the burn can see whether anything else still provides for the account.
    const seized = lower(delegator, 'pendingSlash', most);
    if (seized === undefined) return;
    const burnt = needs.holds.burnHeld(REASON, delegator, seized.amount);
    const bounty = Perbill.mul(constants.slashRewardFraction, burnt);
    const isPaid = reporter !== undefined && needs.currency.mint(reporter, bounty);
    needs.staking.sinkSlash(isPaid ? burnt - bounty : burnt);
    events.Slashed(seized);
  },

  noteWithdrawal: (agent, amount) => raise(agent, 'unclaimedWithdrawals', amount),
  noteSlash: (agent, amount) => raise(agent, 'pendingSlash', amount),

  agents: () => storage.agents.iterKeys(),

  *delegators() {
    for (const [delegator, { agent }] of storage.delegators.iter()) yield { delegator, agent };
  },
};
