import type { RuntimeCall } from '../../../runtime/frame/index.ts';
import { currency, holdCurrency, NominationPools, Staking } from '../../../runtime/pallets/index.ts';
import { bondedAccount, rewardAccount } from '../../../runtime/pallets/nomination-pools/pool.ts';
import { type Case, cases } from '../case.ts';
import { id, LOAM, must, named, times, USERS, user, validator } from '../world.ts';
import { candidates } from './staking.ts';

const { calls, storage, freezeReasons } = NominationPools;
const STAKE = 1000n * LOAM;
const TENTH = 100_000_000;
const MOST_CHUNKS = 32;

const set = <T>(value: T) => ({ type: 'Set', value }) as const;
const activeEra = () => Staking.storage.activeEra.get()?.index ?? 0;
const targets = (count: number) => candidates(count).flatMap((who) => (who.type === 'Id' ? [who.value] : []));
const rolesOf = (who: Uint8Array) => ({ root: id(who), nominator: id(who), bouncer: id(who) });

function liftLimits(): void {
  for (const limit of [storage.maxPools, storage.maxPoolMembers]) limit.kill();
}

/** Gives a member one LOAM unbonding in each of these eras, in the ledger and the sub-pools too. */
function unbondIn(eras: number[], who: Uint8Array, poolId: number): void {
  const sum = BigInt(eras.length) * LOAM;
  const unbondingEras = eras.map((era): [number, bigint] => [era, LOAM]);
  storage.poolMembers.mutate(who, (old) => old && { ...old, points: old.points - sum, unbondingEras });
  storage.bondedPools.mutate(poolId, (old) => old && { ...old, points: old.points - sum });
  storage.subPoolsStorage.insert(poolId, {
    noEra: { points: 0n, balance: 0n },
    withEra: eras.map((era) => [era, { points: LOAM, balance: LOAM }]),
  });
  const unlocking = eras.map((era) => ({ era, value: LOAM }));
  Staking.storage.ledger.mutate(
    bondedAccount(poolId),
    (old) => old && { ...old, unlocking, active: old.active - sum },
  );
}

/** A pool that nominates and has a commission and rewards. Its member fills the ledger, and one chunk has matured. */
function fullPool(index: number) {
  const [root, member, stranger] = [user(index), user(USERS - 1 - index), user(1000 + index)];
  liftLimits();
  must(root, calls.create({ amount: STAKE / 10n, ...rolesOf(root) }));
  const poolId = storage.lastPoolId.get();
  must(member, calls.join({ amount: STAKE, poolId }));
  must(member, calls.setClaimPermission({ permission: 'PermissionlessAll' }));
  must(root, calls.nominate({ poolId, validators: targets(Staking.constants.maxNominations) }));
  must(root, calls.setCommission({ poolId, newCommission: [TENTH, named('payee', index)] }));
  unbondIn(
    times(MOST_CHUNKS, (i) => activeEra() + i),
    member,
    poolId,
  );
  currency.mint(rewardAccount(poolId), 100n * STAKE);
  return { poolId, root, member, stranger, memberAccount: id(member), numSlashingSpans: 0 };
}

type FullPool = ReturnType<typeof fullPool>;

const onPool = (
  sender: 'root' | 'member' | 'stranger',
  call: (pool: FullPool) => RuntimeCall,
  change?: (pool: FullPool) => void,
) => ({
  count: 50,
  make(index: number) {
    const pool = fullPool(index);
    change?.(pool);
    return { from: pool[sender], call: call(pool) };
  },
});

/** A slash that reaches each of these pools, and is due now. */
function dueSlash(poolIds: number[]) {
  const slashKey: [Uint8Array, number, number] = [validator(0), TENTH, 0];
  const others = poolIds.map((poolId): [Uint8Array, bigint] => [bondedAccount(poolId), STAKE / 10n]);
  const slashEra = activeEra();
  Staking.storage.unappliedSlashes.insert(slashEra, [
    { validator: validator(0), own: 0n, others, reporters: [], payout: 0n },
  ]);
  Staking.storage.unappliedSlashKeys.insert(slashEra, [slashKey]);
  return Staking.calls.applySlash({ slashEra, slashKey });
}

const slash = ({ poolId, stranger }: FullPool) => must(stranger, dueSlash([poolId]));

const creating = (
  call: (args: { amount: bigint } & ReturnType<typeof rolesOf>, index: number) => RuntimeCall,
) => ({
  count: 50,
  make(index: number) {
    liftLimits();
    storage.lastPoolId.put(1000);
    return { from: user(index), call: call({ amount: STAKE, ...rolesOf(user(index)) }, index) };
  },
});

const leavingLast: Omit<Case, 'entry'> = {
  count: 50,
  make(index) {
    const pool = fullPool(index);
    const { root, poolId } = pool;
    storage.poolMembers.remove(pool.member);
    storage.bondedPools.mutate(poolId, (old) => old && { ...old, memberCounter: 1, state: 'Destroying' });
    Staking.storage.activeEra.mutate((era) => era && { ...era, index: MOST_CHUNKS });
    unbondIn(
      times(MOST_CHUNKS, (era) => era),
      root,
      poolId,
    );
    storage.poolMembers.mutate(root, (old) => old && { ...old, points: 0n });
    return { from: root, call: calls.withdrawUnbonded({ ...pool, memberAccount: id(root) }) };
  },
};

export const poolCases = cases('nomination-pools', {
  // The stake that these add or take moves the pool to another bag.
  join: [onPool('stranger', ({ poolId }) => calls.join({ amount: 100n * STAKE, poolId }))],
  bondExtra: [
    onPool('member', () => calls.bondExtra({ extra: { type: 'FreeBalance', value: 100n * STAKE } })),
    onPool('stranger', ({ member }) =>
      calls.bondExtraOther({ member: id(member), extra: { type: 'Rewards' } }),
    ),
  ],
  unbond: [
    onPool(
      'member',
      (pool) => calls.unbond({ ...pool, unbondingPoints: (STAKE * 9n) / 10n }),
      ({ member }) =>
        storage.poolMembers.mutate(
          member,
          (old) => old && { ...old, unbondingEras: old.unbondingEras.slice(1) },
        ),
    ),
  ],
  claim: [
    onPool('root', calls.claimCommission),
    onPool('root', calls.adjustPoolDeposit, ({ poolId }) =>
      holdCurrency.setFreeze(freezeReasons.PoolMinBalance, rewardAccount(poolId), LOAM),
    ),
    onPool('member', () => calls.claimPayout()),
    onPool('stranger', ({ member }) => calls.claimPayoutOther({ other: member })),
  ],
  poolWithdrawUnbonded: [onPool('stranger', calls.poolWithdrawUnbonded)],
  withdrawUnbonded: [onPool('member', calls.withdrawUnbonded, slash), leavingLast],
  create: [creating(calls.create), creating((args, poolId) => calls.createWithPoolId({ ...args, poolId }))],
  nominate: [
    {
      grows: ['perTarget', 1, 16],
      count: 50,
      make(index, size) {
        const { root, poolId } = fullPool(index);
        must(root, calls.chill({ poolId }));
        return { from: root, call: calls.nominate({ poolId, validators: targets(size) }) };
      },
    },
  ],
  chill: [onPool('root', calls.chill)],
  changePool: [
    onPool('member', () => calls.setClaimPermission({ permission: 'Permissioned' })),
    onPool('root', ({ poolId, root }) => calls.setCommission({ poolId, newCommission: [2 * TENTH, root] })),
    onPool('root', ({ poolId }) => calls.setState({ poolId, state: 'Blocked' })),
    onPool('root', ({ poolId }) => calls.setMetadata({ poolId, metadata: new Uint8Array(256) })),
    onPool('root', ({ poolId, member }) =>
      calls.updateRoles({ poolId, newRoot: set(member), newNominator: set(member), newBouncer: set(member) }),
    ),
    onPool('root', ({ poolId }) => calls.setCommissionMax({ poolId, maxCommission: 1 })),
    onPool('root', ({ poolId }) =>
      calls.setCommissionChangeRate({ poolId, changeRate: { maxIncrease: 1, minDelay: 1 } }),
    ),
    onPool('root', ({ poolId, member }) =>
      calls.setCommissionClaimPermission({ poolId, permission: { type: 'Account', value: member } }),
    ),
  ],
  setConfigs: [
    {
      grows: ['perPool', 1, 30],
      count: 20,
      make(index, size) {
        if (index === 0) times(size, fullPool);
        storage.globalMaxCommission.put(0);
        const call = calls.setConfigs({
          ...{ minJoinBond: set(LOAM), minCreateBond: set(LOAM), maxPools: set(100) },
          ...{ maxMembers: set(100), maxMembersPerPool: set(100), globalMaxCommission: set(index + 1) },
        });
        return { from: 'root', call };
      },
    },
  ],
  applySlash: [onPool('stranger', calls.applySlash, slash)],
  migrate: [calls.migrateDelegation, calls.migratePoolToDelegateStake].map((call) => ({
    ...onPool('stranger', call),
    fails: true,
  })),
  noteSlash: [
    {
      grows: ['perPool', 1, 30],
      count: 1,
      make: (_, size) => ({ from: user(0), call: dueSlash(times(size, (i) => fullPool(i).poolId)) }),
    },
  ],
});
