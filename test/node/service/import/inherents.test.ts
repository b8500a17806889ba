import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { runtimeFrom } from '../../../../cli/tools/runtime-builder/project.ts';
import { withSpecVersion } from '../../../../cli/tools/runtime-builder/spec-version.ts';
import { Trial } from '../../../../cli/tools/runtime-builder/trial.ts';
import { bytesKey, utf8Decode, utf8Encode } from '../../../../primitives/bytes.ts';
import { project } from '../../../cli/tools/runtime-builder/support.ts';
import { RpcClient, runLoam, startLoam, tempFolder } from '../../../support/node.ts';
import { openNode } from '../voting-chain.ts';

/** The slot's last digit picks the fault. */
const [SOUND, LACKING, WRONG, THROWING, HASTY] = [1000n, 1001n, 1002n, 1003n, 1004n];
const BODY = `calls: { mark: call({ index: 0, weight: 0n, args: { fault: scale.u64 }, run() {}, inherent: {
  required: true,
  create(data) {
    const fault = data.get('babeslot', scale.u64) % 10n;
    return fault === 1n ? undefined : { fault };
  },
  check({ fault }, data) {
    if (fault === 3n) throw new Error('it cannot tell');
    if (fault === 4n && data.get('timstap0', scale.u64) % 200n < 100n) return 'the slot is young';
    return fault === 2n ? 'it is wrong' : undefined;
  },
} }) }`;
const FAULTS = [
  [LACKING, 'Mine.mark: the block lacks it'],
  [WRONG, 'Mine.mark: it is wrong'],
  [THROWING, 'it cannot tell'],
];

let runtime;
beforeAll(async () => {
  runtime = await runtimeFrom(project({ body: BODY }));
});

const careless = (options) => openNode({ runtime, checksInherents: false, ...options });
const offer = (source, node, slot) =>
  node.consensus.importer.importBlock(
    source.download(source.author({ parent: source.chain.genesis, slot })),
    false,
  );

describe.each([
  ['local', 200],
  ['local', 60_000],
  ['dev', 200],
])('on the %s preset with slots of %i ms', (preset, slotMs) => {
  test('a block that breaks `required` or `check` is bad, and its author does not seal it', async () => {
    const [source, node] = [await careless({ preset, slotMs }), await openNode({ runtime, preset, slotMs })];
    for (const [slot, reason] of FAULTS) {
      expect(await offer(source, node, slot)).toEqual({
        type: 'badBlock',
        reason: expect.stringContaining(reason),
      });
      expect(() => node.author({ slot })).toThrow(reason);
    }
    expect(await offer(source, node, SOUND)).toEqual({ type: 'imported' });
  });
});

test('a block is put off only while a later clock would pass it', async () => {
  const now = vi.fn();
  const [source, node] = [await careless(), await openNode({ runtime, now })];
  now.mockReturnValue(Number(WRONG) * 200);
  expect((await offer(source, node, WRONG)).type).toBe('badBlock');
  const block = source.download(source.author({ parent: source.chain.genesis, slot: HASTY }));
  const outcomeAt = (ms) => {
    now.mockReturnValue(Number(HASTY) * 200 + ms);
    return node.consensus.importer.importBlock(block, false);
  };
  expect(await outcomeAt(99)).toEqual({
    type: 'deferred',
    reason: expect.stringContaining('the slot is young'),
  });
  // This clock would fail the check too, but the slot is over.
  expect(await outcomeAt(200)).toEqual({ type: 'imported' });
});

test('under host version 1 such blocks import, and only a timestamp far ahead is put off', async () => {
  const first = {
    runtime: utf8Encode(utf8Decode(runtime).replace('HOST_VERSION=2', 'HOST_VERSION=1')),
    slotMs: 100_000,
  };
  const now = vi.fn().mockReturnValue(1010 * 100_000);
  const [source, node] = [await openNode(first), await openNode({ ...first, now })];
  for (const [slot] of FAULTS) expect(await offer(source, node, slot)).toEqual({ type: 'imported' });
  const late = source.download(source.author({ slot: 1010n, lateBy: 30_001 }));
  expect((await node.consensus.importer.importBlock(late, false)).type).toBe('deferred');
});

test('the built-in runtime needs no such call, since its timestamp must lie in the slot to run at all', async () => {
  const { chain, author } = await openNode();
  expect(chain.checksInherents(chain.genesis.hash)).toBe(false);
  expect(() => author({ lateBy: 200 })).toThrow('BadMandatory');
});

test("an upgrade's trial stops code whose next block would be refused", async () => {
  const { chain, author } = await openNode({ runtime });
  const { hash, number } = author({ slot: LACKING - 1n });
  const storage = new Map(Array.from(chain.state(hash).entries(), ([key, value]) => [bytesKey(key), value]));
  const copy = { hash, number, storage, ...chain.runtimeVersion(hash) };
  await expect(
    new Trial().run({ code: withSpecVersion(runtime, copy.specVersion + 1), chain: copy }),
  ).rejects.toThrow('The next block would be refused for its inherents: Mine.mark: the block lacks it');
});

test('the command refuses such a block to seal, to check and to import', async () => {
  const basePath = tempFolder();
  const source = await careless({ preset: 'dev', basePath });
  source.author({ slot: LACKING });
  await source.stop();
  const [spec, blocks] = [
    path.join(basePath, 'chains', 'dev', 'chain-spec.json'),
    path.join(basePath, 'blocks'),
  ];
  const stored = ['--dev', '--base-path', basePath];
  await runLoam(['export-blocks', ...stored, blocks]);
  expect(fs.statSync(blocks).size).toBeGreaterThan(0);
  for (const args of [
    ['check-block', ...stored, '1'],
    ['import-blocks', '--chain', spec, '--base-path', tempFolder(), blocks],
  ]) {
    expect(await runLoam(args)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('the block lacks it'),
    });
  }
  const node = await startLoam([...stored, '--sealing', 'manual']);
  const client = await RpcClient.connect(node.url);
  await expect(client.call('dev_newBlock')).rejects.toThrow('Mine.mark: it is wrong');
  client.close();
  await node.stop();
});
