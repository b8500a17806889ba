import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { withNode } from '../../scripts/with-node.ts';
import { startNetwork } from '../support/network.ts';
import { runLoam, tempFolder } from '../support/node.ts';
import { connectApi, devPair } from '../support/polkadot-js.ts';

const dev = (basePath) => ['--dev', '--base-path', basePath];

async function succeed(args, options?) {
  const exit = await runLoam(args, options);
  expect(exit.code, exit.stderr).toBe(0);
  return exit;
}

async function refusal(args, options?) {
  const { code, stdout, stderr } = await runLoam(args, options);
  expect({ code, stdout }, stderr).toEqual({ code: 1, stdout: '' });
  return stderr;
}

const chainInfo = async (flags) => JSON.parse((await succeed(['chain-info', ...flags])).stdout);

const withManualNode = (flags, use) => withNode([...flags, '--sealing', 'manual'], use);

function copyOf(basePath) {
  const copy = tempFolder();
  fs.cpSync(basePath, copy, { recursive: true });
  return copy;
}

describe('a dev chain with a transfer, a restart and an era change', () => {
  let basePath;
  let head;
  let hashes;
  let lines;

  beforeAll(async () => {
    basePath = tempFolder();
    const before = await withManualNode(dev(basePath), async (client, node) => {
      const api = await connectApi(node.url);
      await api.tx.balances
        .transferKeepAlive(devPair('//Bob').address, 12_345n)
        .signAndSend(devPair('//Alice'));
      await api.disconnect();
      return client.call('dev_newBlock', { count: 3 });
    });
    await withManualNode(dev(basePath), async (client) => {
      expect(await client.call('chain_getFinalizedHead')).toBe(before);
      head = await client.call('dev_advance', { eras: 1 });
      hashes = await client.call('chain_getBlockHash', [...Array(head.number + 1).keys()]);
      expect(hashes[3]).toBe(before);
    });
    lines = (await succeed(['export-blocks', ...dev(basePath)])).stdout.trimEnd().split('\n');
  });

  test('chain-info names its ends', async () => {
    expect(await chainInfo(dev(basePath))).toEqual({
      best_hash: head.hash,
      best_number: head.number,
      genesis_hash: hashes[0],
      finalized_hash: head.hash,
      finalized_number: head.number,
    });
  });

  test('its blocks, run again from genesis, give the same roots', async () => {
    expect(lines.map((line) => JSON.parse(line).block.header.parentHash)).toEqual(hashes.slice(0, -1));
    expect(JSON.parse(lines[0]).block.extrinsics.length).toBeGreaterThan(
      JSON.parse(lines[1]).block.extrinsics.length,
    );
    const fresh = dev(tempFolder());
    const file = path.join(tempFolder(), 'blocks.bin');
    await succeed(['export-blocks', file, '--binary', '--to', '5', ...dev(basePath)]);
    expect((await succeed(['import-blocks', file, '--binary', ...fresh])).stderr).toContain(
      `Best #5 (${hashes[5]})`,
    );
    expect((await succeed(['import-blocks', ...fresh], { input: lines.join('') })).stderr).toContain(
      `Imported ${head.number - 5} blocks and passed over 5 already known. Best #${head.number} (${head.hash})`,
    );
  });

  test('an import stops at a forged seal or a changed body, and keeps what came before', async () => {
    const fresh = dev(tempFolder());
    const spoiled = (index, spoil) => {
      const entry = JSON.parse(lines[index]);
      spoil(entry.block);
      return { input: lines.with(index, JSON.stringify(entry)).join('\n') };
    };
    const dropTransfer = (block) => block.extrinsics.pop();
    expect(await refusal(['import-blocks', ...fresh], spoiled(0, dropTransfer))).toMatch(
      /block #1 .* is invalid.* the best is #0/,
    );
    const borrowSeal = ({ header }) =>
      header.digest.logs.splice(-1, 1, JSON.parse(lines[0]).block.header.digest.logs.at(-1));
    expect(await refusal(['import-blocks', ...fresh], spoiled(2, borrowSeal))).toMatch(
      /block #3 .*seal.* the best is #2/i,
    );
    expect(await refusal(['import-blocks', ...fresh], { input: lines[2] + lines[3].slice(0, 90) })).toMatch(
      /entry 2 of standard input: the file is cut short. Imported 1 block; the best is #3/,
    );
  });

  test('an import into another genesis shows both', async () => {
    const other = [...dev(tempFolder()), '--set', 'staking.validatorCount=3'];
    expect(await refusal(['import-blocks', ...other], { input: lines[0] })).toMatch(
      new RegExp(`genesis ${hashes[0]}, but this chain has 0x[0-9a-f]{64}`),
    );
  });

  test("export-state gives a chain spec whose genesis has the block's state root", async () => {
    const file = path.join(tempFolder(), 'state.json');
    fs.writeFileSync(file, (await succeed(['export-state', '2', ...dev(basePath)])).stdout);
    const header = await withManualNode(
      ['--chain', file, '--tmp', '--port', '0', '--no-prometheus'],
      (client) => client.call('chain_getHeader'),
    );
    expect(header.stateRoot).toBe(JSON.parse(lines[1]).block.header.stateRoot);
  });

  test('check-block takes a hash or a number', async () => {
    expect((await succeed(['check-block', head.hash, ...dev(basePath)])).stdout).toContain(
      `#${head.number} (${head.hash}) is valid`,
    );
    expect(await refusal(['check-block', '9999', ...dev(basePath)])).toContain(
      `no block #9999. The best is #${head.number}`,
    );
  });

  test('after a revert the chain goes on from the older block', async () => {
    const copy = dev(copyOf(basePath));
    expect((await succeed(['revert', String(head.number - 2), ...copy])).stderr).toContain(
      `Best #2 (${hashes[2]})`,
    );
    const header = await withManualNode(copy, async (client) =>
      client.call('chain_getHeader', await client.call('dev_newBlock')),
    );
    expect(header).toMatchObject({ number: '0x3', parentHash: hashes[2] });
  });

  test('a failed export leaves the file that was there', async () => {
    const copy = dev(copyOf(basePath));
    const folder = tempFolder();
    const file = path.join(folder, 'blocks.json');
    fs.writeFileSync(file, 'an older export');
    expect(await refusal(['export-blocks', file, '--blocks-pruning', '2', ...copy])).toMatch(
      /#1 is pruned.*Give --from \d+ or later/,
    );
    expect([fs.readdirSync(folder), fs.readFileSync(file, 'utf8')]).toEqual([
      ['blocks.json'],
      'an older export',
    ]);
  });
});

test('a mistyped base path gets no new chain', async () => {
  const basePath = tempFolder();
  expect(await refusal(['export-blocks', ...dev(basePath)])).toContain('There is no chain in');
  expect(fs.readdirSync(basePath)).toEqual([]);
});

test("a network's blocks import with their justifications, and revert stops at finality", async () => {
  const network = await startNetwork({ validators: ['alice', 'bob', 'charlie'], slotMs: 400, epochSlots: 4 });
  try {
    const [alice, bob] = network.nodes;
    await network.untilFinalized(5);
    await bob.kill();
    await network.untilBest((await alice.best()) + 2);
    await alice.kill('SIGINT');
    const source = [...network.chainArgs, '--base-path', alice.basePath];
    const fresh = [...network.chainArgs, '--base-path', tempFolder()];
    const before = await chainInfo(source);
    const { stdout: input } = await succeed(['export-blocks', ...source]);
    const justified =
      input
        .trimEnd()
        .split('\n')
        .findLastIndex((line) => JSON.parse(line).justifications) + 1;
    expect(justified).toBeGreaterThan(0);
    expect((await succeed(['import-blocks', ...fresh], { input })).stderr).toContain(
      `(${before.best_hash}), finalized #${justified}`,
    );

    expect((await succeed(['revert', ...source])).stderr).toContain(
      `The rest are final. Best #${before.finalized_number} (${before.finalized_hash})`,
    );
  } finally {
    await network.stop();
  }
});
