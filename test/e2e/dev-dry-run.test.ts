// Chopsticks' methods for looking into a chain, which change nothing.
import { hexToU8a } from '@polkadot/util';
import { validateProofs } from '@polkadot-api/substrate-bindings';
import { patch } from 'jsondiffpatch';
import { describe, expect, it } from 'vitest';
import { alice, bob, stashes, useDevNode } from '../support/dev-node.ts';
import { runLoam } from '../support/node.ts';
import { devPair, LOAM } from '../support/polkadot-js.ts';
import { failure } from '../support/rpc.ts';

const { node, api, rpc, best, seal, now, transfer } = await useDevNode();
const bobsKey = api.query.system.account.key(bob.address);
const dryRun = (options) => rpc.call('dev_dryRun', options);

describe('dev_dryRun', () => {
  it('gives the raw writes that a block then makes, and seals nothing', async () => {
    const at = await seal();
    const extrinsic = (await transfer()).toHex();
    const writes = await dryRun({ extrinsic, raw: true });
    expect([await best(), await rpc.call('author_pendingExtrinsics')]).toEqual([1, []]);
    await rpc.call('dev_newBlock', { transactions: [extrinsic] });
    for (const key of [bobsKey, api.query.system.account.key(alice.address)]) {
      expect(writes).toContainEqual([key, await rpc.call('state_getStorage', key)]);
    }
    expect(await dryRun({ extrinsic, raw: true, at })).toEqual(writes);
    expect(await failure(dryRun({ extrinsic }))).toMatchObject({
      code: 1,
      message: 'The extrinsic is not valid: Stale',
    });
  });

  it('gives the old and new values by name, and the delta between them, for a call from any account', async () => {
    await seal();
    const call = api.tx.balances.transferKeepAlive(bob.address, LOAM).method.toHex();
    const result = await dryRun({ extrinsic: { call, address: devPair('//Charlie').address } });
    const freeIn = (tree) => tree.system.account[bob.address].data.free;
    expect([freeIn(result.old), freeIn(result.new)]).toEqual([
      String(1_000_000n * LOAM),
      String(1_000_001n * LOAM),
    ]);
    expect(result.new.system.events.map(({ event }) => event.method)).toContain('Transfer');
    result.old.system.events = [];
    expect(patch(result.old, result.delta)).toEqual(result.new);
  });

  it('checks a signature that is given, and names what it cannot honour', async () => {
    const forged = (await transfer()).toU8a();
    forged[40] ^= 1;
    const extrinsic = `0x${Buffer.from(forged).toString('hex')}`;
    await expect(dryRun({ extrinsic })).rejects.toThrow('not valid: BadProof');
    await expect(dryRun({ extrinsic: { call: '0x0303', address: '//Bob' } })).rejects.toThrow(
      'options.extrinsic.call',
    );
    await expect(dryRun({ extrinsic, html: true })).rejects.toThrow('options.html is not offered');
    for (const method of ['dev_dryRun', 'dev_newBlock']) {
      await expect(rpc.call(method, { dmp: [{ sentAt: 1, msg: '0x00' }] })).rejects.toThrow('no relay chain');
    }
  });
});

it('dev_runBlock gives each step of a stored block, and together they are its changes', async () => {
  // Block 11 begins a session.
  const parent = await seal(10);
  await (await transfer()).send();
  const hash = await seal();
  const { block } = await rpc.call('chain_getBlock', hash);
  const options = { block, includeParsed: true, includeBlockDetails: true };
  const { phases, blockDetails } = await rpc.call('dev_runBlock', { ...options, parent });
  const last = block.extrinsics.length - 1;
  expect(phases.map(({ phase }) => phase)).toEqual([
    'Initialization',
    ...block.extrinsics.keys(),
    'Finalization',
  ]);

  const values = new Map(
    phases.flatMap(({ storageDiff }) => storageDiff.map(({ raw }) => [raw.key, raw.value])),
  );
  expect(values.has(api.query.session.currentIndex.key())).toBe(true);
  const [{ changes }] = await rpc.call('state_queryStorageAt', [...values.keys()], hash);
  expect([...values]).toEqual(changes);
  expect(phases[1 + last].storageDiff.find(({ raw }) => raw.key === bobsKey).parsed).toEqual({
    section: 'system',
    method: 'account',
    key: [bob.address],
    value: (await api.query.system.account(bob.address)).toJSON(),
  });

  expect(blockDetails.timestamp).toBe(String(await now()));
  const stored = await api.query.system.events();
  expect(blockDetails.events.map(({ method }) => method)).toEqual(
    Array.from(stored, ({ event }) => event.method),
  );
  expect(blockDetails.events.find(({ method }) => method === 'Transfer')).toMatchObject({
    phase: last,
    argObj: { from: alice.address, to: bob.address, amount: Number(LOAM) },
  });
  expect(blockDetails.extrinsics.at(-1)).toMatchObject({
    section: 'balances',
    method: 'transferKeepAlive',
    argObj: { dest: { id: bob.address } },
    success: true,
  });
  expect((await rpc.call('dev_runBlock', options)).phases).toEqual(phases);
  expect(await best()).toBe(11);
});

it("dev_runBlock gives the runtime's log lines", async () => {
  await rpc.call('dev_dispatch', { origin: stashes[1], call: api.tx.session.purgeKeys().method.toHex() });
  const { hash } = await rpc.call('dev_advance', { sessions: 1 });
  const { block } = await rpc.call('chain_getBlock', hash);
  expect((await rpc.call('dev_runBlock', { block })).phases[0].logs).toEqual([
    {
      level: 2,
      target: 'runtime::session',
      message: expect.stringContaining(`${stashes[1]} has no session keys`),
    },
  ]);
});

it('dev_getReadProof adds the root that the proof leads to', async () => {
  const at = await seal();
  const { stateRoot, ...proof } = await rpc.call('dev_getReadProof', [bobsKey]);
  expect(proof).toEqual(await rpc.call('state_getReadProof', [bobsKey], at));
  expect(stateRoot).toBe(validateProofs(proof.proof.map((each) => hexToU8a(each))).rootHash);
});

it('dev_setRuntimeLogLevel decides what the runtime logs, whatever the filter, until that is reset', async () => {
  let senders = 0;
  /** The runtime logs a refusal at level 3. The node's own next line shows that it has been written. */
  async function logsARefusal() {
    const sender = devPair(`//Penniless//${senders++}`);
    await failure(
      rpc.call(
        'author_submitExtrinsic',
        (await api.tx.system.remark('').signAsync(sender, { era: 0, nonce: 0 })).toHex(),
      ),
    );
    await node.waitFor(new RegExp(`…${(await seal()).slice(-4)}`));
    return node.output.includes(sender.address);
  }
  expect(await runLoam(['dev', 'set-runtime-log-level', '2', '--url', node.url])).toMatchObject({ code: 0 });
  expect(await logsARefusal()).toBe(false);
  await rpc.call('system_addLogFilter', 'runtime::executive=off');
  await rpc.call('dev_setRuntimeLogLevel', 3);
  expect(await logsARefusal()).toBe(true);
  await rpc.call('dev_setRuntimeLogLevel', 0);
  expect(await logsARefusal()).toBe(false);
  await rpc.call('system_resetLogFilter');
  expect(await logsARefusal()).toBe(true);
  await expect(rpc.call('dev_setRuntimeLogLevel', 6)).rejects.toThrow(
    'level must be a whole number from 0 to 5',
  );
});
