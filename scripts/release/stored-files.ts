// Makes a little of everything that a release stores, and packs it into one file.
import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import type { RpcClient } from '../../cli/tools/client/rpc-client.ts';
import { pairFromSuri } from '../../primitives/crypto/index.ts';
import { toHex } from '../../primitives/hex.ts';
import { bytes, str, tuple, vec } from '../../primitives/scale/index.ts';
import { LOAM, signerFor, transferCall } from '../bench/senders.ts';
import { runLoam } from '../loam-process.ts';
import { finalizedPast, ON_LOOPBACK, withNode } from '../with-node.ts';

const Archive = vec(tuple(str, bytes));
const STASH = '//Alice//stash';

export const devFlags = (folder: string) => ['--dev', '--base-path', folder, '--sealing', 'manual'];
export const validatorFlags = (folder: string) => [
  '--chain',
  'local',
  '--base-path',
  folder,
  '--validator',
  '--force-authoring',
  ...ON_LOOPBACK,
];

/** Its GRANDPA votes, authority set and justifications are stored too. */
const LONE_VALIDATOR = [
  'babe.slotDuration=300',
  'babe.epochDuration=3',
  `staking.stakers=[["${STASH}","${STASH}",${1000n * LOAM},"Validator"]]`,
];

async function loam(...args: string[]): Promise<void> {
  const { code, stderr } = await runLoam(args);
  if (code !== 0) throw new Error(stderr);
}

async function makeDevChain(client: RpcClient) {
  const bob = pairFromSuri('sr25519', '//Bob//stash').accountId;
  const sign = await signerFor(client);
  await client.call(
    'author_submitExtrinsic',
    sign(pairFromSuri('sr25519', '//Alice'), transferCall(bob, LOAM)),
  );
  await client.call('dev_newBlock');
  await client.call('dev_offend', { validator: toHex(bob), perbill: 100_000_000 });
  await client.call('dev_advance', { eras: 1, sparse: true });
  return {
    genesis: await client.call('chain_getBlockHash', 0),
    head: await client.call('chain_getBlockHash'),
    sessionKeys: await client.call('author_rotateKeys'),
  };
}

async function makeValidator(client: RpcClient) {
  await finalizedPast(client, 12);
  return {
    finalized: await client.call('chain_getFinalizedHead'),
    peerId: await client.call('system_localPeerId'),
  };
}

export async function makeStoredFiles(folder: string): Promise<void> {
  const inFolder = (name: string) => path.join(folder, name);
  const dev = await withNode(devFlags(folder), makeDevChain);
  await loam('export-blocks', '--dev', '--base-path', folder, inFolder('blocks.json'));
  await loam('export-blocks', '--dev', '--base-path', folder, '--binary', inFolder('blocks.bin'));
  await loam('build-spec', '--dev', '--output', inFolder('plain.json'));
  for (const [type, scheme] of Object.entries({ babe: 'sr25519', gran: 'ed25519' })) {
    await loam(
      'key',
      'insert',
      '--chain',
      'local',
      '--base-path',
      folder,
      '--suri',
      '//Alice',
      '--key-type',
      type,
      '--scheme',
      scheme,
    );
  }
  const validator = await withNode(
    [...validatorFlags(folder), ...LONE_VALIDATOR.flatMap((edit) => ['--set', edit])],
    makeValidator,
  );
  fs.writeFileSync(inFolder('expected.json'), JSON.stringify({ dev, validator }));
}

/** LevelDB's own log, which holds times and paths, is left out. */
export function pack(folder: string): Uint8Array {
  const names = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  const files = names.filter(
    (name) => fs.statSync(path.join(folder, name)).isFile() && !/LOG(\.old)?$/.test(name),
  );
  const archive = Archive.encode(files.map((name) => [name, fs.readFileSync(path.join(folder, name))]));
  return zlib.brotliCompressSync(archive, { params: { [zlib.constants.BROTLI_PARAM_LGWIN]: 24 } });
}

export function unpack(packed: Uint8Array, folder: string): void {
  for (const [name, content] of Archive.decode(zlib.brotliDecompressSync(packed))) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content, { mode: 0o600 });
  }
}
