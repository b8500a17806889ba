// `loam-chain/testing`, from the built package.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { distPath, PACKAGE_ROOT } from '../../node/support/assets.ts';
import { tempFolder } from '../support/node.ts';
import { connectApi, devPair, include, LOAM } from '../support/polkadot-js.ts';

const { startDevChain } = await import(distPath('testing.js'));
const runNode = (args, env) =>
  promisify(execFile)(process.execPath, args, { cwd: PACKAGE_ROOT, env: { ...process.env, ...env } });

describe('startDevChain', () => {
  it('passes the example test', async () => {
    const { stdout } = await runNode(['--test', '--test-reporter=tap', 'examples/staking.test.mjs']);
    expect(stdout).toMatch(/^# pass 1$/m);
  });

  it('runs several chains, changes no global, and leaves nothing running or stored', async () => {
    const script = `
      const globals = () => JSON.stringify([Object.getOwnPropertyNames(globalThis), Object.getOwnPropertyNames(Promise),
        Object.isFrozen(Array.prototype), Error.stackTraceLimit, process.eventNames()]);
      const before = globals();
      const { startDevChain } = await import('loam-chain/testing');
      const chains = await Promise.all([1, 2].map(() => startDevChain({ sealing: 'manual' })));
      const reached = await Promise.all(chains.map((chain, i) => chain.advance({ sessions: i + 1 })));
      await Promise.all(chains.map((chain) => chain.stop()));
      await chains[0].stop();
      const late = await chains[0].newBlock().catch((error) => error.message);
      const same = before === globals();
      console.log(JSON.stringify([reached.map(({ number }) => number), same, late]));`;
    const TMPDIR = tempFolder();
    const { stdout, stderr } = await runNode(['--input-type=module', '-e', script], { TMPDIR });
    expect(JSON.parse(stdout)).toEqual([[11, 21], true, 'This dev chain has been stopped']);
    expect([stderr, fs.readdirSync(TMPDIR)]).toEqual(['', []]);
  });

  it('applies its options, and takes bigints, dates and calls as arguments', async () => {
    const chain = await startDevChain({
      finalityLag: 1,
      genesisTime: new Date('2040-01-01'),
      set: { 'staking.validatorCount': 6, 'staking.minNominatorBond': 7n * LOAM },
      devStakers: { validators: 5, nominators: 10 },
    });
    const api = await connectApi(chain.url);
    const { address } = devPair('//Newcomer');
    await chain.setStorage({
      System: { Account: [[[address], { providers: 1, data: { free: 10n ** 20n } }]] },
    });
    expect((await api.query.timestamp.now()).toNumber()).toBeGreaterThanOrEqual(Date.parse('2040-01-01'));
    expect((await api.query.staking.minNominatorBond()).toBigInt()).toBe(7n * LOAM);
    await include(api.tx.staking.bond(10n ** 19n, 'Staked'), devPair('//Newcomer'));
    expect(
      await chain.dispatch({ origin: address, call: api.tx.staking.bond(LOAM, 'Staked') }),
    ).toMatchObject({
      success: false,
      error: 'Staking.AlreadyBonded',
    });
    expect(await chain.timeTravel(new Date('2041-01-01'))).toBe(Date.parse('2041-01-01'));
    const { era } = await chain.advance({ eras: 2, sparse: true });
    expect((await api.query.staking.erasRewardPoints(era - 1)).individual.size).toBe(6);
    await api.disconnect();
    await chain.stop();
  });

  it.each([
    [{ sealing: 'fast' }, /--sealing.*instant, manual, slots/],
    [{ finalitylag: 1 }, /no option "finalitylag"/],
    [{ set: { 'staking.nothing': 1 } }, /staking.nothing/],
  ])('rejects %j with the cause', (options, cause) => expect(startDevChain(options)).rejects.toThrow(cause));
});
