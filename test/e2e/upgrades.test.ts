import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { runtimeFrom } from '../../cli/tools/runtime-builder/project.ts';
import { copyChain } from '../../cli/tools/runtime-builder/state-copy.ts';
import { toHex } from '../../primitives/hex.ts';
import loamRuntime from '../../runtime/runtime.ts';
import { project, writeFiles } from '../cli/tools/runtime-builder/support.ts';
import { startNetwork } from '../support/network.ts';
import { RpcClient, runLoam, startLoam, tempFolder } from '../support/node.ts';
import { connectApi, devPair, errorName, send } from '../support/polkadot-js.ts';

const alice = devPair('//Alice');
const BUILT_IN = loamRuntime.version.specVersion;
const MIGRATION =
  "onRuntimeUpgrade() { log.info('Migrating'); storage.count.mutate((count) => count + 1); },";
const PATIENT = { timeout: 60_000 };
const upgrade = (url, source, ...flags) =>
  runLoam(['upgrade', source, '--url', url, '--suri', '//Alice', ...flags]);

async function started(args) {
  const node = await startLoam(['--dev', ...args]);
  const api = await connectApi(node.url);
  const version = async () => (await api.rpc.state.getRuntimeVersion()).specVersion.toNumber();
  return { node, api, version, stop: () => api.disconnect().then(() => node.stop()) };
}

describe('a dev chain', () => {
  let chain;
  beforeAll(async () => {
    chain = await started(['--dev-stakers', '0,150', '--set', 'staking.maxNominations=20']);
  });
  afterAll(() => chain.stop());

  async function setCode(code) {
    const { tx } = chain.api;
    const [result] = (await send(tx.sudo.sudo(tx.system.setCode(toHex(code))), alice)).findRecord(
      'sudo',
      'Sudid',
    ).event.data;
    return result.isOk ? 'Ok' : errorName(result.asErr);
  }

  test('refuses what is no runtime, has another name or no higher version', async () => {
    const built = (version) => runtimeFrom(project({ version }));
    expect(await setCode(Uint8Array.of(0, 0x61, 0x73, 0x6d))).toBe('System.FailedToExtractRuntimeVersion');
    expect(await setCode(await built("specName: 'other', specVersion: 101"))).toBe('System.InvalidSpecName');
    expect(await setCode(await built(`specVersion: ${BUILT_IN}`))).toBe('System.SpecVersionNeedsToIncrease');
  });

  test.each(
    [
      [
        "Mine's migration failed: no good\n\\s+at onRuntimeUpgrade \\(pallets/mine.ts:5:",
        { body: "onRuntimeUpgrade() { throw new Error('no good'); }" },
      ],
      [
        "Mine's invariant failed: it counts 1",
        {
          body: `${MIGRATION} invariants() { invariant(storage.count.get() === 0, 'it counts ' + storage.count.get()); }`,
        },
      ],
      [`must be above the chain's ${BUILT_IN}`, { version: `specVersion: ${BUILT_IN}` }],
      ['babe.epochDuration: genesis set it for good, to 10', {}, ['--set', 'babe.epochDuration=20']],
      ['mine.sise: unknown key', {}, ['--set', 'mine.sise=2']],
      ["the chain's sudo key is 5Grw", {}, ['--suri', '//Bob']],
    ].map(([message, parts, flags = []]) => ({ message, parts, flags })),
  )('loam upgrade sends nothing: $message', async ({ message, parts, flags }) => {
    const nonce = async () => (await chain.api.rpc.system.accountNextIndex(alice.address)).toNumber();
    const before = await nonce();
    const { code, stderr } = await upgrade(chain.node.url, project(parts), ...flags);
    expect(stderr).toMatch(new RegExp(message));
    expect([code, await chain.version(), await nonce()]).toEqual([1, BUILT_IN, before]);
  });

  test('its state is copied whole, across pages, up to a bound', async () => {
    const rpc = await RpcClient.connect(chain.node.url);
    onTestFinished(() => rpc.close());
    const { storage, hash } = await copyChain(rpc);
    expect(storage.size).toBeGreaterThan(1000);
    expect(storage.size).toBe((await rpc.call('state_getKeys', '0x', toHex(hash))).length);
    await expect(copyChain(rpc, 1000)).rejects.toThrow('over 1000 bytes');
  });

  test('takes an uploaded bundle, keeps its parameters, and tells subscribers', async () => {
    const { api } = chain;
    const old = await api.rpc.chain.getBlockHash();
    const oldMetadata = await api.rpc('state_getMetadata', old.toHex());
    expect(await setCode(await runtimeFrom(project({ body: MIGRATION })))).toBe('Ok');
    await vi.waitFor(() => expect(api.query.mine).toBeDefined(), PATIENT);
    await api.rpc('dev_newBlock', { count: 3 });
    expect([(await api.query.mine.count()).toNumber(), api.consts.staking.maxNominations.toNumber()]).toEqual(
      [1, 20],
    );
    const unchanged = async (...at) => (await api.rpc('state_getMetadata', ...at)) === oldMetadata;
    expect([await unchanged(old.toHex()), await unchanged()]).toEqual([true, false]);
  });

  test('loam upgrade changes parameters, and is not stopped by what was wrong before', async () => {
    const { api, node } = chain;
    await api.rpc('dev_setStorage', [
      [api.query.balances.totalIssuance.key(), `0x${'11'.repeat(12)}00000000`],
    ]);
    const folder = project({ version: 'specVersion: 102' });
    const dry = await runLoam(['upgrade', folder, '--url', node.url, '--dry-run']);
    expect(dry.stdout + dry.stderr).toContain("As before the upgrade: Balances's invariant failed");
    expect([dry.code, await chain.version()]).toEqual([0, 101]);
    expect((await upgrade(node.url, folder, '--set', 'mine.size=9')).stdout).toContain(
      'from version 101 to 102',
    );
    await vi.waitFor(() => expect(api.consts.mine.size.toNumber()).toBe(9), PATIENT);
    expect(api.consts.staking.maxNominations.toNumber()).toBe(20);
  });
});

test('--watch applies each good edit, survives each broken one, and catches a stored chain up', async () => {
  const folder = project({ body: MIGRATION });
  const stored = ['--runtime', folder, '--base-path', tempFolder()];
  const { node, api, version, stop } = await started([...stored, '--watch']);
  onTestFinished(stop);
  const broken = [
    [{ body: 'oops(' }, /pallets\/mine\.ts:6: Expected/],
    [{ top: "throw new Error('at load');" }, /does not load: at load/],
    [{ body: "onFinalize() { throw new Error('in a hook'); }" }, /Mine's onFinalize failed: in a hook/],
  ];
  for (const [parts, message] of broken) {
    project(parts, folder);
    await node.waitFor(message);
  }
  await api.rpc('dev_newBlock');
  expect(await version()).toBe(101);

  // A file in a new folder, saved as editors do: written beside, then renamed.
  project(
    {
      top: "import { step } from '../lib/step.ts';",
      body: 'onRuntimeUpgrade() { storage.count.mutate((count) => count + step); }',
    },
    folder,
  );
  await node.waitFor(/Could not resolve/);
  for (const [step, next] of [
    [10, 102],
    [100, 103],
  ]) {
    writeFiles(folder, { 'lib/step.tmp': `export const step = ${step};` });
    fs.renameSync(path.join(folder, 'lib/step.tmp'), path.join(folder, 'lib/step.ts'));
    await node.waitFor(new RegExp(`Upgraded to version ${next}`));
  }
  expect((await api.query.mine.count()).toNumber()).toBe(110);
  expect((await stop()).code).toBe(0);

  project({}, folder);
  for (const [flags, message] of [
    [[], /stored chain runs other code/],
    [['--watch'], /Upgraded to version 104/],
  ]) {
    const again = await startLoam(['--dev', ...stored, ...flags]);
    await again.waitFor(message);
    await again.stop();
  }
});

test('--watch says what it lacks', async () => {
  expect((await runLoam(['--dev', '--watch'])).stderr).toContain('--watch needs --runtime');
  const { code, stderr } = await runLoam([
    '--dev',
    '--rpc-port',
    '0',
    '--set',
    'devControls.enabled=false',
    '--runtime',
    project(),
    '--watch',
  ]);
  expect([code, stderr]).toEqual([1, expect.stringContaining('this node serves none')]);
});

test('the recipes run as one chain, whose calls and types polkadot-js decodes', async () => {
  const { node, api, stop } = await started([
    '--runtime',
    'runtime/recipes',
    '--set',
    'club.shares=[["//Alice",3]]',
    '-lgreetings=debug',
  ]);
  onTestFinished(stop);
  const route = { start: { x: -1, y: 2 }, stops: [{ x: 3, y: 4 }], lengthInMetres: 5 };
  const { tx, query } = api;
  const calls = [
    tx.hello.sayHello(),
    tx.structs.setRoute(route),
    tx.enums.draw('Red', { Box: { width: 2, height: 3 } }),
    tx.linkedMap.insert(7, 8),
    tx.groups.score(1, 2, 3),
    tx.pledge.putUp(5),
    tx.pledge.save(6),
  ];
  const result = await send(tx.utility.batchAll(calls), alice);
  expect(result.findRecord('enums', 'Drawn').event.data.toJSON()).toEqual([
    'Red',
    { box: { width: 2, height: 3 } },
    6,
  ]);
  expect((await query.structs.routes(alice.address)).toJSON()).toEqual(route);
  expect([
    (await query.balances.holds(alice.address)).toHuman(),
    (await query.balances.freezes(alice.address)).toHuman(),
  ]).toEqual([[{ id: { Pledge: 'Surety' }, amount: '5' }], [{ id: { Pledge: 'Savings' }, amount: '6' }]]);
  expect((await api.call.linkedMapApi.entries()).toJSON()).toEqual([[7, 8]]);
  expect((await query.groups.scores.keys(1, 2)).map(({ args }) => args.map(String))).toEqual([
    ['1', '2', alice.address],
  ]);
  expect([(await query.club.totalShares()).toNumber(), api.consts.eveningList.capacity.toNumber()]).toEqual([
    103, 3,
  ]);
  await node.waitFor(/greetings: One more/);
  expect(node.output).not.toContain('Hello from the runtime');

  const client = await RpcClient.connect(node.url);
  onTestFinished(() => client.close());
  await client.call('author_submitExtrinsic', tx.heartbeat.beat(1).toHex());
  await vi.waitFor(async () => expect((await query.heartbeat.beats()).toNumber()).toBe(1), PATIENT);
});

test('four nodes upgrade in step, migrate once, and a fresh one syncs across it', {
  timeout: 300_000,
}, async () => {
  const bundle = path.join(tempFolder(), 'runtime.js');
  await runLoam(['build-runtime', '--output', bundle], { cwd: project({ body: MIGRATION }) });
  const network = await startNetwork({ slotMs: 1000, epochSlots: 6 });
  onTestFinished(() => network.stop());
  await network.untilFinalized(1);

  const { stdout, stderr } = await upgrade(network.nodes[0].url, bundle);
  const included = Number(/to 101 in block #(\d+)/.exec(stdout)?.[1]);
  expect(included, stderr).toBeGreaterThan(1);
  // More than an epoch, so that a session has changed under the new code.
  const later = included + 7;
  await network.untilFinalized(later);
  const late = await network.add('late');
  await network.untilFinalized(later);

  const api = await connectApi(late.url);
  onTestFinished(() => api.disconnect());
  const hash = await late.hashAt(later);
  expect((await (await api.at(hash)).query.mine.count()).toNumber()).toBe(1);
  expect((await api.at(await late.hashAt(included))).query.mine).toBeUndefined();
  for (const node of network.nodes)
    expect(await node.call('state_getRuntimeVersion', hash)).toMatchObject({ specVersion: 101 });
  expect(late.output.match(/Migrating/g)).toHaveLength(1);
});
