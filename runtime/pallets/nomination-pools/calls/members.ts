// What members do with their stake, and what others may do for them.
import {
  AccountId,
  bytesEqual,
  CompactBalance,
  call,
  ensure,
  ensureSigned,
  LookupSource,
  lookup,
  scale,
} from '../../../frame/index.ts';
import { bondExtra, join } from '../joining.ts';
import { unbond, withdraw } from '../leaving.ts';
import { errors, events, needs, storage } from '../pallet.ts';
import { memberAt, poolOf, saveMember } from '../pool.ts';
import { pay } from '../rewards.ts';
import { BondExtra, ClaimPermission, PoolId } from '../types.ts';
import { weights } from '../weights.ts';

function ensurePermitted(who: AccountId, needed: ClaimPermission): void {
  const given = storage.claimPermissions.get(who);
  ensure(given === needed || given === 'PermissionlessAll', errors.DoesNotHavePermission);
}

function claimPayout(who: AccountId): void {
  const member = memberAt(who);
  if (pay(member, poolOf(member)) > 0n) saveMember(member);
}

export const memberCalls = {
  join: call({
    index: 0,
    docs: "Stakes `amount` in an open pool. The tokens stay in the signer's account, on hold.",
    args: { amount: CompactBalance, poolId: PoolId },
    weight: weights.join.base,
    run: (origin, { amount, poolId }) => join(ensureSigned(origin), poolId, amount),
  }),
  bondExtra: call({
    index: 1,
    docs: 'Pays the signer its rewards, and stakes either those or an amount of its free balance.',
    args: { extra: BondExtra },
    weight: weights.bondExtra.base,
    run: (origin, { extra }) => bondExtra(memberAt(ensureSigned(origin)), extra),
  }),
  claimPayout: call({
    index: 2,
    docs: "Pays the signer its share of what has reached the pool's reward account.",
    weight: weights.claim.base,
    run: (origin) => claimPayout(ensureSigned(origin)),
  }),
  unbond: call({
    index: 3,
    docs: 'Pays a member its rewards, and starts to unbond that many of its points. Whoever may evict it can unbond them all.',
    args: { memberAccount: LookupSource, unbondingPoints: CompactBalance },
    weight: () => weights.unbond.base + needs.staking.overdueWeight(),
    run: (origin, { memberAccount, unbondingPoints }) =>
      unbond(ensureSigned(origin), memberAt(lookup(memberAccount)), unbondingPoints),
  }),
  withdrawUnbonded: call({
    index: 5,
    docs: "Takes any slash that a member owes, and frees its matured stake. The depositor's last withdrawal destroys the pool. The second argument is ignored.",
    args: { memberAccount: LookupSource, numSlashingSpans: scale.u32 },
    weight: () => weights.withdrawUnbonded.base + needs.staking.overdueWeight(),
    run: (origin, { memberAccount }) => withdraw(ensureSigned(origin), memberAt(lookup(memberAccount))),
  }),
  bondExtraOther: call({
    index: 14,
    docs: "Stakes a member's rewards for it, if its claim permission allows compounding.",
    args: { member: LookupSource, extra: BondExtra },
    weight: weights.bondExtra.base,
    run(origin, { member, extra }) {
      const [signer, who] = [ensureSigned(origin), lookup(member)];
      if (!bytesEqual(signer, who)) {
        ensurePermitted(who, 'PermissionlessCompound');
        ensure(extra.type === 'Rewards', errors.BondExtraRestricted);
      }
      bondExtra(memberAt(who), extra);
    },
  }),
  setClaimPermission: call({
    index: 15,
    docs: "Chooses whether others may have the signer's rewards paid to it, staked for it, both or neither.",
    args: { permission: ClaimPermission },
    weight: weights.changePool.base,
    run(origin, { permission }) {
      const member = memberAt(ensureSigned(origin)).who;
      storage.claimPermissions.insert(member, permission);
      events.MemberClaimPermissionUpdated({ member, permission });
    },
  }),
  claimPayoutOther: call({
    index: 16,
    docs: 'Pays a member its rewards, if its claim permission allows withdrawing, as it does at first.',
    args: { other: AccountId },
    weight: weights.claim.base,
    run(origin, { other }) {
      if (!bytesEqual(ensureSigned(origin), other)) ensurePermitted(other, 'PermissionlessWithdraw');
      claimPayout(other);
    },
  }),
};
