// Making a pool and running it, and Root's limits on all of them.
import { Perbill } from '../../../../primitives/arithmetic/index.ts';
import {
  AccountId,
  attempt,
  Balance,
  CompactBalance,
  call,
  ensure,
  ensureRoot,
  ensureSigned,
  ensureSignedOrRoot,
  LookupSource,
  lookup,
  scale,
} from '../../../frame/index.ts';
import { create, nextPoolId } from '../joining.ts';
import { nominate, setMetadata } from '../operating.ts';
import { errors, events, needs, storage } from '../pallet.ts';
import { bondedAccount, depositorStake, hasRole, isRuined, poolAt, poolRunBy, savePool } from '../pool.ts';
import { rateOf, record } from '../rewards.ts';
import { type ConfigOp, configOp, PoolId, PoolState } from '../types.ts';
import { weights } from '../weights.ts';

const { bytes, u32, vec } = scale;

const newPool = {
  amount: CompactBalance,
  root: LookupSource,
  nominator: LookupSource,
  bouncer: LookupSource,
};

function createFor(depositor: AccountId, id: number, args: scale.StructValue<typeof newPool>): void {
  const roles = { root: lookup(args.root), nominator: lookup(args.nominator), bouncer: lookup(args.bouncer) };
  create(id, args.amount, { depositor, ...roles });
}

function changed<T>(old: T | undefined, op: ConfigOp<NoInfer<T>>): T | undefined {
  if (op.type === 'Set') return op.value;
  return op.type === 'Noop' ? old : undefined;
}

/** Members may have been paid at the old rate. Charged on those rewards too, the new one would overdraw the pool. */
function recordBeforeRatesRise(newCap: number): void {
  if (newCap <= (storage.globalMaxCommission.get() ?? Perbill.one)) return;
  for (const [id, stored] of storage.bondedPools.iter()) {
    const pool = { ...stored, id };
    // A pool that has no points or cannot count its rewards must not stand in Root's way.
    if (rateOf(pool, newCap) > rateOf(pool)) attempt(() => record(pool));
  }
}

export const poolCalls = {
  create: call({
    index: 6,
    docs: 'Opens a pool with the signer as its depositor and first member. The signer also lends it the existential deposit.',
    args: newPool,
    weight: weights.create.base,
    run: (origin, args) => createFor(ensureSigned(origin), nextPoolId(), args),
  }),
  createWithPoolId: call({
    index: 7,
    docs: 'As `create`, under the id of a pool that was destroyed.',
    args: { ...newPool, poolId: PoolId },
    weight: weights.create.base,
    run(origin, args) {
      const depositor = ensureSigned(origin);
      ensure(!storage.bondedPools.containsKey(args.poolId), errors.PoolIdInUse);
      ensure(args.poolId < storage.lastPoolId.get(), errors.InvalidPoolId);
      createFor(depositor, args.poolId, args);
    },
  }),
  nominate: call({
    index: 8,
    docs: "The pool's root or nominator chooses the validators that its stake backs.",
    args: { poolId: PoolId, validators: vec(AccountId) },
    weight: ({ validators }) =>
      weights.nominate.base + weights.nominate.perTarget * BigInt(validators.length),
    run: (origin, { poolId, validators }) => nominate(ensureSigned(origin), poolId, validators),
  }),
  setState: call({
    index: 9,
    docs: "The pool's root or bouncer opens it, blocks it or, for good, marks it for destruction. Anyone may do the last to a pool that slashes have ruined.",
    args: { poolId: PoolId, state: PoolState },
    weight: weights.changePool.base,
    run(origin, { poolId, state }) {
      const who = ensureSigned(origin);
      const pool = poolAt(poolId);
      const mayChange = hasRole(pool, who, 'root', 'bouncer') || (state === 'Destroying' && isRuined(pool));
      ensure(pool.state !== 'Destroying' && mayChange, errors.CanNotChangeState);
      if (state === pool.state) return;
      savePool({ ...pool, state });
      events.StateChanged({ poolId, newState: state });
    },
  }),
  setMetadata: call({
    index: 10,
    docs: "The pool's root or bouncer names it, in at most 256 bytes.",
    args: { poolId: PoolId, metadata: bytes },
    weight: weights.changePool.base,
    run: (origin, { poolId, metadata }) => setMetadata(ensureSigned(origin), poolId, metadata),
  }),
  setConfigs: call({
    index: 11,
    docs: 'Root keeps, sets or removes each of the limits on pools. Those who are in already may stay.',
    args: {
      minJoinBond: configOp(Balance),
      minCreateBond: configOp(Balance),
      maxPools: configOp(u32),
      maxMembers: configOp(u32),
      maxMembersPerPool: configOp(u32),
      globalMaxCommission: configOp(Perbill.codec),
    },
    weight({ globalMaxCommission }) {
      const pools = globalMaxCommission.type === 'Noop' ? 0 : storage.bondedPools.count();
      return weights.setConfigs.base + weights.setConfigs.perPool * BigInt(pools);
    },
    run(origin, ops) {
      ensureRoot(origin);
      const globalMaxCommission = changed(storage.globalMaxCommission.get(), ops.globalMaxCommission);
      recordBeforeRatesRise(globalMaxCommission ?? Perbill.one);
      storage.globalMaxCommission.set(globalMaxCommission);
      events.GlobalParamsUpdated({
        minJoinBond: storage.minJoinBond.mutateExists((old) => changed(old, ops.minJoinBond)) ?? 0n,
        minCreateBond: storage.minCreateBond.mutateExists((old) => changed(old, ops.minCreateBond)) ?? 0n,
        maxPools: storage.maxPools.mutate((old) => changed(old, ops.maxPools)),
        maxMembers: storage.maxPoolMembers.mutate((old) => changed(old, ops.maxMembers)),
        maxMembersPerPool: storage.maxPoolMembersPerPool.mutate((old) => changed(old, ops.maxMembersPerPool)),
        globalMaxCommission,
      });
    },
  }),
  updateRoles: call({
    index: 12,
    docs: "The pool's root, or Root, keeps, sets or removes each role. The depositor never changes.",
    args: {
      poolId: PoolId,
      newRoot: configOp(AccountId),
      newNominator: configOp(AccountId),
      newBouncer: configOp(AccountId),
    },
    weight: weights.changePool.base,
    run(origin, { poolId, newRoot, newNominator, newBouncer }) {
      const who = ensureSignedOrRoot(origin);
      const pool = who ? poolRunBy(who, poolId) : poolAt(poolId);
      const roles = {
        root: changed(pool.roles.root, newRoot),
        nominator: changed(pool.roles.nominator, newNominator),
        bouncer: changed(pool.roles.bouncer, newBouncer),
      };
      savePool({ ...pool, roles: { ...pool.roles, ...roles } });
      events.RolesUpdated(roles);
    },
  }),
  chill: call({
    index: 13,
    docs: "The pool's root or nominator stops it nominating. Anyone may, if the depositor's stake is below `MinNominatorBond`.",
    args: { poolId: PoolId },
    weight: weights.chill.base,
    run(origin, { poolId }) {
      const caller = ensureSigned(origin);
      const pool = poolAt(poolId);
      const isUnderfunded = depositorStake(pool) < needs.staking.minimumNominatorBond();
      ensure(isUnderfunded || hasRole(pool, caller, 'root', 'nominator'), errors.NotNominator);
      needs.staking.chill(bondedAccount(poolId));
      events.PoolNominatorChilled({ poolId, caller });
    },
  }),
};
