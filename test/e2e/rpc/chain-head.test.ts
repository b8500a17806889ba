import fs from 'node:fs';
import { stringToHex, u8aToHex } from '@polkadot/util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { distPath } from '../../../node/support/assets.ts';
import { failure, rawSocket, request, UNKNOWN_HASH } from '../../support/rpc.ts';
import { alice, CODE_KEY, hashOf, NUMBER_KEY, useDevNode } from './dev-node.ts';
import { Follower } from './follower.ts';

const node = useDevNode(['--sealing', 'manual', '--state-pruning', '4', '--blocks-pruning', '4']);
const { call } = node;
const follow = async (withRuntime) => Follower.start(await node.connect(), withRuntime);
const codeOf = async (promise) => (await failure(promise)).code;
const newBlock = (blockHash, parentBlockHash) => ({ event: 'newBlock', blockHash, parentBlockHash });
const bestBlock = (bestBlockHash) => ({ event: 'bestBlockChanged', bestBlockHash });
const finalized = (finalizedBlockHashes, prunedBlockHashes) => ({
  event: 'finalized',
  finalizedBlockHashes,
  prunedBlockHashes,
});

async function expectReadable(follower, hash) {
  const header = await follower.call('header', hash);
  expect(hashOf(header)).toBe(hash);
  const number = u8aToHex(node.api.createType('Header', header).number.unwrap().toU8a());
  expect(await follower.storage(hash, [{ key: NUMBER_KEY, type: 'value' }])).toEqual([
    { key: NUMBER_KEY, value: number },
  ]);
  expect(await follower.operate('body', hash)).toMatchObject([{ event: 'operationBodyDone' }]);
}

test('chainSpec_v1 agrees with the legacy methods, and a pruning node offers no archive_v1', async () => {
  expect(await call('chainSpec_v1_chainName')).toBe('Loam Development');
  expect(await call('chainSpec_v1_genesisHash')).toBe(node.api.genesisHash.toHex());
  expect(await call('chainSpec_v1_properties')).toEqual(await call('system_properties'));
  expect((await call('rpc_methods')).methods.filter((name) => name.startsWith('archive_'))).toEqual([]);
});

test('a pruned state names the oldest that is kept', async () => {
  const head = await node.numberOf(await call('dev_newBlock', { count: 8 }));
  const read = async (number) =>
    call('state_getStorage', NUMBER_KEY, await call('chain_getBlockHash', number));
  await expect(read(head - 4)).rejects.toThrow(
    new RegExp(`State already discarded for block #${head - 4} .* the oldest is now that of #${head - 3} `),
  );
  expect(await read(head - 3)).not.toBeNull();
});

describe('following', () => {
  test('it opens with the finalized blocks that are not pruned, every fork, and the best', async () => {
    await call('dev_newBlock', { count: 3 });
    const kept = [];
    while (kept.length < 4) kept.push(await node.seal({ finalize: true }));
    const base = kept.at(-1);
    const [a1, b1] = [await node.seal(), await node.seal({ parent: base })];
    const b2 = await node.seal({ parent: b1 });
    const follower = await follow();
    expect(follower.opening[0]).toEqual({ event: 'initialized', finalizedBlockHashes: kept });
    await expectReadable(follower, kept[0]);
    expect(new Set(follower.opening.slice(1, -1))).toEqual(
      new Set([newBlock(a1, base), newBlock(b1, base), newBlock(b2, b1)]),
    );
    expect(follower.opening.at(-1)).toEqual(bestBlock(b2));
    expect(await follower.news()).toEqual([]);
  });

  test('when finality prunes the best block, a new best is named first', async () => {
    const base = await node.seal({ finalize: true });
    const follower = await follow();
    const [a1, a2, b1] = [await node.seal(), await node.seal(), await node.seal({ parent: base })];
    await call('engine_finalizeBlock', b1);
    expect(await follower.news()).toEqual([
      newBlock(a1, base),
      bestBlock(a1),
      newBlock(a2, a1),
      bestBlock(a2),
      newBlock(b1, base),
      bestBlock(b1),
      finalized([b1], expect.arrayContaining([a1, a2])),
    ]);
  });

  test('a pinned block outlives its fork and the pruning window, until it is unpinned', async () => {
    const base = await node.seal({ finalize: true });
    const follower = await follow();
    const lost = await node.seal();
    await node.seal({ parent: base, finalize: true });
    await call('dev_newBlock', { count: 12 });
    for (const hash of [base, lost]) await expectReadable(follower, hash);

    expect(await follower.call('unpin', [...follower.opening[0].finalizedBlockHashes, lost])).toBeNull();
    expect(await codeOf(follower.call('header', lost))).toBe(-32801);
    await call('dev_newBlock', { count: 12 });
    for (const hash of [base, lost])
      expect(await codeOf(call('state_getStorage', NUMBER_KEY, hash))).toBe(4003);
  });

  test('unfollow takes its argument by name too', async () => {
    const { ask, inbox } = await rawSocket(node.url);
    const { result: followSubscription } = await ask(request('chainHead_v1_follow', { withRuntime: false }));
    await inbox.until(({ params }) => params.result.event === 'bestBlockChanged');
    expect((await ask(request('chainHead_v1_unfollow', { followSubscription }))).result).toBeNull();
    await node.seal({ finalize: true });
    expect((await ask(request('system_name'))).result).toBe('Loam');
  });

  test('a closed connection frees its pins', async () => {
    const base = await node.seal({ finalize: true });
    const follower = await follow();
    await call('dev_newBlock', { count: 12 });
    expect(await call('state_getStorage', NUMBER_KEY, base)).not.toBeNull();
    follower.client.close();
    const afterBlock = () =>
      call('dev_newBlock').then(() => call('state_getStorage', NUMBER_KEY, base).catch((e) => e.code));
    await expect.poll(afterBlock, { timeout: 30_000 }).toBe(4003);
  });

  test('dev_revert stops a follower, and the next one starts from the snapshot', async () => {
    const base = await node.seal({ finalize: true });
    const snapshot = await call('dev_snapshot');
    const follower = await follow();
    await call('dev_newBlock', { count: 2 });
    await call('dev_revert', snapshot);
    expect((await follower.news()).at(-1)).toEqual({ event: 'stop' });
    expect(await follower.call('header', base)).toBeNull();
    expect(await follower.call('body', base)).toEqual({ result: 'limitReached' });
    expect(await follower.call('unpin', base)).toBeNull();
    const next = await Follower.start(follower.client);
    expect([next.finalized, next.best]).toEqual([base, base]);
  });

  test('whatever is done to the chain, a follower keeps a true picture of it', async () => {
    const step = fc.tuple(
      fc.constantFrom('seal', 'seal', 'fork', 'fork', 'finalize', 'setHead', 'reorg', 'revert'),
      fc.nat(),
    );
    const client = await node.connect();
    await node.seal({ finalize: true });
    let follower = await Follower.start(client);
    let snapshot;
    for (const [action, pick] of fc.sample(step, { seed: 7, numRuns: 150 })) {
      const hash = [...follower.tree.keys()][pick % follower.tree.size];
      if (action === 'seal') await node.seal();
      else if (action === 'fork') await node.seal({ parent: hash, finalize: pick % 5 === 0 });
      else if (action === 'finalize') await call('engine_finalizeBlock', hash);
      else if (action === 'setHead') await call('dev_setHead', hash);
      else if (action === 'reorg' && follower.best !== follower.finalized)
        await call('dev_reorg', { depth: 1 });
      else if (action === 'revert')
        snapshot = await (snapshot === undefined
          ? call('dev_snapshot')
          : call('dev_revert', snapshot).then(() => undefined));
      await follower.news();
      if (follower.stopped) {
        expect(['revert', 'setHead']).toContain(action);
        follower = await Follower.start(client);
      }
      expect([follower.best, follower.finalized]).toEqual([
        await call('chain_getBlockHash'),
        await call('chain_getFinalizedHead'),
      ]);
      await expectReadable(
        follower,
        [...follower.announced, follower.finalized].at(pick % (follower.announced.size + 1)),
      );
    }
  });
});

describe('operations', () => {
  test('body and call give what the legacy methods give', async () => {
    const tx = await node.transfer(alice);
    await call('author_submitExtrinsic', tx);
    const hash = await node.seal({ finalize: true });
    const follower = await follow(true);
    const { extrinsics } = (await call('chain_getBlock', hash)).block;
    expect(await follower.operate('body', hash)).toEqual([{ event: 'operationBodyDone', value: extrinsics }]);
    expect(
      await follower.operate('call', hash, 'AccountNonceApi_account_nonce', u8aToHex(alice.publicKey)),
    ).toEqual([{ event: 'operationCallDone', output: '0x01000000' }]);
    expect(await follower.operate('call', hash, 'No_such', '0x')).toEqual([
      { event: 'operationError', error: expect.stringContaining('No_such') },
    ]);
  });

  test('storage answers each type of query, and nothing for an absent key', async () => {
    const [a, b, prefix, absent] = ['q/a', 'q/b', 'q/', 'q/z'].map(stringToHex);
    const long = `0x${'05'.repeat(40)}`;
    const first = await call('dev_setStorage', [
      [a, '0x01'],
      [b, long],
    ]);
    const follower = await follow();
    const query = (key, type, hash = first) => follower.storage(hash, [{ key, type }]);
    expect(await query(a, 'value')).toEqual([{ key: a, value: '0x01' }]);
    expect(await query(b, 'hash')).toEqual([{ key: b, hash: hashOf(long) }]);
    expect(await query(prefix, 'descendantsValues')).toEqual([
      { key: a, value: '0x01' },
      { key: b, value: long },
    ]);
    expect(await query(prefix, 'descendantsHashes')).toEqual([
      { key: a, hash: hashOf('0x01') },
      { key: b, hash: hashOf(long) },
    ]);
    for (const type of [
      'value',
      'hash',
      'descendantsValues',
      'descendantsHashes',
      'closestDescendantMerkleValue',
    ]) {
      expect(await query(absent, type)).toEqual([]);
    }

    const merkle = async (key, hash) =>
      (await query(key, 'closestDescendantMerkleValue', hash))[0].closestDescendantMerkleValue;
    expect(await merkle('0x', first)).toBe((await call('chain_getHeader', first)).stateRoot);
    const [same, changed] = [await node.seal(), await call('dev_setStorage', [[a, '0x02']])];
    expect(await merkle(prefix, same)).toBe(await merkle(prefix, first));
    expect(await merkle(prefix, changed)).not.toBe(await merkle(prefix, first));
  });

  test('a long listing comes in pages, and survives an unpin', async () => {
    const pairs = Array.from({ length: 300 }, (_, i) => [
      stringToHex(`long/${1000 + i}`),
      `0x${'09'.repeat(1000)}`,
    ]);
    const hash = await call('dev_setStorage', pairs);
    const follower = await follow();
    const listing = follower.operate(
      'storage',
      hash,
      [{ key: stringToHex('long/'), type: 'descendantsValues' }],
      null,
    );
    await follower.call('unpin', hash);
    const pages = (await listing).slice(0, -1);
    expect(pages.length).toBeGreaterThan(1);
    expect(pages.flatMap(({ items }) => items.map(({ key, value }) => [key, value]))).toEqual(pairs);
  });

  test('misuse has its codes, and a failed unpin frees nothing', async () => {
    const hash = await node.seal({ finalize: true });
    const follower = await follow(false);
    expect(await codeOf(follower.call('body', UNKNOWN_HASH))).toBe(-32801);
    expect(await codeOf(follower.call('call', hash, 'Core_version', '0x'))).toBe(-32802);
    expect(await codeOf(follower.call('unpin', [hash, hash]))).toBe(-32804);
    expect(await codeOf(follower.call('unpin', [hash, UNKNOWN_HASH]))).toBe(-32801);
    await expectReadable(follower, hash);
    expect(await call('chainHead_v1_header', follower.id, hash)).toBeNull();
    expect([await follower.call('unfollow'), await follower.call('unfollow')]).toEqual([null, null]);
    await node.seal();
    expect(await follower.news()).toEqual([]);
  });
});

test('the runtime is described at the start, and again only where the code changes', async () => {
  await node.seal({ finalize: true });
  const follower = await follow(true);
  const { specName, implName, specVersion, implVersion, transactionVersion, apis } =
    await call('state_getRuntimeVersion');
  const spec = {
    specName,
    implName,
    specVersion,
    implVersion,
    transactionVersion,
    apis: Object.fromEntries(apis),
  };
  expect(follower.opening[0].finalizedBlockRuntime).toEqual({ type: 'valid', spec });

  const code = `${fs.readFileSync(distPath('runtime.js'), 'utf8')}\n;0;`;
  const upgrade = node.api.tx.system.setCodeWithoutChecks(stringToHex(code)).method.toHex();
  const before = await call('state_getStorageHash', CODE_KEY);
  await node.seal();
  await call('dev_dispatch', { origin: 'root', call: upgrade });
  await node.seal();
  expect(await call('state_getStorageHash', CODE_KEY)).not.toBe(before);
  const blocks = (await follower.news()).filter(({ event }) => event === 'newBlock');
  expect(blocks.map(({ newRuntime }) => newRuntime)).toEqual([null, { type: 'valid', spec }, null]);
});
