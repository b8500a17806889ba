// The books between a pool and its members' accounts. The pallet has no calls: NominationPools drives it.
import { bytesKey } from '../../../primitives/bytes.ts';
import { invariant, toHex } from '../../frame/index.ts';
import { System } from '../system/index.ts';
import { holdReasons, implement, needs, storage } from './pallet.ts';

export { delegations } from './delegations.ts';

function invariants(): void {
  const reason = holdReasons.StakingDelegation;
  const sums = new Map<string, bigint>();
  for (const [who, { agent, amount }] of storage.delegators.iter()) {
    invariant(
      amount > 0n && amount === needs.holds.heldAmount(reason, who),
      () => `The delegation of ${toHex(who)} is not what it has on hold`,
    );
    invariant(storage.agents.containsKey(agent), () => `${toHex(who)} delegates to no agent`);
    invariant(
      System.storage.account.get(who).providers >= 2,
      () => `The delegation of ${toHex(who)} does not provide for it`,
    );
    sums.set(bytesKey(agent), (sums.get(bytesKey(agent)) ?? 0n) + amount);
  }
  for (const who of needs.holds.holders(reason)) {
    invariant(storage.delegators.containsKey(who), () => `${toHex(who)} has a hold but no delegation`);
  }
  for (const [agent, { totalDelegated }] of storage.agents.iter()) {
    invariant(
      totalDelegated === (sums.get(bytesKey(agent)) ?? 0n),
      () => `The total of the agent ${toHex(agent)} is not the sum of its delegations`,
    );
  }
}

export const DelegatedStaking = implement({ invariants });
