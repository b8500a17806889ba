// A node names each fault of its disk and exits with an error. Once that is mended, the chain is whole.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { LOAM_COMMAND, RpcClient, runLoam, startLoam, tempFolder } from '../support/node.ts';

const isRoot = process.getuid?.() === 0;
/** Root writes to anything, unless it runs in a user namespace of its own. */
const unprivileged = isRoot ? 'unshare --user' : '';
const canDropRoot = !isRoot || spawnSync('unshare', ['--user', 'true']).status === 0;

const flags = (basePath) => ['--dev', '--sealing', 'manual', '--base-path', basePath, '--rpc-port', '0'];
const databaseOf = (basePath) => path.join(basePath, 'chains', 'dev', 'db');
const filesIn = (folder, pattern) =>
  fs
    .readdirSync(folder)
    .filter((name) => pattern.test(name))
    .map((name) => path.join(folder, name));

/** Spawn options that run the command after some shell words. */
function behind(words) {
  const command = path.join(tempFolder(), 'loam.sh');
  fs.writeFileSync(command, `${words} "${process.execPath}" "${LOAM_COMMAND}" "$@"`);
  return { execPath: 'sh', command };
}

async function chainInfo(basePath) {
  const { code, stdout, stderr } = await runLoam(['chain-info', '--dev', '--base-path', basePath]);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

function expectOneMessage({ code, stderr }, pattern) {
  expect(code, stderr).toBe(1);
  const complaints = stderr
    .trimEnd()
    .split('\n')
    .filter((line) => !/^\S+ info /.test(line));
  expect(complaints).toEqual([expect.stringMatching(pattern)]);
}

let original;
let head;
/** With genesis and five blocks in a table, and five more in the log. */
beforeAll(async () => {
  original = tempFolder();
  for (let run = 0; run < 2; run++) {
    const node = await startLoam(flags(original));
    const client = await RpcClient.connect(node.url);
    head = await client.call('dev_newBlock', { count: 5 });
    client.close();
    await node.stop();
  }
});

function copyOfChain() {
  const basePath = tempFolder();
  fs.cpSync(original, basePath, { recursive: true });
  return basePath;
}

function flipByteOf(pattern) {
  return (database) => {
    const [file] = filesIn(database, pattern);
    const bytes = fs.readFileSync(file);
    const changed = Buffer.from(bytes);
    changed[bytes.length >> 2] ^= 0x10;
    fs.writeFileSync(file, changed);
    return () => fs.writeFileSync(file, bytes);
  };
}

function replaceFile(name, content) {
  return (database) => {
    const file = path.join(database, name);
    const bytes = fs.readFileSync(file);
    if (content === undefined) fs.rmSync(file);
    else fs.writeFileSync(file, content);
    return () => fs.writeFileSync(file, bytes);
  };
}

test.each([
  ['a newer format', replaceFile('FORMAT', 'loam-db 99\n'), /^error: .* has format 99, .* Upgrade Loam/],
  ['a damaged log', flipByteOf(/\.log$/), /^error: .* is damaged: \d+\.log fails its checksum/],
  ['a damaged table', flipByteOf(/\.ldb$/), /^error: The database in .* is damaged/],
  [
    'a lost CURRENT file',
    replaceFile('CURRENT'),
    /^error: .* is damaged: its CURRENT file is missing.*purge-chain.* must also get new session keys/,
  ],
])('%s', async (_, harm, message) => {
  const basePath = copyOfChain();
  const mend = harm(databaseOf(basePath));
  expectOneMessage(await runLoam(flags(basePath)), message);
  mend();
  expect((await chainInfo(basePath)).best_hash).toBe(head);
});

test('a power cut that kept a new log and lost the end of the old one', async () => {
  const [basePath, afterCut] = [copyOfChain(), tempFolder()];
  const logs = () => filesIn(databaseOf(basePath), /\.log$/);
  const node = await startLoam(flags(basePath));
  onTestFinished(() => node.stop());
  const client = await RpcClient.connect(node.url);
  const whole = await client.call('dev_newBlock');
  fs.cpSync(basePath, afterCut, { recursive: true });
  const [old] = logs();
  for (let key = 0x10; logs().at(-1) === old; key++)
    await client.call('dev_setStorage', [[`0x${key.toString(16)}`, `0x${'ab'.repeat(1 << 20)}`]]);
  await client.call('dev_newBlock', { count: 2 });
  client.close();
  await node.stop('SIGKILL');
  const newest = logs().at(-1);
  fs.copyFileSync(newest, path.join(databaseOf(afterCut), path.basename(newest)));

  const restarted = await startLoam(flags(afterCut));
  onTestFinished(() => restarted.stop());
  expect(restarted.output).toMatch(/warn .* has lost its end.* Going back to the last whole write/);
  const again = await RpcClient.connect(restarted.url);
  const next = await again.call('dev_newBlock');
  expect(await again.call('chain_getHeader', next)).toMatchObject({ parentHash: whole });
  again.close();
});

test("purge-chain warns of a validator's keys before it asks", async () => {
  const basePath = tempFolder();
  fs.cpSync(databaseOf(original), path.join(basePath, 'chains/local_testnet/db'), { recursive: true });
  const { stderr } = await runLoam(['purge-chain', '--chain', 'local', '-d', basePath], { input: 'n\n' });
  expect(stderr).toMatch(/must also get new session keys, or it may sign twice and be slashed.\nRemove /);
});

test('a base path in use', async () => {
  const basePath = copyOfChain();
  const node = await startLoam(flags(basePath));
  onTestFinished(() => node.stop());
  expectOneMessage(await runLoam(flags(basePath)), /^error: .* is already in use/);
  const client = await RpcClient.connect(node.url);
  const next = await client.call('dev_newBlock');
  client.close();
  await node.stop();
  expect((await chainInfo(basePath)).best_hash).toBe(next);
});

test.skipIf(!canDropRoot).each([
  ['with a chain', copyOfChain],
  ['with none', tempFolder],
])('a read-only base path %s', async (_, makeBasePath) => {
  const basePath = makeBasePath();
  const listing = () => fs.readdirSync(basePath, { recursive: true });
  const before = listing();
  spawnSync('chmod', ['-R', 'a-w', basePath]);
  onTestFinished(() => void spawnSync('chmod', ['-R', 'u+w', basePath]));
  expectOneMessage(
    await runLoam(flags(basePath), behind(`exec ${unprivileged}`)),
    /^error: Cannot write to .* read-only/,
  );
  expect(listing()).toEqual(before);
});

// A limit on file sizes fails a write partway through, as a full disk does, and needs no privilege.
// It is set above the size of a table, so that the log meets it and not a merge in the background.
test('a disk that fills while the node runs, and is still full at the next start', async () => {
  const basePath = copyOfChain();
  const node = await startLoam(flags(basePath), behind('ulimit -f 2000; exec'));
  const client = await RpcClient.connect(node.url);
  const sealed = [];
  await expect(async () => {
    for (;;) sealed.push(await client.call('dev_newBlock'));
  }).rejects.toThrow(/Lost the node|disk/);
  expectOneMessage(await node.exited, /^error: The disk that holds .* is full/);
  expectOneMessage(
    await runLoam(flags(basePath), behind('ulimit -f 8; exec')),
    /^error: The disk that holds .* is full/,
  );
  expect(await chainInfo(basePath)).toMatchObject({
    best_hash: sealed.at(-1),
    finalized_number: 10 + sealed.length,
  });
});
