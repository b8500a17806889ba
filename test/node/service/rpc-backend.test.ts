// The RPC server over the real database and executor, with runtimes made to be slow.
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { DEFAULT_POOL, DEFAULT_RPC } from '../../../node/service/config.ts';
import { Keystore } from '../../../node/service/keystore/index.ts';
import { TransactionPool } from '../../../node/service/pool/index.ts';
import { CallThread } from '../../../node/service/rpc-backend/call-thread.ts';
import { startRpc } from '../../../node/service/rpc-backend/index.ts';
import { MAX_QUEUED_CALLS, RuntimeCalls } from '../../../node/service/rpc-backend/runtime-calls.ts';
import { configureLogs } from '../../../node/support/log.ts';
import { keyBytes } from '../../../primitives/bytes.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { toHex } from '../../../primitives/hex.ts';
import { trieRoot } from '../../../primitives/trie/index.ts';
import {
  BROADCAST_RETRY_BLOCKS,
  MAX_BROADCASTS_PER_CONNECTION,
  MAX_PIN_AGE_BLOCKS,
  MAX_PINS,
  MAX_REPLAYED_BLOCKS,
  MAX_RETRIED_BROADCASTS,
  MAX_SHARED_DIFFERENCES,
  QUOTAS,
} from '../../../rpc/limits.ts';
import { RpcClient } from '../../support/node.ts';
import { failure, watch } from '../../support/rpc.ts';
import { addBlock, addBlocks, bundleOf, edit, openToyChain } from '../../support/toy-chain.ts';

configureLogs({ filters: ['warn'] });

const hex = (text) => toHex(keyBytes(text));
const NOTHING = new Uint8Array();

const SLOW_CODE = bundleOf(`
  endless() { for (;;); },
  hog() { for (const kept = []; ; ) kept.push(Array(100000).fill(0)); },
  walk(key) { return host.storageGet(host.storageNextKey(key)); },
  root(key) { host.storageSet(key, key); return host.storageRoot(); },
  BabeApi_slow(key) { for (let i = 0; i < 500000; i++) host.storageExists(key); return host.storageGet(key); },`);

/** Finds a transaction valid, unless it starts with 0xff, which cannot pay. */
const validator = {
  validate: vi.fn(({ bytes }) =>
    bytes[0] === 0xff
      ? { ok: false, error: { type: 'Invalid', value: { type: 'Payment' } } }
      : { ok: true, value: { priority: 1n, provides: [bytes], requires: [], propagate: true } },
  ),
  validateBurst: async (submissions) => submissions.map((submission) => validator.validate(submission)),
};

/** For the rest of the test, so that a few clients can use it up. */
function shrinkQuota(name, sizes) {
  const before = { ...QUOTAS[name] };
  Object.assign(QUOTAS[name], sizes);
  onTestFinished(() => Object.assign(QUOTAS[name], before));
}

async function serve(chain, { properties = {}, pool = DEFAULT_POOL, hasDevControls = false } = {}) {
  const server = await startRpc({
    config: { ...DEFAULT_RPC, port: 0 },
    chain,
    pool: new TransactionPool(validator, pool),
    keystore: new Keystore(),
    info: { name: 'Toy', chainType: 'Live', properties },
    isAuthority: false,
    hasDevControls,
    slotDuration: 3000,
    groups: [],
  });
  onTestFinished(() => server.close());
  const connect = () => RpcClient.connect(server.url);
  return Object.assign(await connect(), { another: connect });
}

describe('runtime calls', () => {
  const entries = [
    [':code', SLOW_CODE],
    ['a', '1'],
    ['b', '2'],
  ];
  const genesis = () => ({
    storage: entries.map((pair) => pair.map((part) => (part.buffer ? part : keyBytes(part)))),
    origin: 'toy',
  });

  test('the worker reads values, next keys and roots through the node', async () => {
    const client = await serve(await openToyChain({ genesis }));
    expect(await client.call('state_call', 'walk', hex('a'))).toBe(hex('2'));
    const written = [...genesis().storage, [keyBytes('c'), keyBytes('c')]];
    expect(await client.call('state_call', 'root', hex('c'))).toBe(toHex(trieRoot(written, blake2_256, 1)));
  });

  test('a look-up that turns out slow is finished in the worker', async () => {
    const chain = await openToyChain({ genesis });
    const calls = new RuntimeCalls(chain);
    const output = calls.run(chain.best.hash, 'BabeApi_slow', keyBytes('b'));
    expect(output).toBeInstanceOf(Promise);
    expect(await output).toEqual(keyBytes('2'));
    await calls.stop();
  });

  test('an endless call holds up neither blocks nor other clients, nor the stop', async () => {
    const chain = await openToyChain();
    const slow = addBlock(chain, chain.best, [edit(':code', SLOW_CODE)]);
    const client = await serve(chain);
    await failure(client.call('state_call', 'walk', '0xff', toHex(slow.hash)));
    const ended = vi.fn();
    client.call('state_call', 'endless', '0x', toHex(slow.hash)).then(ended, ended);
    for (let tip = chain.genesis; tip.number < 20; ) {
      tip = addBlock(chain, tip);
      chain.setHead(tip.hash);
      expect(await client.call('chain_getBlockHash')).toBe(toHex(tip.hash));
    }
    expect(ended).not.toHaveBeenCalled();
  });

  test('a call past its time or memory fails, and the next one runs', async () => {
    const chain = await openToyChain({ genesis });
    const [hasty, usual] = [new RuntimeCalls(chain, new CallThread(200)), new RuntimeCalls(chain)];
    await expect(hasty.run(chain.best.hash, 'endless', NOTHING)).rejects.toThrow(
      'endless ran past the limit of 200 ms',
    );
    const [hog, next] = ['hog', 'walk'].map((name) => usual.run(chain.best.hash, name, keyBytes('a')));
    await expect(hog).rejects.toThrow(/memory limit/);
    expect(await next).toEqual(keyBytes('2'));
    await Promise.all([hasty.stop(), usual.stop()]);
  });

  test('calls past the length of the queue are refused at once', async () => {
    const client = await serve(await openToyChain({ genesis }));
    const call = () => client.call('state_call', 'endless', '0x');
    for (let i = 0; i < MAX_QUEUED_CALLS; i++) call().catch(() => {});
    expect(await failure(call())).toMatchObject({
      code: -32009,
      data: expect.stringContaining(String(MAX_QUEUED_CALLS)),
    });
  });
});

test('a long key scan lets blocks by, and sees one state although it is pruned meanwhile', async () => {
  const entries = Array.from({ length: 40_000 }, (_, i) => [`k${String(i).padStart(5, '0')}`, 'v']);
  const chain = await openToyChain({ entries, statePruning: 1 });
  const start = addBlock(chain, chain.best, [], { finalize: true });
  const client = await serve(chain);
  let keys;
  const scan = client.call('state_getKeys', hex('k'), toHex(start.hash)).then((found) => {
    keys = found;
  });
  await client.call('system_name');
  while (!keys) {
    addBlock(chain, chain.best, [edit(entries.at(-chain.best.number)[0])], { finalize: true });
    await new Promise(setImmediate);
  }
  await scan;
  expect(chain.best.number).toBeGreaterThan(start.number + 2);
  expect(keys).toEqual(entries.map(([key]) => hex(key)));
  expect(chain.hasState(start.hash)).toBe(false);
});

test('a client hears of a block only once it is flushed', async () => {
  const chain = await openToyChain();
  const client = await serve(chain);
  const heads = await watch(client, 'chain_subscribeNewHeads');
  await heads.next();
  const order = [];
  const flushed = chain.flushed.bind(chain);
  const slowDisk = () => new Promise((resolve) => setTimeout(resolve, 50));
  vi.spyOn(chain, 'flushed').mockImplementation(() =>
    slowDisk()
      .then(flushed)
      .then(() => order.push('flushed')),
  );
  addBlock(chain, chain.best);
  await Promise.all([
    heads.next().then(() => order.push('told')),
    client.call('chain_getBlockHash').then(() => order.push('told')),
  ]);
  expect(order).toEqual(['flushed', 'told', 'told']);
});

test.each([1, MAX_SHARED_DIFFERENCES + 1])(
  'a re-org of %i keys reaches storage subscribers',
  async (count) => {
    const chain = await openToyChain({ entries: [['k0', 'old']], statePruning: 1 });
    const client = await serve(chain);
    const [keyed, all] = [
      await watch(client, 'state_subscribeStorage', [hex('k0'), hex('same')]),
      await watch(client, 'state_subscribeStorage'),
    ];
    addBlock(
      chain,
      chain.genesis,
      Array.from({ length: count }, (_, i) => edit(`k${i}`, 'new')),
    );
    const rival = addBlock(chain, chain.genesis, [], { finalize: true });
    await client.call('system_name');
    expect(keyed.all.slice(1).map(({ changes }) => changes)).toEqual([
      [[hex('k0'), hex('new')]],
      [[hex('k0'), hex('old')]],
    ]);
    expect([all.all[1].block, all.all[1].changes.length]).toEqual([toHex(rival.hash), count]);
  },
);

test.each([MAX_REPLAYED_BLOCKS, MAX_REPLAYED_BLOCKS + 1])(
  'a jump of %i blocks ends on the right values',
  async (count) => {
    const chain = await openToyChain();
    const tip = addBlocks(chain, chain.genesis, count).at(-1);
    chain.setHead(chain.genesis.hash);
    const client = await serve(chain);
    const updates = await watch(client, 'state_subscribeStorage', [hex('n')]);
    chain.setHead(tip.hash);
    await client.call('system_name');
    expect(updates.all).toHaveLength(1 + (count > MAX_REPLAYED_BLOCKS ? 1 : count));
    expect(updates.all.at(-1)).toEqual({
      block: toHex(tip.hash),
      changes: [[hex('n'), hex(String(count).padStart(40))]],
    });
  },
);

test('only finalized pins count towards the limit that stops a follower', async () => {
  const chain = await openToyChain();
  const client = await serve(chain);
  const follow = await watch(client, 'chainHead_v1_follow', false);
  const lastEvent = () => client.call('system_name').then(() => follow.all.at(-1).event);
  const blocks = addBlocks(chain, chain.best, MAX_PINS + 10);
  expect(await lastEvent()).toBe('bestBlockChanged');
  // Genesis is the first pin.
  chain.finalize(blocks[MAX_PINS - 2].hash);
  expect(await lastEvent()).toBe('finalized');
  await client.call('chainHead_v1_unpin', follow.id, toHex(chain.genesis.hash));
  chain.finalize(blocks[MAX_PINS - 1].hash);
  expect(await lastEvent()).toBe('finalized');
  chain.finalize(blocks[MAX_PINS].hash);
  expect(await lastEvent()).toBe('stop');
});

test('a follower is stopped when the pins of all clients are too many, unless it unpins', async () => {
  shrinkQuota('pins', { assured: 4, shared: 10 });
  const chain = await openToyChain();
  const tidy = await serve(chain);
  const clients = [await tidy.another(), await tidy.another(), tidy];
  const follows = [];
  for (const client of clients) follows.push(await watch(client, 'chainHead_v1_follow', false));
  const stoppedAt = [];
  while (chain.best.number < 16) {
    const { header, number } = addBlock(chain, chain.best, [], { finalize: true });
    await tidy.call('chainHead_v1_unpin', follows[2].id, toHex(header.parentHash));
    for (const [index, client] of clients.entries()) {
      await client.call('system_name');
      if (follows[index].all.at(-1).event === 'stop') stoppedAt[index] ??= number;
    }
  }
  // Genesis is a pin too. Two have five shared pins each at #8, and the one that is left has ten at #13.
  expect(stoppedAt).toEqual([9, 14]);
});

test('one forgotten pin does not hold up pruning for ever, though a dev chain waits longer', async () => {
  const chain = await openToyChain({ statePruning: 1 });
  const client = await serve(chain);
  const follow = await watch(client, 'chainHead_v1_follow', false);
  const devClient = await serve(chain, { hasDevControls: true });
  const devFollow = await watch(devClient, 'chainHead_v1_follow', false);
  const blocks = addBlocks(chain, chain.best, MAX_PIN_AGE_BLOCKS + 1);
  const hashes = blocks.map(({ hash }) => toHex(hash));
  await client.call('chainHead_v1_unpin', follow.id, hashes);
  const lastEvent = () => client.call('system_name').then(() => follow.all.at(-1).event);
  chain.finalize(blocks.at(-2).hash);
  expect(await lastEvent()).toBe('finalized');
  chain.finalize(blocks.at(-1).hash);
  expect(await lastEvent()).toBe('stop');
  await devClient.call('system_name');
  expect(devFollow.all.at(-1).event).toBe('finalized');
});

test('a runtime call that finds the worker busy is told that it may try again', async () => {
  const chain = await openToyChain({ statePruning: 'archive' });
  const hash = toHex(addBlock(chain, chain.best, [edit(':code', SLOW_CODE)]).hash);
  const client = await serve(chain);
  const follow = await watch(client, 'chainHead_v1_follow', true);
  for (let i = 0; i < MAX_QUEUED_CALLS; i++) client.call('state_call', 'endless', '0x').catch(() => {});
  expect((await failure(client.call('archive_v1_call', hash, 'walk', '0x'))).code).toBe(-32009);
  const { operationId } = await client.call('chainHead_v1_call', follow.id, hash, 'walk', '0x');
  expect((await follow.until((event) => event.operationId)).at(-1)).toEqual({
    event: 'operationInaccessible',
    operationId,
  });
});

describe('broadcasts', () => {
  const broadcastMany = (client, count, prefix) =>
    Promise.all(
      Array.from({ length: count }, (_, i) => client.call('transaction_v1_broadcast', hex(prefix + i))),
    );

  test('a connection has only so many under way', async () => {
    const client = await serve(await openToyChain());
    const ids = await broadcastMany(client, MAX_BROADCASTS_PER_CONNECTION + 1, 'a');
    expect(ids.indexOf(null)).toBe(MAX_BROADCASTS_PER_CONNECTION);
    await client.call('transaction_v1_stop', ids[0]);
    expect(await broadcastMany(client, 2, 'b')).toEqual([expect.any(String), null]);
  });

  test('so have all connections together, until one of them closes', async () => {
    shrinkQuota('broadcasts', { assured: 4, shared: 10 });
    const greedy = await serve(await openToyChain());
    const other = await greedy.another();
    expect((await broadcastMany(greedy, 15, 'a')).indexOf(null)).toBe(14);
    expect((await broadcastMany(other, 5, 'b')).indexOf(null)).toBe(4);
    greedy.close();
    await expect.poll(() => broadcastMany(other, 1, 'c'), { timeout: 30_000 }).toEqual([expect.any(String)]);
  });

  test('only so many are offered again, and only for so long', async () => {
    const chain = await openToyChain();
    const client = await serve(chain);
    await broadcastMany(client, MAX_RETRIED_BROADCASTS + 5, '\xff');
    const offers = [];
    for (let i = 0; i <= BROADCAST_RETRY_BLOCKS; i++) {
      validator.validate.mockClear();
      addBlock(chain, chain.best);
      await client.call('system_name');
      await client.call('transaction_v1_broadcast', hex(`last in line ${i}`));
      offers.push(validator.validate.mock.calls.filter(([{ bytes }]) => bytes[0] === 0xff).length);
    }
    expect(offers).toEqual([...Array(BROADCAST_RETRY_BLOCKS).fill(MAX_RETRIED_BROADCASTS), 0]);
  });
});

test('a runtime whose SessionKeys API has version 2 makes the proof itself', async () => {
  const version = [12, ...keyBytes('toy'), 12, ...keyBytes('toy'), ...Array(3).fill([1, 0, 0, 0]).flat()];
  const sessionKeysApi = [0xab, 0x3c, 0x05, 0x72, 0x29, 0x1f, 0xeb, 0x8b, 2, 0, 0, 0];
  // The keys are one byte, and the proof is the call's own input: the owner, and no seed.
  const code = bundleOf(`
    Core_version: () => Uint8Array.of(${version}, 4, ${sessionKeysApi}, 1, 0, 0, 0, 1),
    SessionKeys_generate_session_keys: (input) => Uint8Array.of(4, 7, input.length * 4, ...input),`);
  const chain = await openToyChain();
  addBlock(chain, chain.best, [edit(':code', code)]);
  const client = await serve(chain);
  expect(await client.call('author_rotateKeysWithOwner', '0xabcd')).toEqual({
    keys: '0x07',
    proof: '0x08abcd00',
  });
  expect(await client.call('author_rotateKeys')).toBe('0x07');
});

test('a full pool refuses with 1016, or with a dropped event', async () => {
  const client = await serve(await openToyChain(), { pool: { ...DEFAULT_POOL, maxCount: 1 } });
  await client.call('author_submitExtrinsic', '0x01');
  const naming = expect.stringContaining('--pool-limit');
  expect(await failure(client.call('author_submitExtrinsic', '0x02'))).toMatchObject({
    code: 1016,
    data: naming,
  });
  const events = await watch(client, 'transactionWatch_v1_submitAndWatch', '0x02');
  expect(await events.next()).toEqual({ event: 'dropped', error: naming });
});

test('a node that authors nothing refuses with 1018 what it may not relay', async () => {
  const client = await serve(await openToyChain(), { pool: { ...DEFAULT_POOL, relaysOnly: true } });
  const value = { priority: 1n, provides: [NOTHING], requires: [], propagate: false };
  validator.validate.mockReturnValueOnce({ ok: true, value });
  expect(await failure(client.call('author_submitExtrinsic', '0x01'))).toMatchObject({
    code: 1018,
    message: expect.stringMatching(/^Unactionable/),
  });
  await client.call('author_submitExtrinsic', '0x01');
  expect(await client.call('author_pendingExtrinsics')).toEqual(['0x01']);
});

test('a transaction that provides no tag is refused with 1019', async () => {
  const client = await serve(await openToyChain());
  validator.validate.mockReturnValueOnce({ ok: true, value: { priority: 1n, provides: [], requires: [] } });
  expect((await failure(client.call('author_submitExtrinsic', '0x01'))).code).toBe(1019);
});

test("a block's justifications are arrays of numbers", async () => {
  const chain = await openToyChain();
  const { hash } = addBlock(chain, chain.best);
  chain.finalize(hash, { justification: { engine: 'FRNK', data: Uint8Array.of(1, 2) } });
  const { justifications } = await (await serve(chain)).call('chain_getBlock');
  expect(justifications).toEqual([
    [
      [70, 82, 78, 75],
      [1, 2],
    ],
  ]);
});

test('a property too large for a JSON number is sent as a string', async () => {
  const client = await serve(await openToyChain(), { properties: { supply: 10n ** 24n } });
  expect(await client.call('system_properties')).toEqual({ supply: `1${'0'.repeat(24)}` });
});
