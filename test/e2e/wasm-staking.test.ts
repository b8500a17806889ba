// Staking on current runtimes, steered by the dev controls and used through polkadot-js.
import fs from 'node:fs';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { devPair, errorName } from '../support/polkadot-js.ts';
import { currentRuntime, noCurrentRuntimes } from '../support/runtimes.ts';
import { loneSpecFile, startSteered } from '../support/steered.ts';

const STAKE = 10n ** 16n;
const TENTH = 100_000_000;
const [nominator, depositor, member] = ['Nominator', 'Depositor', 'Member'].map((name) =>
  devPair(`//Journey//${name}`),
);
const ASSET_HUB = () => [
  '--runtime',
  currentRuntime('asset-hub-kusama.wasm'),
  '--dev-stakers',
  '20,200',
  '--set',
  'staking.validatorCount=10',
];

/** One node for a group of tests, put back to its start after each. */
function useChain(flags) {
  const chain = {};
  let start;
  beforeAll(async () => {
    Object.assign(chain, await startSteered(flags()));
    await chain.control('dev_newBlock');
    start = await chain.control('dev_snapshot');
  });
  afterEach(() => chain.api.isConnected && chain.control('dev_revert', start));
  afterAll(() => chain.stop());
  return chain;
}

/** Gives the events of the block that holds the transaction. */
async function send({ api, control }, tx, signer) {
  await tx.signAndSend(signer, { era: 0 });
  await control('dev_newBlock');
  const events = (await api.query.system.events()).map(({ event }) => event);
  const failure = events.find(({ method }) => method === 'ExtrinsicFailed');
  if (failure) throw new Error(errorName(failure.data[0]));
  return events;
}

const free = async (api, who) => (await api.query.system.account(who)).data.free.toBigInt();
const bonded = async (api, who) => (await api.query.staking.ledger(who)).unwrap().active.toBigInt();
const elected = async (api, era) =>
  (await api.query.staking.erasStakersOverview.keys(era)).map(({ args }) => args[1].toString());
const points = async (api, era) => (await api.query.staking.erasRewardPoints(era)).toJSON().individual;
const reward = async (api, era) => (await api.query.staking.erasValidatorReward(era)).unwrap().toBigInt();

function usersStake(chain) {
  it('bonds, nominates, joins a pool, passes eras, claims, is slashed and reverts', async () => {
    const { api, control, dispatch } = chain;
    const { staking, nominationPools: pools } = api.tx;
    for (const { address } of [nominator, depositor, member])
      expect(await dispatch('root', api.tx.balances.forceSetBalance(address, 3n * STAKE))).toMatchObject({
        success: true,
      });
    const { era: first } = await control('dev_advance', { eras: 1, sparse: true });
    const [validator] = await elected(api, first);

    await send(chain, staking.bond(STAKE, 'Stash'), nominator);
    await send(chain, staking.nominate([validator]), nominator);
    await send(
      chain,
      pools.create(STAKE, depositor.address, depositor.address, depositor.address),
      depositor,
    );
    const pool = (await api.query.nominationPools.lastPoolId()).toNumber();
    await send(chain, pools.nominate(pool, [validator]), depositor);
    await send(chain, pools.join(STAKE, pool), member);
    // A fast build has elected its next era already, and taken the voters for the one after.
    const { era } = await control('dev_advance', { eras: 3 });
    const { others } = (await api.query.staking.erasStakersPaged(era, validator, 0)).unwrap();
    expect(others.map(({ who }) => who.toString())).toContain(encoded(api, nominator));
    await control('dev_advance', { eras: 1, sparse: true });
    expect((await points(api, era))[validator]).toBeGreaterThan(0);

    const before = await free(api, nominator.address);
    const paid = await send(chain, staking.payoutStakers(validator, era), depositor);
    const own = paid.find(({ method, data }) => method === 'Rewarded' && data[0].eq(nominator.address));
    expect(own.data.amount.toBigInt()).toBeGreaterThan(0n);
    expect(await free(api, nominator.address)).toBe(before + own.data.amount.toBigInt());
    const claimed = await send(chain, pools.claimPayout(), member);
    expect(claimed.find(({ method }) => method === 'PaidOut').data.payout.toBigInt()).toBeGreaterThan(0n);

    const [snapshot, unslashed] = [await control('dev_snapshot'), await chain.head()];
    const offence = { validator, perbill: TENTH };
    await control('dev_setStorage', { Staking: { Invulnerables: [validator] } });
    expect(await chain.refusal('dev_offend', offence)).toMatch('is in Staking.Invulnerables');
    await control('dev_setStorage', { Staking: { Invulnerables: [] } });
    expect(await control('dev_offend', offence)).toBe(await chain.head());
    expect(await chain.refusal('dev_offend', offence)).toMatch('only the largest counts');
    expect(await chain.refusal('dev_offend', { ...offence, validator: member.address })).toMatch(
      'must be the stash of an active validator',
    );
    expect(await bonded(api, nominator.address)).toBe(STAKE);
    await control('dev_advance', {
      eras: api.consts.staking.slashDeferDuration.toNumber() + 1,
      sparse: true,
    });
    // The election rounds what a nominator puts behind a validator.
    const lost = STAKE - (await bonded(api, nominator.address));
    expect(Number(lost) / Number(STAKE)).toBeCloseTo(0.1, 6);
    const share = await api.call.nominationPoolsApi.pointsToBalance(pool, STAKE);
    expect(Number(share.toBigInt()) / Number(STAKE)).toBeCloseTo(0.9, 6);

    expect(await control('dev_revert', snapshot)).toBe(unslashed);
    expect(await bonded(api, nominator.address)).toBe(STAKE);
    expect(await control('dev_advance', { eras: 1 })).toMatchObject({ era: era + 2 });
  });

  it('dispatches as anyone, with no fee or nonce, and names what fails', async () => {
    const { api, dispatch } = chain;
    await dispatch('root', api.tx.balances.forceSetBalance(member.address, 3n * STAKE));
    expect(
      await dispatch(member.address, api.tx.balances.transferKeepAlive(depositor.address, STAKE)),
    ).toEqual({ hash: await chain.head(), success: true });
    expect((await api.query.system.account(member.address)).nonce.toNumber()).toBe(0);
    expect(await free(api, member.address)).toBe(2n * STAKE);
    for (const [tx, error] of [
      [api.tx.staking.chill(), 'Staking.NotController'],
      [api.tx.staking.forceNewEra(), 'BadOrigin'],
      [api.tx.balances.transferAllowDeath(depositor.address, 3n * STAKE), 'Token.FundsUnavailable'],
    ])
      expect(await dispatch(member.address, tx)).toMatchObject({ success: false, error });

    // Too long to stand in a task, and leaves no preimage behind.
    expect(
      await dispatch(member.address, api.tx.system.remarkWithEvent(`0x${'ab'.repeat(5000)}`)),
    ).toMatchObject({ success: true });
    expect((await api.query.system.events()).map(({ event }) => event.method)).toContain('Remarked');
    expect(await api.query.preimage.preimageFor.keys()).toHaveLength(0);
    expect(await api.query.preimage.requestStatusFor.keys()).toHaveLength(0);

    // It claims a whole block, which is more than the scheduler may use.
    const heavy = api.tx.utility.withWeight(api.tx.staking.setValidatorCount(5), {
      refTime: 2n * 10n ** 12n,
      proofSize: 0,
    });
    expect(await dispatch('root', heavy)).toMatchObject({ success: true });
    expect((await api.query.staking.validatorCount()).toNumber()).toBe(5);
    expect(
      await chain.refusal('dev_dispatch', { origin: member.address, call: heavy.method.toHex() }),
    ).toMatch('Scheduler.MaximumWeight');
  });
}

const encoded = (api, { address }) => api.createType('AccountId', address).toString();

describe.skipIf(noCurrentRuntimes)("Paseo's fast build", () => {
  const chain = useChain(() => ['--chain', loneSpecFile('paseo-fast.json')]);
  usersStake(chain);

  it("keeps the scheduler's own tasks, and the preimage that one of them waits for", async () => {
    const { api, dispatch, control } = chain;
    const next = async (blocks) => (await api.query.system.number()).toNumber() + blocks;
    await dispatch(
      'root',
      api.tx.scheduler.schedule(await next(2), null, 0, api.tx.staking.setValidatorCount(9)),
    );
    await dispatch('root', api.tx.staking.setMinCommission(5));
    expect(
      [await api.query.staking.validatorCount(), await api.query.staking.minCommission()].map(Number),
    ).toEqual([9, 5]);

    const long = api.tx.system.setStorage([['0x1234', `0x${'ab'.repeat(200)}`]]);
    await dispatch('root', api.tx.scheduler.schedule(await next(4), null, 0, long));
    await dispatch('root', long);
    await control('dev_setStorage', [['0x1234', null]]);
    await control('dev_newBlock');
    expect((await api.rpc.state.getStorage('0x1234')).isSome).toBe(true);
  });

  it('runs the code of an edit from the next block, and replays that', async () => {
    const { api, control } = chain;
    const { top } = JSON.parse(fs.readFileSync(currentRuntime('paseo.json'), 'utf8')).genesis.raw;
    await control('dev_setStorage', [['0x3a636f6465', top['0x3a636f6465']]]);
    await control('dev_newBlock', { count: 2 });
    expect((await api.query.system.lastRuntimeUpgrade()).unwrap().specVersion.toNumber()).toBe(1_009_003);
    await chain.replay();
  });
});

describe.skipIf(noCurrentRuntimes)("Paseo's production build", () => {
  const chain = useChain(() => ['--chain', loneSpecFile('paseo.json')]);

  it("elects by the runtime's miner, again after a revert, and pays a whole era", async () => {
    const { api, control } = chain;
    await control('dev_advance', { sessions: 4, sparse: true });
    const snapshot = await control('dev_snapshot');
    expect(await control('dev_advance', { eras: 1, sparse: true })).toMatchObject({ era: 1, session: 6 });
    await control('dev_revert', snapshot);
    // Slot by slot, the election's block is the first of the next session.
    await control('dev_advance', { sessions: 1 });
    const done = (await api.query.system.events()).find(({ event }) => event.method === 'ElectionFinalized');
    expect(done.event.data.compute.type).toBe('Unsigned');
    await control('dev_advance', { eras: 2, sparse: true });
    expect(Object.keys(await points(api, 1)).sort()).toEqual((await elected(api, 1)).sort());
    expect(await reward(api, 1)).toBeGreaterThan(0n);
  });

  it('says that an election has failed', async () => {
    const { api, control, dispatch } = chain;
    for (const validator of await elected(api, 0)) await dispatch(validator, api.tx.staking.chill());
    await expect(control('dev_advance', { eras: 1, sparse: true })).rejects.toThrow('with no election won');
    await control('dev_setStorage', { ElectionProviderMultiPhase: { CurrentPhase: 'Emergency' } });
    await expect(control('dev_advance', { eras: 1, sparse: true })).rejects.toThrow(
      'is in its Emergency phase',
    );
  });

  it('replays a mined era', async () => {
    await chain.control('dev_advance', { eras: 1, sparse: true });
    await chain.replay();
  });
});

describe.skipIf(noCurrentRuntimes)("Kusama's Asset Hub", () => {
  const chain = useChain(ASSET_HUB);
  usersStake(chain);

  it("reports the relay's sessions of an hour, with no points for an offline validator", async () => {
    const { api, control } = chain;
    const eraStart = async () => (await api.query.staking.activeEra()).unwrap().start.unwrap().toNumber();
    expect(await control('dev_advance', { sessions: 5 })).toMatchObject({ era: 0, session: 5 });
    expect(await control('dev_advance', { sessions: 1 })).toMatchObject({ era: 1, session: 6 });
    expect((await api.query.system.events()).map(({ event }) => event.method)).not.toContain('Unexpected');
    const [began, [offline, ...others]] = [await eraStart(), await elected(api, 1)];
    await control('dev_setOffline', { validator: offline, offline: true });
    await control('dev_advance', { eras: 1 });
    expect((await eraStart()) - began).toBe(6 * 3_600_000);
    // A tenth of 3,600 relay blocks, at 20 points each.
    expect(await points(api, 1)).toEqual(Object.fromEntries(others.map((who) => [who, 7200])));
    expect(Number(await reward(api, 1)) / Number(await reward(api, 0))).toBeGreaterThan(0.9);
  });

  it('follows ForceEra, and says when the miner finds nothing', async () => {
    const { api, control, dispatch } = chain;
    await dispatch('root', api.tx.staking.forceNoEras());
    expect(await chain.refusal('dev_advance', { eras: 1 })).toMatch('Staking.ForceEra is ForceNone');
    await dispatch('root', api.tx.staking.forceNewEra());
    expect(await control('dev_advance', { eras: 1 })).toMatchObject({ era: 1, session: 2 });
    await dispatch('root', api.tx.staking.setValidatorCount(100));
    await expect(control('dev_advance', { eras: 1 })).rejects.toThrow('miner found no solution');
  });

  it('replays an era and an offence', async () => {
    await chain.control('dev_advance', { eras: 1 });
    await chain.control('dev_offend', { validator: (await elected(chain.api, 1))[0], perbill: TENTH });
    await chain.replay();
  });
});
