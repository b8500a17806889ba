// Calls that never end or hoard memory, on the built command.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { runtimeFrom } from '../../cli/tools/runtime-builder/project.ts';
import { builtInRuntime, PACKAGE_ROOT } from '../../node/support/assets.ts';
import { concatBytes, utf8Encode } from '../../primitives/bytes.ts';
import { encodeAddress, pairFromSuri } from '../../primitives/crypto/index.ts';
import { twox_128 } from '../../primitives/hash.ts';
import { toHex } from '../../primitives/hex.ts';
import * as scale from '../../primitives/scale/index.ts';
import { LOAM, signerFor, transferCall } from '../../scripts/bench/senders.ts';
import { startNetwork } from '../support/network.ts';
import { RpcClient, runLoam, SMALL_HEAP, startLoam, tempFolder } from '../support/node.ts';
import { failure, request, watch } from '../support/rpc.ts';

const BANNED = 1012;
const [SPIN, HOARD_ARRAYS, HOARD_BUFFERS, LOOP_IN_HOOK, SPIN_IN_VALIDATION, LOOP_WHERE_TRACED] = [
  0, 1, 2, 3, 4, 5,
].map((index) => Uint8Array.of(50, index));
const TOUCHED = toHex(concatBytes(twox_128(utf8Encode('Runaway')), twox_128(utf8Encode('Touched'))));
const sudo = (call) => concatBytes(Uint8Array.of(13, 0), call);
const batch = (...calls) =>
  concatBytes(Uint8Array.of(12, 0), scale.compactU32.encode(calls.length), ...calls);
const setCode = (code) => concatBytes(Uint8Array.of(0, 2), scale.bytes.encode(code));

const [alice, bob, ...others] = ['Alice', 'Bob', 'Charlie', 'Dave', 'Eve', 'Ferdie'].map((name) =>
  pairFromSuri('sr25519', `//${name}`),
);
const TRANSFER = transferCall(alice.accountId, LOAM);
const bundle = path.join(tempFolder(), 'runtime.js');
fs.writeFileSync(bundle, await runtimeFrom(path.join(import.meta.dirname, 'fixtures', 'runaway')));
const nodes = [
  process.execPath,
  ...(process.env.LOAM_OTHER_NODES?.split(path.delimiter).filter(Boolean) ?? []),
];

/** Gives, once it is in the pool, the function that waits for `inBlock` or `invalid`. */
async function submit(rpc, transaction) {
  const statuses = await watch(rpc, 'author_submitAndWatchExtrinsic', transaction);
  return async () => {
    const last = (await statuses.until((status) => status === 'invalid' || status.inBlock)).at(-1);
    return last.inBlock ? 'inBlock' : last;
  };
}

/** Gives what the script prints. Its input ends once the runtime says that it loops. */
async function runEmbedded(execPath, script, runtime, TMPDIR) {
  const running = promisify(execFile)(execPath, ['--input-type=module', '-e', script, runtime], {
    cwd: PACKAGE_ROOT,
    env: { ...process.env, TMPDIR },
  });
  const { stdin, stderr } = running.child;
  stderr.on('data', (text) => text.includes('The loop begins') && stdin.end());
  return (await running).stdout;
}

describe('a dev chain', () => {
  const flags = ['--dev', '--set', 'babe.slotDuration=200', '--runtime', bundle, '--tx-time-limit', '450'];
  let node, rpc, sign;
  beforeAll(async () => {
    node = await startLoam(flags);
    rpc = await RpcClient.connect(node.url);
  });
  afterAll(() => node.stop());

  /** Signs from nonce 0, with nothing of the tests before. */
  async function afresh(mode) {
    const start = await rpc.call('dev_snapshot');
    onTestFinished(() => rpc.call('dev_revert', start));
    await rpc.call('dev_setBlockBuildMode', mode);
    sign = await signerFor(rpc);
    node.stderr = '';
  }
  afterEach(async () => expect(await rpc.call('state_getStorage', TOUCHED)).toBeNull());

  test.each(['Instant', 'Batch', 'Slots', 'Manual'])(
    'gives up a loop, bans it and goes on: %s',
    async (mode) => {
      await afresh(mode);
      const loop = sign(alice, SPIN);
      const ends = [await submit(rpc, loop), await submit(rpc, sign(bob, TRANSFER))];
      if (mode === 'Manual') await rpc.call('engine_createBlock', true, true);
      expect(await Promise.all(ends.map((end) => end()))).toEqual(['invalid', 'inBlock']);
      await node.waitFor(/warn .*Gave up on Runaway\.spin in transaction .*5Grw.*: .* ran for over 450 ms/);
      expect((await failure(rpc.call('author_submitExtrinsic', loop))).code).toBe(BANNED);
    },
  );

  test('gives up a loop that a control brings, and seals nothing', async () => {
    await afresh('Manual');
    const head = await rpc.call('chain_getBlockHash');
    await expect(rpc.call('dev_dispatch', { origin: 'root', call: toHex(SPIN) })).rejects.toThrow(
      'Gave up on the call',
    );
    await node.waitFor(/Gave up on Runaway\.spin in dev_dispatch: .* \(see --tx-time-limit\)/);
    const transactions = [sign(alice, batch(TRANSFER, SPIN, TRANSFER))];
    await expect(rpc.call('dev_newBlock', { transactions })).rejects.toThrow('ran for over 450 ms');
    await node.waitFor(/Gave up on Utility\.batch\(Balances\.transfer_keep_alive, Runaway\.spin\) in/);
    expect(await rpc.call('chain_getBlockHash')).toBe(head);
  });

  test('gives up a validation, alone or in a burst', async () => {
    await afresh('Manual');
    const lone = sign(alice, SPIN_IN_VALIDATION);
    await expect(rpc.call('author_submitExtrinsic', lone)).rejects.toThrow('ran for over 150 ms');
    await node.waitFor(/Gave up on Runaway\.spin_in_validation/);
    expect((await failure(rpc.call('author_submitExtrinsic', lone))).code).toBe(BANNED);

    const burst = others.map((sender, index) => sign(sender, index % 2 ? TRANSFER : SPIN_IN_VALIDATION));
    const results = await Promise.allSettled(burst.map((each) => rpc.call('author_submitExtrinsic', each)));
    expect(results.map(({ status }) => status)).toEqual(['rejected', 'fulfilled', 'rejected', 'fulfilled']);
  });

  test('leaves out an upgrade whose trial does not end', async () => {
    await afresh('Instant');
    const end = await submit(rpc, sign(alice, sudo(setCode(utf8Encode('for (;;);')))));
    expect(await end()).toBe('invalid');
    await node.waitFor(/Gave up on Sudo\.sudo\(System\.set_code\) .*New code did not load within/);
  });
});

test('hoards that together would fill the heap are each given up, and their block replays', async () => {
  const flags = (folder) => ['--dev', '--base-path', folder];
  const folder = tempFolder();
  const node = await startLoam(
    [...flags(folder), '--runtime', bundle, '--sealing=manual', '--tx-time-limit=60000'],
    {
      env: SMALL_HEAP,
    },
  );
  onTestFinished(() => node.stop());
  const rpc = await RpcClient.connect(node.url);
  const sign = await signerFor(rpc);
  const hoards = [...others.map((sender) => sign(sender, HOARD_ARRAYS)), sign(alice, HOARD_BUFFERS)];
  const ends = await Promise.all([...hoards, sign(bob, TRANSFER)].map((each) => submit(rpc, each)));
  await rpc.call('dev_newBlock');
  expect(await Promise.all(ends.map((end) => end()))).toEqual([...hoards.map(() => 'invalid'), 'inBlock']);
  await node.waitFor(/Gave up on Runaway\.hoard_arrays .* MiB of memory/);
  await node.waitFor(/Gave up on Runaway\.hoard_buffers .* MiB of memory/);

  await expect(rpc.call('state_call', 'RunawayApi_hoard', '0x')).rejects.toThrow('took over 1024 MiB');
  // A look-up that loops leaves the node's thread for the worker.
  rpc.call('payment_queryInfo', sign(alice, SPIN_IN_VALIDATION)).catch(() => {});
  expect(await rpc.call('system_accountNextIndex', encodeAddress(bob.accountId))).toBe(1);
  expect((await node.stop()).code).toBe(0);
  expect(await runLoam(['check-block', ...flags(folder), '1'])).toMatchObject({ code: 0 });
});

test('the built-in runtime is held to the time limit too', async () => {
  const node = await startLoam(['--dev', '--sealing=manual', '--tx-time-limit=1']);
  onTestFinished(() => node.stop());
  const rpc = await RpcClient.connect(node.url);
  const dispatch = (count) =>
    rpc.call('dev_dispatch', {
      origin: toHex(bob.accountId),
      call: toHex(batch(...Array(count).fill(TRANSFER))),
    });
  await expect(dispatch(10_000)).rejects.toThrow('ran for over 1 ms');
  expect(await dispatch(1)).toMatchObject({ success: true });
});

describe.each(nodes)('under %s', (execPath) => {
  test('a signal ends a node whose hook loops, and its data is removed', async () => {
    const TMPDIR = tempFolder();
    // An idle block would enter the loop before the dispatch is answered.
    const args = ['--dev', '--sealing=manual', '--runtime', bundle];
    const node = await startLoam(args, { execPath, env: { TMPDIR } });
    onTestFinished(() => node.stop('SIGKILL'));
    const rpc = await RpcClient.connect(node.url);
    await rpc.call('dev_dispatch', { origin: 'root', call: toHex(LOOP_IN_HOOK) });
    rpc.call('dev_newBlock').catch(() => {});
    await node.waitFor(/The loop begins/);
    const { code, stderr } = await node.stop('SIGINT');
    expect(stderr).toMatch(/Stopped\n$/);
    expect([code, fs.readdirSync(TMPDIR)]).toEqual([0, []]);
  });

  test('an embedded chain gives up a loop, and stops while its hook loops', async () => {
    const script = `
      const { startDevChain } = await import('loam-chain/testing');
      const chain = await startDevChain({ runtime: process.argv[1], sealing: 'manual', args: ['--tx-time-limit', '200'] });
      const dispatch = (call) => chain.dispatch({ origin: 'root', call });
      console.log(await dispatch('${toHex(SPIN)}').catch((error) => error.message));
      console.log((await dispatch('${toHex(LOOP_IN_HOOK)}')).success);
      chain.newBlock().catch(() => {});
      for await (const _ of process.stdin);
      await chain.stop();`;
    const TMPDIR = tempFolder();
    expect(await runEmbedded(execPath, script, bundle, TMPDIR)).toMatch(
      /^Gave up on the call: .* ran for over 200 ms\ntrue\n$/,
    );
    expect(fs.readdirSync(TMPDIR)).toEqual([]);
  });
});

// The builder refuses promises, so these are added to a finished bundle.
const endless = `;{
    const { hostVersion, load } = loamRuntime;
    loamRuntime = { hostVersion, load(host, parameters) {
      const instance = load(host, parameters);
      return { call(name, input) {
        if (name === 'AccountNonceApi_account_nonce') {
          host.log('warn', 'runaway', 'The loop begins');
          (async () => { for (;;) await 0; })();
        }
        return instance.call(name, input);
      } };
    } };
  }`;
const promising = path.join(tempFolder(), 'runtime.js');
fs.writeFileSync(promising, concatBytes(builtInRuntime(), utf8Encode(`\n${endless}`)));

test.concurrent('an embedded chain that promises keep from ever answering is ended by force', async () => {
  const script = `
    const { startDevChain } = await import('loam-chain/testing');
    const chain = await startDevChain({ runtime: process.argv[1] });
    const body = JSON.stringify(${JSON.stringify(request('system_accountNextIndex', [encodeAddress(alice.accountId)]))});
    const headers = { 'content-type': 'application/json' };
    fetch(chain.url.replace('ws', 'http'), { method: 'POST', headers, body }).catch(() => {});
    for await (const _ of process.stdin);
    await chain.stop().catch((error) => console.log(error.message));`;
  expect(await runEmbedded(process.execPath, script, promising, tempFolder())).toContain('ended by force');
});

test.concurrent('a signal ends a node that promises keep from ever answering', async () => {
  const node = await startLoam(['--dev', '--runtime', promising], { env: { TMPDIR: tempFolder() } });
  const rpc = await RpcClient.connect(node.url);
  rpc.call('state_call', 'AccountNonceApi_account_nonce', toHex(alice.accountId)).catch(() => {});
  await node.waitFor(/The loop begins/);
  const { code, signal, stderr } = await node.stop('SIGHUP');
  expect(stderr).toContain('does not answer, so it ends at once');
  expect(signal ?? code).toBeOneOf([1, 'SIGKILL']);
});

test.concurrent('validators give up a loop and go on, and a signal ends a node whose import loops', async () => {
  const network = await startNetwork({
    validators: ['alice', 'bob'],
    args: ['--runtime', bundle],
    slotMs: 200,
  });
  try {
    const validators = [...network.nodes];
    const follower = await network.add('follower', ['-lrunaway=trace']);
    const rpc = await RpcClient.connect(follower.url);
    const sign = await signerFor(rpc);
    await network.untilBest(1);
    await rpc.call('author_submitExtrinsic', sign(alice, SPIN));
    for (const { process } of validators)
      await process.waitFor(/Gave up on Runaway\.spin .* ran for over 1000 ms/);
    expect(await (await submit(rpc, sign(others[0], TRANSFER)))()).toBe('inBlock');

    await rpc.call('author_submitExtrinsic', sign(bob, LOOP_WHERE_TRACED));
    await follower.process.waitFor(/The loop begins/);
    const { code, stderr } = await follower.process.stop('SIGTERM');
    expect([code, stderr]).toEqual([0, expect.stringMatching(/Stopped\n$/)]);
  } finally {
    await network.stop();
  }
});
