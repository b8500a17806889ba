import fs from 'node:fs';
import path from 'node:path';
import { ClassicLevel } from 'classic-level';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { databaseFolder } from '../../../../node/chain/blocks/open.ts';
import { Database, MAX_UNWRITTEN_BYTES } from '../../../../node/chain/db/database.ts';
import { logsIn } from '../../../../node/chain/db/folder.ts';
import { firstDamage } from '../../../../node/chain/db/write-log.ts';
import { blake2_256 } from '../../../../primitives/hash.ts';
import { fuzz } from '../../../support/fuzz.ts';
import { tempFolder } from '../../../support/node.ts';
import { addBlock, addBlocks, openToyChain } from '../../../support/toy-chain.ts';

const FUZZ = fuzz(13, 200);
const coded = (code, text = '') => expect.objectContaining({ code, message: expect.stringContaining(text) });
const fileIn = (folder, pattern) =>
  path.join(
    folder,
    fs.readdirSync(folder).find((name) => pattern.test(name)),
  );
const snapshot = (folder) =>
  fs.readdirSync(folder).map((name) => [name, fs.readFileSync(path.join(folder, name), 'hex')]);

async function open(folder = tempFolder(), vitalPrefix = undefined) {
  const db = await Database.open(folder, vitalPrefix);
  onTestFinished(() => db.close());
  return db;
}

function flip(file, offset) {
  const bytes = fs.readFileSync(file);
  bytes[offset] ^= 1;
  fs.writeFileSync(file, bytes);
}

/** A closed database with the key `old` in a table, and five batches in its log. */
async function filled() {
  const folder = tempFolder();
  const first = await open(folder);
  first.put('old', blake2_256(new Uint8Array()));
  await first.close();
  const db = await open(folder);
  for (let i = 0; i < 5; i++) {
    for (const half of ['a', 'b']) db.put(`${half}${i}`, new Uint8Array(9000).fill(i + 1));
    await db.flushed();
  }
  await db.close();
  return folder;
}

describe('writing', () => {
  test('a write is readable at once, and while it and a later one are on their way', async () => {
    const db = await open();
    db.put('k', Uint8Array.of(1));
    db.put('empty', new Uint8Array());
    expect(db.get('k')).toEqual(Uint8Array.of(1));
    await Promise.resolve();
    expect(db.get('k')).toEqual(Uint8Array.of(1));
    db.delete('k');
    expect(db.get('k')).toBeUndefined();
    await db.flushed();
    expect([db.get('k'), db.get('empty')]).toEqual([undefined, new Uint8Array()]);
  });

  test('a block is one batch, blocks made meanwhile share the next, and finality is synced', async () => {
    const chain = await openToyChain();
    await chain.flushed();
    const batch = vi.spyOn(ClassicLevel.prototype, '_batch');
    onTestFinished(() => batch.mockRestore());
    addBlocks(chain, chain.best, 1);
    await Promise.resolve();
    addBlocks(chain, chain.best, 2);
    await Promise.resolve();
    chain.finalize(chain.best.hash);
    await chain.flushed();
    const headers = (operations) => operations.filter(({ key }) => key.startsWith('h')).length;
    expect(batch.mock.calls.map(([operations, { sync }]) => [headers(operations), sync])).toEqual([
      [1, false],
      [2, true],
    ]);
  });

  test('a sync with nothing to write still reaches the disk, for the sake of earlier writes', async () => {
    const db = await open();
    const batch = vi.spyOn(ClassicLevel.prototype, '_batch');
    onTestFinished(() => batch.mockRestore());
    db.requireSync();
    await db.flushed();
    // The addon returns at once from a batch with no operations.
    expect(batch.mock.calls).toEqual([[[expect.objectContaining({ type: 'del' })], { sync: true }]]);
  });

  test('the batch that starts a new log is not confirmed before the old log and the folder are synced', async () => {
    const db = await open();
    db.put('fills the write buffer', new Uint8Array(5 << 20));
    await db.flushed();
    const old = fileIn(db.folder, /\.log$/);
    const events = [];
    const opening = vi.spyOn(fs.promises, 'open').mockImplementation(async (file) => ({
      sync: () => new Promise(setImmediate).then(() => events.push(file)),
      close: async () => {},
    }));
    onTestFinished(() => opening.mockRestore());
    for (const key of ['starts a log', 'goes on in it']) {
      db.put(key, Uint8Array.of(1));
      await db.flushed();
      events.push(key);
    }
    expect(events).toEqual([old, db.folder, 'starts a log', 'goes on in it']);
  });

  test('breathing waits for the disk once too much is unwritten', async () => {
    const db = await open();
    db.put('big', new Uint8Array(MAX_UNWRITTEN_BYTES));
    const written = vi.fn();
    db.flushed().then(written);
    await db.breathe();
    expect(written).toHaveBeenCalled();
  });

  test('after a failed write the chain says so once and takes no more, and the disk holds what came before', async () => {
    const directory = tempFolder();
    const chain = await openToyChain({ directory });
    addBlocks(chain, chain.best, 2);
    await chain.flushed();
    const fatal = vi.fn();
    chain.events.on('fatal', fatal);
    const batch = vi
      .spyOn(ClassicLevel.prototype, '_batch')
      .mockRejectedValueOnce(new Error('IO error: 000003.log: No space left on device'));
    onTestFinished(() => batch.mockRestore());
    addBlocks(chain, chain.best, 1);
    await Promise.resolve();
    addBlocks(chain, chain.best, 1);
    await expect(chain.flushed()).rejects.toThrow(coded('DiskFull'));
    expect(() => addBlock(chain, chain.best)).toThrow(coded('DiskFull'));
    await chain.close();
    expect(fatal.mock.calls).toEqual([[coded('DiskFull')]]);
    expect((await openToyChain({ directory })).best.number).toBe(2);
  });
});

describe('opening', () => {
  test('a folder in use is refused, under another name too', async () => {
    const db = await open();
    const link = path.join(tempFolder(), 'link');
    fs.symlinkSync(db.folder, link);
    await expect(Database.open(link)).rejects.toThrow(coded('InUse'));
  });

  test.each([
    [
      'a newer format',
      'NewerFormat',
      'format 2',
      (folder) => fs.writeFileSync(`${folder}/FORMAT`, 'loam-db 2\n'),
    ],
    ['an empty FORMAT', 'Damaged', 'FORMAT', (folder) => fs.writeFileSync(`${folder}/FORMAT`, '')],
    ['no FORMAT', 'Damaged', 'FORMAT', (folder) => fs.rmSync(`${folder}/FORMAT`)],
    ['no CURRENT', 'Damaged', 'CURRENT', (folder) => fs.rmSync(`${folder}/CURRENT`)],
    ['no log', 'Damaged', '.log', (folder) => fs.rmSync(fileIn(folder, /\.log$/))],
    ['a flipped bit in the log', 'Damaged', 'checksum', (folder) => flip(fileIn(folder, /\.log$/), 40_000)],
    ['no table', 'Damaged', 'missing', (folder) => fs.rmSync(fileIn(folder, /\.ldb$/))],
    ['no manifest', 'Damaged', 'MANIFEST', (folder) => fs.rmSync(fileIn(folder, /^MANIFEST/))],
    [
      'a flipped bit in the manifest',
      'Damaged',
      'checksum',
      (folder) => flip(fileIn(folder, /^MANIFEST/), 50),
    ],
    ['a manifest cut short', 'Damaged', '', (folder) => fs.truncateSync(fileIn(folder, /^MANIFEST/), 60)],
  ])('%s is refused, and no data file changes', async (_, code, text, harm) => {
    const folder = await filled();
    harm(folder);
    const data = () => snapshot(folder).filter(([name]) => !name.startsWith('LOG'));
    const before = data();
    await expect(Database.open(folder)).rejects.toThrow(coded(code, text));
    expect(data()).toEqual(before);
  });

  test('a manifest that lost its last edit is refused, since opening would delete the newest table', async () => {
    const folder = tempFolder();
    const db = await open(folder);
    const manifest = fileIn(folder, /^MANIFEST/);
    const { size } = fs.statSync(manifest);
    for (const key of ['fills the write buffer', 'starts a table']) {
      db.put(key, new Uint8Array(5 << 20));
      await db.flushed();
    }
    await vi.waitUntil(() => !fs.existsSync(`${folder}/000003.log`), 60_000);
    await db.close();
    fs.truncateSync(manifest, size);
    await expect(Database.open(folder)).rejects.toThrow(coded('Damaged', '000003.log'));
  });

  test('a log that a crash cut short loses whole batches, from the end', async () => {
    const folder = await filled();
    fs.truncateSync(fileIn(folder, /\.log$/), 50_000);
    expect(await (await open(folder)).keys('')).toEqual(['a0', 'a1', 'b0', 'b1', 'old']);
  });

  test('fuzz: any cut of a log is accepted, and any flipped bit is found', async () => {
    const log = fs.readFileSync(fileIn(await filled(), /\.log$/));
    const inHeader = fc.tuple(fc.constantFrom(0, 32_768, 65_536), fc.nat(6)).map(([block, at]) => block + at);
    const property = fc.property(fc.oneof(inHeader, fc.nat(log.length - 1)), fc.nat(7), (offset, bit) => {
      expect(firstDamage(log.subarray(0, offset))).toBeUndefined();
      expect(firstDamage(Buffer.from(log).fill(0, offset - (offset % 512)))).toBeUndefined();
      const flipped = Buffer.from(log);
      flipped[offset] ^= 1 << bit;
      expect(firstDamage(flipped)).toBeLessThanOrEqual(offset);
    });
    fc.assert(property, FUZZ);
  });
});

describe('a power cut just after LevelDB started a new log', () => {
  /** The old log holds `early`, `big` and nothing after; the new one holds a batch for each of `later`. */
  async function twoLogs(later) {
    const db = await open();
    db.put('early', new Uint8Array(100));
    await db.flushed();
    db.put('big', new Uint8Array(5 << 20));
    await db.flushed();
    const folder = tempFolder();
    fs.cpSync(db.folder, folder, { recursive: true });
    const old = fileIn(folder, /\.log$/);
    for (const key of later) {
      db.put(key, Uint8Array.of(1));
      db.delete('gone');
      await db.flushed();
    }
    await db.close();
    const newest = logsIn(fs.readdirSync(db.folder)).at(-1);
    fs.copyFileSync(path.join(db.folder, newest), path.join(folder, newest));
    return { folder, old };
  }

  const cut = (size) => (log) => fs.truncateSync(log, size);
  const zeroed = (log) => fs.writeFileSync(log, fs.readFileSync(log).fill(0, 65_536));

  test.each([
    ['is whole', () => {}, ['x', 'y'], ['big', 'early', 'x', 'y']],
    ['is cut in a batch', cut(1 << 20), ['x', 'y'], ['early']],
    ['is cut between batches', cut(7 + 12 + 1 + 6 + 1 + 104), ['x'], ['early']],
    ['ends in zeros', zeroed, ['x'], ['early']],
    ['is empty', cut(0), ['x'], []],
    ['is cut, and the one batch after it was never confirmed', cut(1 << 20), ['a vote'], ['early']],
  ])('leaves no hole if the old log %s', async (_, harm, later, keys) => {
    const { folder, old } = await twoLogs(later);
    harm(old);
    expect(await (await open(folder, 'a')).keys('')).toEqual(keys);
  });

  test('is refused, with nothing changed, if going back would forget a confirmed vote', async () => {
    const { folder, old } = await twoLogs(['x', 'a vote']);
    fs.truncateSync(old, 1000);
    const before = snapshot(folder);
    await expect(Database.open(folder, 'a')).rejects.toThrow(coded('Damaged', 'has lost its end'));
    expect(snapshot(folder)).toEqual(before);
  });
});

describe('reading', () => {
  test('a flipped bit in a table is never read as data', async () => {
    const folder = await filled();
    const table = fileIn(folder, /\.ldb$/);
    flip(table, fs.readFileSync(table).indexOf(blake2_256(new Uint8Array())) + 5);
    const db = await open(folder);
    expect(() => db.get('old')).toThrow(coded('Damaged', 'checksum'));
    expect(() => db.put('k', new Uint8Array())).toThrow(coded('Damaged'));
  });

  test('a missing trie record is damage, not an absent key', async () => {
    const directory = tempFolder();
    const first = await openToyChain({ directory });
    addBlocks(first, first.best, 1);
    await first.close();
    const level = new ClassicLevel(databaseFolder(directory));
    await level.clear({ gte: 't', reverse: true, limit: 1 });
    await level.close();

    const chain = await openToyChain({ directory });
    const fatal = new Promise((resolve) => chain.events.on('fatal', resolve));
    expect(() => chain.state(chain.best.hash).read('n')).toThrow(coded('Damaged', 'trie record'));
    expect(await fatal).toEqual(coded('Damaged'));
  });
});
