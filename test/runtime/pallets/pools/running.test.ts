// A pool's roles, Root's limits, and the pool among the other pallets.
import { describe, expect, test } from 'vitest';
import { concatBytes } from '../../../../primitives/bytes.ts';
import { u32 } from '../../../../primitives/scale/index.ts';
import { zeroOf } from '../../../../runtime/frame/zero.ts';
import {
  Balances,
  loamRuntime,
  ProxyPallet,
  Staking,
  stakingInterface,
} from '../../../../runtime/pallets/index.ts';
import {
  A,
  B,
  bondedAccount,
  C,
  calls,
  D,
  id,
  N,
  names,
  op,
  POOL,
  poolChain,
  pools,
  ROOT,
  RULES,
  rewardAccount,
  STAKED,
  storage,
  X,
  Y,
  Z,
} from './chain.ts';

test('each call takes a signer, but for the two that are open to Root', () => {
  const chain = poolChain();
  const all = Object.entries(loamRuntime.mount('NominationPools').pallet.callsByIndex);
  const refusing = (origin) =>
    all
      .filter(([, { name, call }]) => chain.fails(origin, name, zeroOf(call.codec)) === 'BadOrigin')
      .map(([index]) => Number(index));
  expect(refusing(Z)).toEqual([11]);
  expect(refusing(ROOT)).toEqual([...Array(26).keys()].filter((index) => index !== 11 && index !== 12));
});

test.each([
  ['nominate', { validators: [A] }, 'A B', 'NotNominator'],
  ['chill', {}, 'A B', 'NotNominator'],
  ['setState', { state: 'Blocked' }, 'A C', 'CanNotChangeState'],
  ['setMetadata', { metadata: new Uint8Array(0) }, 'A C', 'DoesNotHavePermission'],
  ['updateRoles', { newRoot: op(), newNominator: op(), newBouncer: op() }, 'A', 'DoesNotHavePermission'],
])('%s is for its roles alone', (call, args, allowed, error) => {
  const chain = poolChain();
  expect(chain.fails(A, call, { ...args, poolId: 2 })).toBe('PoolNotFound');
  const everybody = [A, B, C, X, Y, Z];
  expect(everybody.map((who) => chain.fails(who, call, args))).toEqual(
    everybody.map((who) => (allowed.includes(names(who)) ? undefined : error)),
  );
  chain.check();
});

test("a pool nominates by Staking's rules, while its depositor has enough", () => {
  const chain = poolChain();
  expect(chain.fails(B, 'nominate', { validators: [] })).toBe('Staking.EmptyTargets');
  expect(chain.fails(B, 'nominate', { validators: [N] })).toBe('Staking.BadTarget');
  expect(chain.send(B, 'nominate', { validators: [C, C] })).toEqual(['PoolNominationMade 1 B']);
  chain.toEra(1);
  expect(storage.erasStakers.get([1, C]).others).toEqual([{ who: POOL, value: 1500n }]);
  chain.configure({ minNominatorBond: 1000n });
  expect(chain.fails(Z, 'chill')).toBe('NotNominator');
  chain.configure({ minNominatorBond: 1001n });
  expect(chain.fails(B, 'nominate', { validators: [D] })).toBe('MinimumBondNotMet');
  expect(chain.send(Z, 'chill')).toEqual(['PoolNominatorChilled 1 Z']);
  expect(chain.heard(Staking)).toEqual(['Chilled POOL']);
});

test('a state is announced if it changes, and Destroying is final', () => {
  const chain = poolChain();
  expect(['Open', 'Blocked', 'Open', 'Destroying'].map(chain.setState)).toEqual([
    [],
    ...['Blocked', 'Open', 'Destroying'].map((state) => [`StateChanged 1 ${state}`]),
  ]);
  for (const state of ['Open', 'Destroying'])
    expect(chain.fails(A, 'setState', { state })).toBe('CanNotChangeState');
});

test('a name has up to 256 bytes, and may be empty', () => {
  const chain = poolChain();
  expect(chain.fails(Z, 'setMetadata', { poolId: 2, metadata: new Uint8Array(257) })).toBe(
    'MetadataExceedsMaxLen',
  );
  for (const metadata of [new Uint8Array(256).fill(7), new Uint8Array(0)]) {
    expect(chain.send(C, 'setMetadata', { metadata })).toEqual(['MetadataUpdated 1 C']);
    expect([pools.metadata.get(1), pools.metadata.count()]).toEqual([metadata, 1]);
  }
});

test('roles are kept, set or removed, and Root can restore them', () => {
  const chain = poolChain();
  const update = (origin, root, nominator, bouncer) =>
    chain.send(origin, 'updateRoles', {
      newRoot: op(root),
      newNominator: op(nominator),
      newBouncer: op(bouncer),
    });
  expect(update(A, null, Z, undefined)).toEqual(['RolesUpdated - C Z']);
  expect(() => update(A, A)).toThrow('DoesNotHavePermission');
  expect(update(ROOT, Y, undefined, null)).toEqual(['RolesUpdated Y - Z']);
  expect(names(pools.bondedPools.get(1).roles)).toBe('X Y Z -');
});

test("Root's limits are kept, set or removed", () => {
  const chain = poolChain();
  const all = { minJoinBond: 1n, minCreateBond: 2n, maxPools: 3, maxMembers: 4, maxMembersPerPool: 5 };
  expect(chain.limit({})).toEqual(['GlobalParamsUpdated 0 0 16 512 32 -']);
  expect(chain.limit({ ...all, globalMaxCommission: 6 })).toEqual(['GlobalParamsUpdated 1 2 3 4 5 6']);
  expect(chain.limit({ minCreateBond: null, maxMembers: null })).toEqual(['GlobalParamsUpdated 1 0 3 - 5 6']);
  expect([pools.minCreateBond.exists(), pools.maxPoolMembersPerPool.get()]).toEqual([false, 5]);
});

test('there is nothing to migrate', () => {
  const chain = poolChain();
  expect([Y, Z].map((who) => chain.fails(Z, 'migrateDelegation', { memberAccount: id(who) }))).toEqual([
    'AlreadyMigrated',
    'PoolMemberNotFound',
  ]);
  expect([1, 2].map((poolId) => chain.fails(Z, 'migratePoolToDelegateStake', { poolId }))).toEqual([
    'AlreadyMigrated',
    'PoolNotFound',
  ]);
  const api = (name, input) => chain.raw.api(`NominationPoolsApi_${name}_needs_delegate_migration`, input);
  expect([api('pool', u32.encode(1)), api('member', Y)]).toEqual([Uint8Array.of(0), Uint8Array.of(0)]);
});

test('the runtime API gives 0 for what does not exist, and accounts for any id', () => {
  const chain = poolChain();
  const answers = [
    ...['pending_rewards', 'member_pending_slash', 'member_total_balance'].map((name) => chain.api(name, Z)),
    ...['pool_pending_slash', 'pool_balance'].map((name) => chain.api(name, 2)),
    ...['points_to_balance', 'balance_to_points'].map((name) => chain.api(name, 2, 100n)),
  ];
  expect(answers).toEqual(Array(7).fill(0n));
  expect(chain.raw.api('NominationPoolsApi_pool_accounts', u32.encode(0x01020304))).toEqual(
    concatBytes(bondedAccount(0x01020304), rewardAccount(0x01020304)),
  );
});

test.each([
  ['PoolNotFound', () => pools.bondedPools.remove(1)],
  ['RewardPoolNotFound', () => pools.rewardPools.remove(1)],
])('a record that a raw write removed gives Defensive(%s), and halts no slash', (reason, damage) => {
  const chain = poolChain();
  damage();
  expect([chain.fails(Y, 'claimPayout'), chain.api('pending_rewards', Y)]).toEqual([
    `Defensive.${reason}`,
    0n,
  ]);
  chain.raw.call(ROOT, Staking.calls.manualSlash({ validatorStash: D, era: 0, slashFraction: 100_000_000 }));
  expect([chain.ledger(POOL), pools.totalValueLocked.get()]).toEqual(['1350 = 1350', 1350n]);
});

describe.each(RULES)('Staking, with polkadotRules $polkadotRules,', (rules) => {
  test("lets nobody wipe a pool's ledger, though its balance is 0", () => {
    const chain = poolChain(rules).staking;
    const args = { stash: POOL, numSlashingSpans: 0, maybeTotal: 1n };
    for (const [origin, call] of [
      [Z, 'reapStash'],
      [Z, 'withdrawOverstake'],
      [ROOT, 'forceUnstake'],
      [ROOT, 'restoreLedger'],
    ]) {
      expect(chain.fails(origin, call, args)).toBe('VirtualStakerNotAllowed');
    }
    expect(chain.fails(Z, 'migrateCurrency', args)).toBe('AlreadyMigrated');
    expect(() => chain.run(() => stakingInterface.forceUnstake(POOL))).toThrow('VirtualStakerNotAllowed');
  });

  test("keeps a future pool's account from becoming a controller", () => {
    const chain = poolChain(rules).staking;
    const args = { controller: id(bondedAccount(2)), value: 100n, payee: STAKED };
    expect(chain.fails(Z, 'bondWithController', args)).toBe('AlreadyPaired');
    expect(chain.fails(N, 'setControllerTo', args)).toBe('AlreadyPaired');
  });

  test('leaves a pool as it is when an upgrade switches the rules', () => {
    const chain = poolChain(rules);
    chain.join(N, 9000n);
    chain.upgrade({ polkadotRules: !rules.polkadotRules });
    expect([chain.ledger(POOL), chain.ledger(N), chain.log()]).toEqual([
      '10500 = 10500',
      '500 = 500',
      expect.not.stringContaining('keeps its'),
    ]);
  });
});

describe('a proxy', () => {
  const { addProxy, proxy } = ProxyPallet.calls;
  const appoint = (who, proxyType) => addProxy({ delegate: id(who), proxyType, delay: 0 });

  test.each([
    ['Any', [true, true, true, true]],
    ['NonTransfer', [true, true, false, true]],
    ['Staking', [true, true, false, false]],
    ['NominationPools', [true, false, false, false]],
    ['Oracle', [false, false, false, false]],
  ])('of the type %s may use the pools, stake, pay and appoint: %s', (type, expected) => {
    const chain = poolChain({}, {}, { balance: 10n ** 13n });
    chain.send(Z, appoint(N, type));
    const tried = [
      calls.join({ amount: 100n, poolId: 1 }),
      Staking.calls.bond({ value: 100n, payee: STAKED }),
      Balances.calls.transferKeepAlive({ dest: id(N), value: 1n }),
      appoint(Y, 'NominationPools'),
    ].map((call) => {
      chain.send(N, proxy({ real: id(Z), forceProxyType: undefined, call }));
      return chain.raw.events(ProxyPallet).at(-1).fields.result.ok;
    });
    expect(tried).toEqual(expected);
  });
});
