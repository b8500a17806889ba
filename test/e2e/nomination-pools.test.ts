// Pools through the built node, as polkadot-js sees them.
import { stringToU8a, u8aConcat } from '@polkadot/util';
import { afterAll, expect, test } from 'vitest';
import { runLoam, startLoam } from '../support/node.ts';
import { connectApi, devPair, errorName, include, LOAM, send } from '../support/polkadot-js.ts';

const [alice, bob, charlie, eve] = ['//Alice', '//Bob', '//Charlie', '//Eve'].map((uri) => devPair(uri));
const validator = devPair('//Dave//stash').address;
const GENESIS_POOL = {
  ...{ depositor: '//Alice', amount: String(1000n * LOAM), name: 'Früh', nominations: ['//Dave//stash'] },
  ...{ members: [['//Bob', String(3000n * LOAM)]], commission: [100_000_000, '//Ferdie'] },
};
const setPools = (...pools) => ['--set', `nominationPools.pools=${JSON.stringify(pools)}`];

// Each era pays a hundredth of the stake, and nothing else.
const rules = ['polkadotRules=true', 'inflation=null', 'standardInterest=10000000'];
const node = await startLoam([
  '--dev',
  ...setPools(GENESIS_POOL),
  ...rules.flatMap((rule) => ['--set', `staking.${rule}`]),
]);
const api = await connectApi(node.url);
afterAll(() => api.disconnect().then(() => node.stop()));

const [pools, query, ask] = [api.tx.nominationPools, api.query.nominationPools, api.call.nominationPoolsApi];
const inLoam = async (...answers) => (await Promise.all(answers)).map((balance) => Number(balance) / 1e12);
const account = (who) => api.query.system.account(who.address);
const advance = (eras) => api.rpc('dev_advance', { eras, sparse: true });

test("a pool from genesis is found as Apps finds it, with its members' holds", async () => {
  const keyless = (kind) =>
    api.createType(
      'AccountId32',
      u8aConcat(stringToU8a('modl'), api.consts.nominationPools.palletId, [kind, 1], new Uint8Array(18)),
    );
  expect((await ask.poolAccounts(1)).map(String)).toEqual([0, 1].map((kind) => String(keyless(kind))));
  expect((await query.metadata(1)).toUtf8()).toBe('Früh');
  expect((await query.bondedPools(1)).toHuman()).toMatchObject({
    commission: { current: ['10.00%', devPair('//Ferdie').address] },
    memberCounter: '2',
    state: 'Open',
  });
  const { stakingLedger, nominators } = await api.derive.staking.account(keyless(0));
  expect([stakingLedger.active.toBigInt(), ...nominators.map(String)]).toEqual([4000n * LOAM, validator]);
  expect((await api.query.balances.holds(bob.address)).toHuman()).toEqual([
    { id: { DelegatedStaking: 'StakingDelegation' }, amount: '3,000,000,000,000,000' },
  ]);
  expect((await api.query.balances.freezes(keyless(1))).toHuman()).toEqual([
    { id: { NominationPools: 'PoolMinBalance' }, amount: '1,000,000,000' },
  ]);
  const needs = [ask.poolNeedsDelegateMigration(1), ask.memberNeedsDelegateMigration(bob.address)];
  expect((await Promise.all(needs)).map(String)).toEqual(['false', 'false']);
});

test('a call that fails costs its fee and its nonce, and nothing else', async () => {
  const before = await account(charlie);
  // This is refused only after the stake has been put on hold, when the deposit cannot be paid.
  const { partialFee } = await pools
    .create(before.data.free, alice.address, alice.address, alice.address)
    .paymentInfo(charlie);
  const amount = before.data.free.toBigInt() - partialFee.toBigInt();
  const result = await include(pools.create(amount, alice.address, alice.address, alice.address), charlie);
  expect(errorName(result.dispatchError)).toBe('Token.FundsUnavailable');
  const after = await account(charlie);
  expect([after.nonce, after.providers, after.data.free, after.data.reserved].map(String)).toEqual(
    [1, 1, amount, 0].map(String),
  );
  expect((await query.lastPoolId()).toNumber()).toBe(1);
  await expect(send(pools.join(LOAM, 2), charlie)).rejects.toThrow('NominationPools.PoolNotFound');
  await expect(send(pools.nominate(1, [bob.address]), alice)).rejects.toThrow('Staking.BadTarget');
});

test('a member is paid, slashed and let go, and the runtime API foretells each step', async () => {
  await advance(1);
  await send(api.tx.staking.payoutStakers(validator, 0), eve);
  expect(await inLoam(ask.pendingRewards(alice.address), ask.pendingRewards(bob.address))).toEqual([9, 27]);
  const paid = await send(pools.claimPayoutOther(bob.address), eve);
  expect(paid.findRecord('nominationPools', 'PaidOut').event.data.payout.toBigInt()).toBe(27n * LOAM);

  await api.rpc('dev_offend', { validator, perbill: 200_000_000 });
  await advance(3);
  expect(await inLoam(ask.poolPendingSlash(1), ask.poolBalance(1))).toEqual([800, 3200]);
  expect(await inLoam(ask.memberPendingSlash(bob.address), ask.memberTotalBalance(bob.address))).toEqual([
    600, 2400,
  ]);
  expect(await inLoam(ask.pointsToBalance(1, 10n * LOAM), ask.balanceToPoints(1, 8n * LOAM))).toEqual([
    8, 10,
  ]);
  const reporterHad = (await account(eve)).data.free;
  await send(pools.applySlash(bob.address), eve);
  expect(await inLoam((await account(eve)).data.free.sub(reporterHad))).toEqual([6]);

  await send(api.tx.proxy.addProxy(eve.address, 'NominationPools', 0), bob);
  const forBob = (call) => send(api.tx.proxy.proxy(bob.address, null, call), eve);
  await forBob(pools.unbond(bob.address, 3000n * LOAM));
  await advance(3);
  const left = await forBob(pools.withdrawUnbonded(bob.address, 0));
  expect(await inLoam(left.findRecord('nominationPools', 'Withdrawn').event.data.balance)).toEqual([2400]);
  expect([
    (await query.poolMembers(bob.address)).isNone,
    (await api.query.balances.holds(bob.address)).length,
  ]).toEqual([true, 0]);
});

test('a pool that cannot be made refuses the chain spec', async () => {
  const { code, stderr } = await runLoam([
    'build-spec',
    '--dev',
    '--raw',
    ...setPools(GENESIS_POOL, GENESIS_POOL),
  ]);
  expect(stderr).toContain('nominationPools.pools[1]: NominationPools.AccountBelongsToOtherPool');
  expect(code).toBe(1);
});
