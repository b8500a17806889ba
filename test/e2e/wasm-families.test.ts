// Real runtimes of each family on the built command, driven by an unmodified polkadot-js.
import { expandMetadata } from '@polkadot/types';
import { blake2AsHex, xxhashAsHex } from '@polkadot/util-crypto';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readMetadata } from '../../node/support/type-registry.ts';
import { fromHex } from '../../primitives/hex.ts';
import * as scale from '../../primitives/scale/index.ts';
import { RpcClient, runLoam, startLoam, tempFolder } from '../support/node.ts';
import { connectApi, devPair, send } from '../support/polkadot-js.ts';
import {
  currentRuntime,
  noCurrentRuntimes,
  noPackagedRuntimes,
  packagedSpec,
  packagedSpecFile,
} from '../support/runtimes.ts';
import { savedAs } from '../support/toy-frame.ts';

const DAY = 86_400_000;
const [alice, zed] = [devPair('//Alice'), devPair('//Zed')];
const joined = (...parts) => `0x${parts.map((hex) => hex.replace('0x', '')).join('')}`;
const hexOf = (bytes) => Buffer.from(bytes).toString('hex');
const ACCOUNTS = joined(xxhashAsHex('System', 128), xxhashAsHex('Account', 128));
const FREE_BALANCES = joined(xxhashAsHex('Balances', 128), xxhashAsHex('FreeBalance', 128));

/** The spec with an account for Alice: another's, in the layout of its day, with 2^80 in it. */
function funded(name) {
  const spec = packagedSpec(name);
  const top = spec.genesis.raw.top ?? spec.genesis.raw[0];
  const saved = () => ['--chain', savedAs(`${name}.json`, JSON.stringify(spec))];
  if (name === 'kusama') {
    top[joined(FREE_BALANCES, blake2AsHex(alice.publicKey))] = joined('00'.repeat(10), '01', '00'.repeat(5));
    return saved();
  }
  const [, account] = Object.entries(top).find(([key]) => key.startsWith(ACCOUNTS) && key.length === 162);
  const balances = joined('00'.repeat(10), '01', '00'.repeat(53));
  const key = joined(ACCOUNTS, blake2AsHex(alice.publicKey, 128), hexOf(alice.publicKey));
  top[key] = joined(account.slice(0, -128), balances);
  return saved();
}

async function start(flags, ...more) {
  const base = ['--base-path', tempFolder()];
  const node = await startLoam(['--dev', ...flags, ...base, ...more]);
  onTestFinished(() => node.stop());
  const rpc = await RpcClient.connect(node.url);

  /** Stops the node, and runs its blocks again in another folder. */
  async function expectReplay() {
    await rpc.call('dev_setBlockBuildMode', 'Manual');
    const best = await rpc.call('chain_getBlockHash');
    expect((await node.stop()).stderr).not.toMatch(/Cannot seal|did not provide entropy/);
    const { stdout: input } = await runLoam(['export-blocks', '--dev', ...flags, ...base]);
    const { stderr } = await runLoam(['import-blocks', '--dev', ...flags, '-d', tempFolder()], { input });
    expect(stderr).toContain(`(${best}), finalized`);
  }
  return { node, rpc, expectReplay };
}

async function expectSteering(rpc) {
  const hashAt = (number) => rpc.call('chain_getBlockHash', number);
  const before = await rpc.call('dev_newBlock');
  const snapshot = await rpc.call('dev_snapshot');
  await rpc.call('dev_newBlock', { count: 2 });
  expect(await rpc.call('dev_revert', snapshot)).toBe(before);

  const date = Date.now() + DAY + 1234;
  expect(await rpc.call('dev_timeTravel', date)).toBeGreaterThanOrEqual(date);
  const replaced = await rpc.call('dev_newBlock', { count: 4 });
  const number = Number((await rpc.call('chain_getHeader')).number);
  expect(await rpc.call('dev_reorg', { depth: 1 })).toBe(await hashAt(number + 1));
  expect(await hashAt(number)).not.toBe(replaced);
}

async function expectTransfers(node, rpc, sessionKeyBytes) {
  const api = await connectApi(node.url);
  onTestFinished(() => api.disconnect());
  const { balances } = api.tx;
  const amount = 10n * (api.consts.balances.existentialDeposit.toBigInt() || 1n);
  const transfer = () => balances.transferKeepAlive(zed.address, amount);
  const free = async ({ address }) => (await api.query.system.account(address)).data.free.toBigInt();
  await rpc.call('dev_newBlock');

  // Mortal, and born in the best block.
  const born = await api.rpc.chain.getHeader();
  const era = api.createType('ExtrinsicEra', { current: born.number, period: 64 });
  const signed = (await transfer().signAsync(alice, { era, blockHash: born.hash })).toHex();
  expect(await rpc.call('system_dryRun', signed)).toBe('0x0000');
  const { partialFee, weight, class: kind } = await rpc.call('payment_queryInfo', signed);
  expect([kind, (weight.ref_time ?? weight) > 0]).toEqual(['normal', true]);
  // Runtimes from before metadata 14 have no such entry point.
  if (api.runtimeMetadata.version >= 14) {
    const parts = Object.values((await rpc.call('payment_queryFeeDetails', signed)).inclusionFee);
    expect(parts.reduce((sum, part) => sum + BigInt(part), 0n)).toBe(BigInt(partialFee));
  }
  const { new: written } = await rpc.call('dev_dryRun', { extrinsic: signed });
  // With old metadata a balance is shown as seven digits and a unit.
  const leading = (number) => String(number).replace(/\D/g, '').slice(0, 7);
  expect(Object.values(written.system.account).map(({ data }) => leading(data.free))).toContain(
    leading(amount),
  );

  await rpc.call('author_submitExtrinsic', signed);
  expect(await rpc.call('system_accountNextIndex', alice.address)).toBe(1);
  await rpc.call('dev_newBlock');
  expect([await free(zed), await rpc.call('author_pendingExtrinsics')]).toEqual([amount, []]);

  await rpc.call('dev_setBlockBuildMode', 'Instant');
  await send(transfer(), alice);
  await rpc.call('dev_setBlockBuildMode', 'Manual');
  expect(await free(zed)).toBe(2n * amount);

  if (sessionKeyBytes) {
    const keys = await rpc.call('author_rotateKeys');
    expect([keys.length / 2 - 1, await rpc.call('author_hasSessionKeys', keys)]).toEqual([
      sessionKeyBytes,
      true,
    ]);
  }
  await api.disconnect();
}

const MANUAL = ['--sealing', 'manual', '--finality-lag', '2'];

async function journey(_, family, sessionKeyBytes, flags) {
  const { node, rpc, expectReplay } = await start(flags(), ...MANUAL);
  await node.waitFor(/in Wasm/);
  expect(node.output).toContain(`in Wasm: ${family}`);
  await expectTransfers(node, rpc, sessionKeyBytes);
  await expectSteering(rpc);
  await expectReplay();
}

describe.skipIf(noPackagedRuntimes)('live chains as they began', () => {
  test.each([
    ['polkadot', '0x91b171bb158e2d3848fa23a9f1c25182fb8e20313b2c1eb49219da7a70ce90c3'],
    ['kusama', '0xb0a8d493285c2df73290dfb7e61f870f17b41801197a149ca93654499ea3dafe'],
    ['westend', '0xe143f23803ac50e8f6f8e62695d1ce9e4e1d68aa36c1cd2cfd15340213f3423e'],
  ])(
    '%s has its real genesis hash, and goes on from it with no key of its validators',
    async (name, hash) => {
      const { rpc } = await start(['--chain', packagedSpecFile(name)], ...MANUAL);
      expect(await rpc.call('chain_getBlockHash', 0)).toBe(hash);
      await expectSteering(rpc);
      expect(Object.keys(await rpc.call('babe_epochAuthorship')).length).toBeGreaterThan(1);
    },
  );

  test.each([
    ['Westend', 'a relay chain', 160, () => funded('westend')],
    ['Rococo', 'a relay chain', 225, () => funded('rococo')],
    ['Statemine', 'parachain 1000', 32, () => funded('statemine')],
  ])('%s takes transfers, is steered, and replays', journey);

  // At their start both refused transfers by a rule of their own, which only a valid signature reaches.
  test.each(['polkadot', 'kusama'])(
    'the pool asks the first runtime of %s in the way of its day',
    async (name) => {
      const { node, rpc } = await start(funded(name), ...MANUAL);
      const api = await connectApi(node.url);
      onTestFinished(() => api.disconnect());
      await rpc.call('dev_newBlock');
      const born = await api.rpc.chain.getHeader();
      const options = {
        era: api.createType('ExtrinsicEra', { current: 1, period: 64 }),
        blockHash: born.hash,
        nonce: 0,
      };
      const signed = async (call) => (await call.signAsync(alice, options)).toHex();
      const transfer = await signed(api.tx.balances.transfer(zed.address, 10n ** 13n));
      await expect(rpc.call('author_submitExtrinsic', transfer)).rejects.toThrow('Custom error: 2');
      const { weight, partialFee } = await rpc.call('payment_queryInfo', transfer);
      expect([typeof weight, BigInt(partialFee) > 0n]).toEqual(['number', true]);
      const remark = await signed(api.tx.system.remark('0x01'));
      await rpc.call('author_submitExtrinsic', remark);
      expect((await rpc.call('chain_getBlock', await rpc.call('dev_newBlock'))).block.extrinsics).toContain(
        remark,
      );
    },
  );

  test("Westmint's shell is a parachain with no authors and no time", async () => {
    const { rpc, expectReplay } = await start(['--chain', packagedSpecFile('westmint')], ...MANUAL);
    await expectSteering(rpc);
    await expectReplay();
  });
});

describe.skipIf(noCurrentRuntimes)('current runtimes', () => {
  const spec = (name) => () => ['--chain', currentRuntime(name)];
  const assetHub = () => ['--runtime', currentRuntime('asset-hub-kusama.wasm'), '--dev-stakers', '4,8'];

  test.each([
    ['Paseo', 'a relay chain', 193, spec('paseo-fast.json')],
    ["Kusama's Asset Hub", 'parachain 1000', 32, assetHub],
    ['The kitchensink', 'a BABE chain', 193, spec('kitchensink.json')],
    ['The parachain template', 'parachain 1000', 32, spec('parachain.json')],
    ['The minimal template', 'a chain with no consensus', 0, spec('minimal.json')],
  ])('%s takes transfers, is steered, and replays', journey);

  test("Substrate's test runtime, with no authority and a nonce of 64 bits, takes a transfer", async () => {
    const rich = `balances.balances=[["//Alice",${10n ** 18n}]]`;
    const { rpc, expectReplay } = await start([...spec('substrate-test.json')(), '--set', rich], ...MANUAL);
    const { metadata, registry } = readMetadata(fromHex(await rpc.call('state_getMetadata')));
    const call = expandMetadata(registry, metadata).tx.balances.transferAllowDeath(zed.publicKey, 10n ** 15n);
    // Of its extensions only the nonce and the metadata hash hold anything, and only the latter implies anything.
    const [extra, implied] = ['0000', '00'];
    const signature = alice.sign(fromHex(joined(call.toHex(), extra, implied)));
    const body = joined('84', hexOf(alice.publicKey), hexOf(signature), extra, call.toHex());
    const transfer = joined(hexOf(scale.bytes.encode(fromHex(body))));
    await rpc.call('author_submitExtrinsic', transfer);
    expect(await rpc.call('system_accountNextIndex', alice.address)).toBe(1);
    await rpc.call('dev_newBlock');
    const key = joined(ACCOUNTS, blake2AsHex(zed.publicKey, 128), hexOf(zed.publicKey));
    expect(await rpc.call('state_getStorage', key)).toContain(hexOf(scale.u64.encode(10n ** 15n)));
    await expectReplay();
  });

  test('a genesis that the runtime refuses, or that has no author, says why', async () => {
    const refusal = async (set) =>
      (await runLoam(['--dev', '--rpc-port', '0', ...spec('parachain.json')(), '--set', set])).stderr;
    expect(await refusal('parachainInfo.parachainId=true')).toMatch(/The genesis is refused: .*expected u32/);
    expect(await refusal('session.keys=[]')).toContain('no BABE or Aura authority');
  });

  test('a chain that began without --dev cannot become a dev chain', async () => {
    const flags = [...spec('paseo-fast.json')(), '-d', tempFolder()];
    await (await startLoam([...flags, '--no-prometheus', '--listen-addr', '/ip4/127.0.0.1/tcp/0'])).stop();
    expect((await runLoam(['--dev', '--rpc-port', '0', ...flags])).stderr).toContain('cannot become one');
  });
});
