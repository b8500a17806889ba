// Calls that keep somebody else's pool in order.
import { call, ensure, ensureSigned, LookupSource, lookup, scale } from '../../../frame/index.ts';
import { errors, events, freezeReasons, needs } from '../pallet.ts';
import { bondedAccount, hasRole, memberAt, poolAt, rewardAccount } from '../pool.ts';
import { slashOwedBy, totalOf } from '../slashing.ts';
import { PoolId } from '../types.ts';
import { weights } from '../weights.ts';

export const upkeepCalls = {
  poolWithdrawUnbonded: call({
    index: 4,
    docs: "Clears the matured chunks from a pool's ledger. No member's tokens are freed. Anyone may, and the second argument is ignored.",
    args: { poolId: PoolId, numSlashingSpans: scale.u32 },
    weight: () => weights.poolWithdrawUnbonded.base + needs.staking.overdueWeight(),
    run(origin, { poolId }) {
      ensureSigned(origin);
      ensure(poolAt(poolId).state !== 'Destroying', errors.NotDestroying);
      needs.staking.withdraw(bondedAccount(poolId), false);
    },
  }),
  adjustPoolDeposit: call({
    index: 21,
    docs: "Brings a pool's deposit to a changed existential deposit. Anyone may top it up; its depositor or root may take an excess.",
    args: { poolId: PoolId },
    weight: weights.claim.base,
    run(origin, { poolId }) {
      const { currency, holds } = needs;
      const who = ensureSigned(origin);
      const pool = poolAt(poolId);
      const account = rewardAccount(poolId);
      const excess =
        holds.frozenAmount(freezeReasons.PoolMinBalance, account) - currency.existentialDeposit();
      ensure(excess !== 0n, errors.NothingToAdjust);
      holds.setFreeze(freezeReasons.PoolMinBalance, account, currency.existentialDeposit());
      if (excess > 0n) {
        ensure(hasRole(pool, who, 'depositor', 'root'), errors.DoesNotHavePermission);
        currency.transfer(account, who, excess, 'KeepAlive');
        events.MinBalanceExcessAdjusted({ poolId, amount: excess });
      } else {
        currency.transfer(who, account, -excess, 'AllowDeath');
        events.MinBalanceDeficitAdjusted({ poolId, amount: -excess });
      }
    },
  }),
  applySlash: call({
    index: 23,
    docs: "Takes a member's share of its pool's slashes from its hold. Anyone may: success is free, and earns a bounty.",
    args: { memberAccount: LookupSource },
    weight: weights.applySlash.base,
    run(origin, { memberAccount }) {
      const reporter = ensureSigned(origin);
      const member = memberAt(lookup(memberAccount));
      const owed = slashOwedBy(member);
      ensure(owed > 0n, errors.NothingToSlash);
      ensure(owed >= needs.currency.existentialDeposit(), errors.SlashTooLow);
      needs.delegations.seize(member.who, owed, reporter);
      return { paysFee: false };
    },
  }),
  migrateDelegation: call({
    index: 24,
    docs: "Always fails: it serves older pools, which took their members' tokens, and this chain never had one.",
    args: { memberAccount: LookupSource },
    weight: weights.migrate.base,
    run(origin, { memberAccount }) {
      ensureSigned(origin);
      const total = totalOf(memberAt(lookup(memberAccount)));
      throw total < needs.currency.existentialDeposit() ? errors.MinimumBondNotMet : errors.AlreadyMigrated;
    },
  }),
  migratePoolToDelegateStake: call({
    index: 25,
    docs: 'Always fails, as `migrate_delegation` does.',
    args: { poolId: PoolId },
    weight: weights.migrate.base,
    run(origin, { poolId }) {
      ensureSigned(origin);
      poolAt(poolId);
      throw errors.AlreadyMigrated;
    },
  }),
};
