// The dev controls on the genesis runtimes that npm has, of 2019 to 2021.
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { RpcClient, runLoam, startLoam, tempFolder } from '../support/node.ts';
import { devPair } from '../support/polkadot-js.ts';
import { noPackagedRuntimes, packagedSpecFile } from '../support/runtimes.ts';
import { startSteered } from '../support/steered.ts';

const UNIT = 10n ** 12n;
const [alice, bob] = [devPair('//Alice'), devPair('//Bob')];
const funds = (who, free) => ({ System: { Account: [[[who.address], { data: { free: String(free) } }]] } });
const ERAS_ALLOWED = { Staking: { ForceEra: 'NotForcing' } };
const CODE = '0x3a636f6465';

describe.skipIf(noPackagedRuntimes)("Westend's genesis, with metadata 11", () => {
  let [spec, chain, api, start] = [];
  beforeAll(async () => {
    spec = packagedSpecFile('westend');
    chain = await startSteered(['--chain', spec]);
    api = chain.api;
    start = await chain.control('dev_snapshot');
  });
  afterEach(() => api.isConnected && chain.control('dev_revert', start));
  afterAll(() => chain.stop());

  const pointsIn = async (era) => (await api.query.staking.erasRewardPoints(era)).toJSON().individual;
  const validators = async () => (await api.query.session.validators()).toJSON();

  it('runs eras with points and a payout, once its genesis no longer bans them', async () => {
    expect(await chain.refusal('dev_advance', { eras: 1 })).toMatch('Staking.ForceEra is ForceNone');
    await chain.control('dev_setStorage', ERAS_ALLOWED);
    const before = await validators();
    expect(await chain.control('dev_advance', { eras: 2, sparse: true })).toMatchObject({
      era: 2,
      session: 12,
    });
    expect(Object.keys(await pointsIn(1)).sort()).toEqual([...before].sort());
    expect((await api.query.staking.erasValidatorReward(1)).unwrap().toBigInt()).toBeGreaterThan(0n);
    // Nobody was taken for offline.
    expect(await api.query.offences.reports.keys()).toHaveLength(0);
    expect((await validators()).sort()).toEqual([...before].sort());
  });

  it('passes a session slot by slot, and gives an offline validator no points', async () => {
    const [offline, ...others] = await validators();
    await chain.control('dev_setOffline', { validator: offline, offline: true });
    const reached = await chain.control('dev_advance', { sessions: 1 });
    expect(reached).toMatchObject({ era: 0, session: 1 });
    expect(reached.number).toBeGreaterThan(api.consts.babe.epochDuration.toNumber() / 2);
    expect(Object.keys(await pointsIn(0)).sort()).toEqual(others.sort());
  });

  it('edits by name in the types of the day, and the pool follows', async () => {
    await chain.control('dev_setStorage', funds(alice, 100n * UNIT));
    await api.tx.balances.transfer(bob.address, UNIT).signAndSend(alice, { era: 0 });
    await chain.control('dev_newBlock');
    expect((await api.query.system.account(bob.address)).data.free.toBigInt()).toBe(UNIT);
    await chain.control('dev_setStorage', {
      Staking: { $removePrefix: ['Validators'] },
      Sudo: { Key: null },
    });
    expect(await api.query.staking.validators.keys()).toHaveLength(0);
    expect((await api.rpc.state.getStorage(api.query.sudo.key.key())).isNone).toBe(true);
  });

  it('moves the clock to a later Timestamp.Now', async () => {
    const time = Date.UTC(2040, 0, 1);
    await chain.control('dev_setStorage', { Timestamp: { Now: time } });
    expect((await api.query.timestamp.now()).toNumber()).toBe(time);
    expect(await chain.refusal('dev_setStorage', { Timestamp: { Now: time - 1 } })).toMatch(
      'dev_revert goes back',
    );
  });

  it.each([
    [{ System: { Account: [[[alice.address], { data: { fre: 1 } }]] } }, '"fre", which is no field'],
    [{ Staking: { ValidatorCount: '' } }, 'must be a whole number'],
    [{ System: { Events: [] } }, /would do nothing.*system\.events/],
    [[[CODE, null]], 'would remove `:code`'],
    [[[CODE, '0x1234']], 'must leave a Wasm runtime'],
    [[[CODE, '0x0061736d01000000']], 'has a `:code` that is of no use'],
  ])('refuses the edit %j', async (values, message) => {
    expect(await chain.refusal('dev_setStorage', values)).toMatch(message);
  });

  it('dispatches as root, and says what its scheduler and staking cannot do', async () => {
    expect(await chain.dispatch('root', api.tx.staking.setValidatorCount(7))).toEqual({
      hash: await chain.head(),
      success: true,
    });
    expect((await api.query.staking.validatorCount()).toNumber()).toBe(7);
    expect(await chain.dispatch('root', api.tx.staking.cancelDeferredSlash(0, []))).toMatchObject({
      success: false,
      error: 'Staking.EmptyTargets',
    });
    const call = api.tx.staking.chill().method.toHex();
    expect(await chain.refusal('dev_dispatch', { origin: '//Bob', call })).toMatch(
      'too old to run a call as an account',
    );
    expect(await chain.refusal('dev_dispatch', { origin: 'root', call: `${call}00` })).toMatch(
      'has bytes left over',
    );
    const [validator] = await validators();
    expect(await chain.refusal('dev_offend', { validator, perbill: 1 })).toMatch('Staking.manual_slash');
  });

  it('exports blocks that import to the same hash, and only on a dev chain', async () => {
    await chain.control('dev_setStorage', { ...ERAS_ALLOWED, ...funds(alice, UNIT) });
    await chain.dispatch('root', api.tx.staking.forceNewEra());
    await chain.control('dev_advance', { eras: 1, sparse: true });
    const file = await chain.replay();
    const refused = await runLoam([
      'import-blocks',
      file,
      '--binary',
      '--chain',
      spec,
      '--base-path',
      tempFolder(),
    ]);
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('only a dev chain allows') });
  });
});

describe.skipIf(noPackagedRuntimes)('other runtimes', () => {
  async function client(name) {
    const node = await startLoam(['--dev', '--chain', packagedSpecFile(name), '--sealing', 'manual']);
    onTestFinished(() => node.stop());
    return RpcClient.connect(node.url);
  }

  it("edits Kusama's genesis by its metadata 9, and passes an era", async () => {
    const rpc = await client('kusama');
    await rpc.call('dev_setStorage', { Staking: { ForceEra: 'ForceNew' } });
    expect(await rpc.call('dev_advance', { eras: 1, sparse: true })).toMatchObject({ era: 1 });
  });

  it('says which pallet Rococo lacks for a control', async () => {
    const rpc = await client('rococo');
    await expect(rpc.call('dev_advance', { eras: 1 })).rejects.toThrow('the runtime has no Staking pallet');
    await expect(rpc.call('dev_offend', { validator: '//Bob', perbill: 1 })).rejects.toThrow(
      'no Staking pallet',
    );
    await expect(rpc.call('dev_dispatch', { origin: 'root', call: '0x000100' })).rejects.toThrow(
      /Scheduler pallet, and the runtime has none. Send it through Sudo/,
    );
    await rpc.call('dev_setStorage', { Sudo: { Key: bob.address } });
    expect(await rpc.call('dev_advance', { sessions: 2, sparse: true })).toMatchObject({
      era: null,
      session: 2,
    });
  });
});
