// When a dev chain makes blocks, and in which slots.
import { afterEach, describe, expect, it, vi } from 'vitest';
import { RpcClient, runLoam, startLoam, tempFolder } from '../support/node.ts';
import { connectApi, devPair, include, LOAM } from '../support/polkadot-js.ts';

const [alice, bob] = [devPair('//Alice'), devPair('//Bob')];
const slotsOf = (ms) => ['--set', `babe.slotDuration=${ms}`];
const open = [];

async function start(...flags) {
  const node = await startLoam(['--dev', ...flags]);
  const [api, rpc] = await Promise.all([connectApi(node.url), RpcClient.connect(node.url)]);
  const stop = () => api.disconnect().then(() => node.stop());
  open.push(stop);
  const best = async () => Number((await rpc.call('chain_getHeader')).number);
  const read = async (number) => {
    const at = await api.at(await rpc.call('chain_getBlockHash', number));
    const values = [at.query.babe.currentSlot(), at.query.timestamp.now(), at.query.session.currentIndex()];
    const [slot, time, session] = (await Promise.all(values)).map((value) => value.toNumber());
    return { slot, time, session };
  };
  const reaches = (number) =>
    vi.waitFor(async () => expect(await best()).toBeGreaterThanOrEqual(number), 30_000);
  return { node, api, rpc, stop, best, read, reaches };
}

afterEach(() => Promise.all(open.splice(0).map((stop) => stop())));

describe('100 mortal transfers in a row', () => {
  it.each([
    ['instant', []],
    ['manual', []],
    ['slots', slotsOf(40)],
  ])('pass with %s sealing', async (sealing, flags) => {
    const { api, rpc } = await start('--sealing', sealing, ...flags);
    const free = async () => (await api.query.system.account(bob.address)).data.free.toBigInt();
    const before = await free();
    for (let i = 0; i < 100; i++) {
      const tx = api.tx.balances.transferKeepAlive(bob.address, LOAM);
      if (sealing === 'manual') {
        await tx.signAndSend(alice);
        await rpc.call('dev_newBlock');
      } else await include(tx, alice);
      expect(tx.era.isMortalEra).toBe(true);
    }
    expect((await free()) - before).toBe(100n * LOAM);
  });
});

describe('the clock', () => {
  it('is read once in manual mode, and not at all with --genesis-time', async () => {
    const { rpc, best, read } = await start(
      '--sealing',
      'manual',
      '--genesis-time',
      '2020-01-01T00:00:00Z',
      ...slotsOf(2),
    );
    expect(await best()).toBe(0);
    for (let i = 0; i < 3; i++) await rpc.call('dev_newBlock');
    const times = await Promise.all([1, 2, 3].map(async (number) => (await read(number)).time));
    expect(times).toEqual([0, 2, 4].map((ms) => Date.UTC(2020, 0, 1) + ms));
    expect(await best()).toBe(3);
  });

  it.each(['instant', 'slots'])('goes on from a leap, a block a slot, with %s sealing', async (sealing) => {
    const { rpc, read, reaches } = await start('--sealing', sealing, ...slotsOf(200));
    const leaptAt = Date.now();
    const { number } = await rpc.call('dev_advance', { sessions: 30, sparse: true });
    await reaches(number + 3);
    const [leap, later] = [await read(number), await read(number + 3)];
    expect(leap.time).toBeGreaterThan(Date.now() + 30_000);
    expect(later.time - leap.time).toBeLessThanOrEqual(Date.now() - leaptAt);
  });
});

it('takes the clock back with a revert', async () => {
  const { api, rpc, best, read } = await start();
  const snapshot = await rpc.call('dev_snapshot');
  await rpc.call('dev_timeTravel', '2100-01-01');
  await rpc.call('dev_revert', snapshot);
  await include(api.tx.balances.transferKeepAlive(bob.address, LOAM), alice);
  expect((await read(await best())).time).toBeLessThan(Date.now() + 60_000);
});

describe('after downtime', () => {
  it('goes on in a later epoch, one session further, and takes transactions', async () => {
    const flags = ['--base-path', tempFolder()];
    const old = await start(
      ...flags,
      '--sealing',
      'manual',
      '--genesis-time',
      String(Date.now() - 86_400_000),
    );
    const hash = await old.rpc.call('dev_newBlock', { count: 3 });
    await old.stop();

    const { api, rpc, read } = await start(...flags);
    await include(api.tx.balances.transferKeepAlive(bob.address, LOAM), alice);
    expect(await rpc.call('chain_getBlockHash', 3)).toBe(hash);
    const [last, first] = [await read(3), await read(4)];
    expect(first.time - last.time).toBeGreaterThan(86_000_000);
    expect(first.session).toBe(last.session + 1);
    expect(await api.query.babe.skippedEpochs()).toHaveLength(1);
    expect(await rpc.call('dev_advance', { eras: 1 })).toMatchObject({ era: 1, session: 3 });
  });

  it('goes on at once when its time is far ahead of the real one', async () => {
    const flags = ['--base-path', tempFolder(), ...slotsOf(100)];
    const old = await start(...flags);
    await old.rpc.call('dev_timeTravel', '2100-01-01');
    await old.stop();
    const { best, read, reaches } = await start(...flags, '--sealing', 'slots');
    const next = (await best()) + 1;
    await reaches(next);
    expect(new Date((await read(next)).time).toISOString()).toMatch(/^2100-01-01T00:00/);
  });
});

describe('a chain without dev controls', () => {
  it('refuses the dev flags', async () => {
    const { code, stderr } = await runLoam(['--chain', 'local', '--tmp', '--sealing', 'manual']);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/--sealing .* no dev controls/)]);
  });

  it("serves no control, and authors only in its own validator's slots", async () => {
    const { api, rpc, read, reaches } = await start(
      '--chain',
      'local',
      '--bob',
      '--no-grandpa',
      ...slotsOf(100),
    );
    const { methods } = await rpc.call('rpc_methods');
    expect(methods.filter((name) => /^(dev|engine)_/.test(name))).toEqual([]);
    await reaches(4);
    for (const number of [1, 2, 3, 4]) {
      const { author } = await api.derive.chain.getHeader(await rpc.call('chain_getBlockHash', number));
      expect(author.toString()).toBe(devPair('//Bob//stash').address);
    }
    expect((await read(4)).time).toBeLessThanOrEqual(Date.now());
  });
});
