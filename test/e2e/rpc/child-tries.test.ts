// Child tries over RPC, on a toy Wasm runtime whose genesis has one.
import { stringToHex } from '@polkadot/util';
import { blake2AsHex } from '@polkadot/util-crypto';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { blake2_256 } from '../../../primitives/hash.ts';
import { fromHex, toHex } from '../../../primitives/hex.ts';
import { ProofReader } from '../../../primitives/trie/index.ts';
import { RpcClient, runLoam, startLoam } from '../../support/node.ts';
import { watch } from '../../support/rpc.ts';
import { savedAs, toyFrame } from '../../support/toy-frame.ts';

const NAME = stringToHex('fund');
const [CHILD, ABSENT] = ['fund', 'none'].map((name) => stringToHex(`:child_storage:default:${name}`));
const LONG = `0x${'07'.repeat(100)}`;
const ENTRIES = { '0x0101': '0xaa', '0x0102': LONG, '0x02': '0x' };

let node;
let rpc;
let head;
beforeAll(async () => {
  const built = await runLoam(['build-spec', '--dev', '--raw', '--runtime', savedAs('toy.wasm', toyFrame())]);
  const spec = JSON.parse(built.stdout);
  spec.genesis.raw.childrenDefault[NAME] = ENTRIES;
  node = await startLoam([
    '--dev',
    '--sealing',
    'manual',
    '--chain',
    savedAs('spec.json', JSON.stringify(spec)),
  ]);
  rpc = await RpcClient.connect(node.url);
  head = await rpc.call('dev_newBlock');
});
afterAll(() => node.stop());

const ask = (name, ...params) => rpc.call(`childstate_${name}`, ...params);

test('values, hashes and sizes', async () => {
  expect(await ask('getStorage', CHILD, '0x0102')).toBe(LONG);
  expect(await ask('getStorageHash', CHILD, '0x0102')).toBe(blake2AsHex(LONG));
  expect(await ask('getStorageSize', CHILD, '0x0102', head)).toBe(100);
  expect(await ask('getStorageEntries', CHILD, ['0x02', '0x03', '0x0101'])).toEqual(['0x', null, '0xaa']);
  expect(await rpc.call('state_getStorage', '0x0102')).toBeNull();
});

test('keys, by prefix and by page', async () => {
  expect(await ask('getKeys', CHILD, '0x01')).toEqual(['0x0101', '0x0102']);
  expect(await ask('getKeysPaged', CHILD, null, 1, '0x0101')).toEqual(['0x0102']);
  await expect(ask('getKeysPaged', CHILD, null, 1001)).rejects.toThrow('count exceeds');
});

test('a child that does not exist is empty, and a name without the prefix is refused', async () => {
  expect([await ask('getStorage', ABSENT, '0x02'), await ask('getKeys', ABSENT, '0x')]).toEqual([null, []]);
  await expect(ask('getStorage', NAME, '0x02')).rejects.toThrow('must begin with :child_storage:default:');
});

test("a proof leads from the block's root to the value", async () => {
  const proof = (await rpc.call('state_getChildReadProof', CHILD, ['0x0102'], head)).proof.map(fromHex);
  const read = (root, key) => new ProofReader(root, proof, blake2_256).get(fromHex(key));
  const childRoot = read(fromHex((await rpc.call('chain_getHeader', head)).stateRoot), CHILD);
  expect(toHex(read(childRoot, '0x0102'))).toBe(LONG);
});

test('the v1 methods name a child without the prefix', async () => {
  const items = [{ key: '0x0101', type: 'value' }];
  const found = { key: '0x0101', value: '0xaa' };
  const archive = await watch(rpc, 'archive_v1_storage', head, items, NAME);
  expect(await archive.until(({ event }) => event !== 'storage')).toEqual([
    { event: 'storage', ...found, childTrieKey: NAME },
    { event: 'storageDone' },
  ]);

  const follow = await watch(rpc, 'chainHead_v1_follow', false);
  await follow.until(({ event }) => event === 'bestBlockChanged');
  await rpc.call('chainHead_v1_storage', follow.id, head, items, NAME);
  const events = await follow.until(({ event }) => event === 'operationStorageDone');
  expect(events.flatMap((event) => event.items ?? [])).toEqual([found]);
});
