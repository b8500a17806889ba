// What each release stored must open, whole, and go on.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { FORMAT_VERSION } from '../../node/chain/db/folder.ts';
import { devFlags, unpack, validatorFlags } from '../../scripts/release/stored-files.ts';
import { finalizedPast, withNode } from '../../scripts/with-node.ts';
import { runLoam, tempFolder } from '../support/node.ts';

const formats = Array.from({ length: FORMAT_VERSION }, (_, i) => i + 1);

describe.each(formats)('files of format %i', (format) => {
  function restored() {
    const folder = tempFolder();
    unpack(fs.readFileSync(fileURLToPath(new URL(`fixtures/format-${format}.br`, import.meta.url))), folder);
    return { folder, ...JSON.parse(fs.readFileSync(path.join(folder, 'expected.json'), 'utf8')) };
  }

  test("a dev chain reopens by its preset's name, with its history and keys, and goes on", async () => {
    const { folder, dev } = restored();
    await withNode(devFlags(folder), async (client) => {
      expect(await client.call('chain_getBlockHash')).toBe(dev.head);
      expect(await client.call('author_hasSessionKeys', dev.sessionKeys)).toBe(true);
      expect(await client.call('dev_advance', { eras: 3 })).toMatchObject({ era: 4 });
    });
    const checked = await runLoam(['check-block', '--dev', '--base-path', folder, '1']);
    expect(checked.code, checked.stderr).toBe(0);
  });

  test.each([
    ['plain.json', 'blocks.json', []],
    ['chains/dev/chain-spec.json', 'blocks.bin', ['--binary']],
  ])('%s and %s give the same chain again', async (spec, blocks, flags) => {
    const { folder, dev } = restored();
    const fresh = tempFolder();
    const chain = ['--chain', path.join(folder, spec)];
    const imported = await runLoam([
      'import-blocks',
      ...chain,
      '--base-path',
      fresh,
      ...flags,
      path.join(folder, blocks),
    ]);
    expect(imported.code, imported.stderr).toBe(0);
    await withNode([...devFlags(fresh), ...chain], async (client) => {
      expect(await client.call('chain_getBlockHash', 0)).toBe(dev.genesis);
      expect(await client.call('chain_getBlockHash')).toBe(dev.head);
    });
  });

  test('a validator keeps its identity and its final blocks, and finalizes more', async () => {
    const { folder, validator } = restored();
    await withNode(validatorFlags(folder), async (client) => {
      expect(await client.call('system_localPeerId')).toBe(validator.peerId);
      const height = Number((await client.call('chain_getHeader', validator.finalized)).number);
      await finalizedPast(client, height + 8);
      expect(await client.call('chain_getBlockHash', height)).toBe(validator.finalized);
    });
  });
});
