import { stringToHex, u8aToHex } from '@polkadot/util';
import { describe, expect, test } from 'vitest';
import { devPair, LOAM } from '../../support/polkadot-js.ts';
import { failure, UNKNOWN_HASH, watch } from '../../support/rpc.ts';
import { alice, bob, charlie, dave, hashOf, NUMBER_KEY, useDevNode } from './dev-node.ts';

const node = useDevNode(['--sealing', 'manual']);
const { call } = node;
const bodyOf = async (hash) => (await call('chain_getBlock', hash)).block.extrinsics;

describe('archive_v1', () => {
  const archive = (name, ...params) => call(`archive_v1_${name}`, ...params);
  const events = async (name, ...params) =>
    (await watch(node.client, `archive_v1_${name}`, ...params)).until(({ event }) => event !== name);
  const [a, b, c, prefix] = ['d/a', 'd/b', 'd/c', 'd/'].map(stringToHex);

  test('a height has every fork above finality, and one block at or below it', async () => {
    const base = await node.seal({ finalize: true });
    const height = await node.numberOf(base);
    const [lost, kept] = [await node.seal(), await node.seal({ parent: base })];
    expect(await archive('genesisHash')).toBe(node.api.genesisHash.toHex());
    expect(await archive('finalizedHeight')).toBe(height);
    expect((await archive('hashByHeight', height + 1)).sort()).toEqual([lost, kept].sort());
    expect(await archive('hashByHeight', 2 ** 40)).toEqual([]);
    await call('engine_finalizeBlock', kept);
    expect(await archive('hashByHeight', height + 1)).toEqual([kept]);
    expect(hashOf(await archive('header', lost))).toBe(lost);
  });

  test('after dev_revert the undone heights are empty', async () => {
    const height = await node.numberOf(await node.seal({ finalize: true }));
    const snapshot = await call('dev_snapshot');
    await call('dev_newBlock', { count: 2 });
    await call('dev_revert', snapshot);
    expect([await archive('finalizedHeight'), await archive('hashByHeight', height + 1)]).toEqual([
      height,
      [],
    ]);
  });

  test('after dev_revert the forks are those of the snapshot', async () => {
    const base = await node.seal({ finalize: true });
    const height = await node.numberOf(base);
    const forks = [await node.seal(), await node.seal({ parent: base })].sort();
    const snapshot = await call('dev_snapshot');
    for (const finalize of [false, true]) {
      await node.seal({ parent: base, finalize });
      await call('dev_revert', snapshot);
      expect((await archive('hashByHeight', height + 1)).sort()).toEqual(forks);
    }
  });

  test('bodies and calls at an old block; null for an unknown one', async () => {
    const before = await node.seal({ finalize: true });
    await call('author_submitExtrinsic', await node.transfer(alice));
    const after = await node.seal({ finalize: true });
    expect(await archive('body', after)).toEqual(await bodyOf(after));
    const nonceAt = (hash) =>
      archive('call', hash, 'AccountNonceApi_account_nonce', u8aToHex(alice.publicKey));
    expect(await nonceAt(before)).toEqual({ success: true, value: '0x00000000' });
    expect(await nonceAt(after)).toEqual({ success: true, value: '0x01000000' });
    expect(await archive('call', after, 'No_such', '0x')).toEqual({
      success: false,
      error: expect.stringContaining('No_such'),
    });
    const unknown = [archive('header', UNKNOWN_HASH), archive('body', UNKNOWN_HASH), nonceAt(UNKNOWN_HASH)];
    expect(await Promise.all(unknown)).toEqual([null, null, null]);
  });

  test('storage sends an event an item, and a diff one for each changed key', async () => {
    const first = await call('dev_setStorage', [
      [a, '0x01'],
      [b, '0x02'],
    ]);
    const second = await call('dev_setStorage', [
      [a, null],
      [b, '0x03'],
      [c, '0x04'],
    ]);
    const third = await node.seal({ finalize: true });
    const queries = [
      { key: a, type: 'hash' },
      { key: c, type: 'value' },
      { key: prefix, type: 'descendantsValues', paginationStartKey: a },
    ];
    expect(await events('storage', first, queries, null)).toEqual([
      { event: 'storage', key: a, hash: hashOf('0x01') },
      { event: 'storage', key: b, value: '0x02' },
      { event: 'storageDone' },
    ]);

    const diff = [
      { event: 'storageDiff', key: a, value: '0x01', type: 'deleted' },
      { event: 'storageDiff', key: b, value: '0x03', type: 'modified' },
      { event: 'storageDiff', key: c, value: '0x04', type: 'added' },
      { event: 'storageDiffDone' },
    ];
    const values = [
      { key: prefix, returnType: 'value' },
      { key: b, returnType: 'value' },
    ];
    expect(await events('storageDiff', second, values)).toEqual(diff);
    expect(await events('storageDiff', third, values, first)).toEqual(diff);
    expect(await events('storageDiff', third, values)).toEqual(diff.slice(-1));
    expect(await events('storageDiff', second, [{ key: c, returnType: 'hash' }])).toEqual([
      { event: 'storageDiff', key: c, hash: hashOf('0x04'), type: 'added' },
      diff.at(-1),
    ]);
    expect((await events('storageDiff', third, [])).map(({ key }) => key)).toContain(NUMBER_KEY);
    const everything = await events('storageDiff', second, [{ key: '0x', returnType: 'hash' }]);
    expect(everything).toContainEqual({ event: 'storageDiff', key: c, hash: hashOf('0x04'), type: 'added' });
    const keyless = [{ returnType: 'hash' }, { returnType: 'value', childTrieKey: a }];
    expect(await events('storageDiff', second, keyless)).toEqual(everything);
  });

  test.each(['storage', 'storageDiff'])('%s at an unknown block ends with an error event', async (name) => {
    expect(await events(name, UNKNOWN_HASH, [])).toEqual([
      { event: `${name}Error`, error: expect.stringContaining('0xabab') },
    ]);
  });
});

test("chainHead_v1 opens with the last minute's finalized blocks", async () => {
  const head = await node.numberOf(await call('dev_newBlock', { count: 25 }));
  const follow = await watch(await node.connect(), 'chainHead_v1_follow', false);
  // Twenty slots of 3 s.
  const minute = await call(
    'chain_getBlockHash',
    Array.from({ length: 20 }, (_, index) => head - 19 + index),
  );
  expect(await follow.next()).toEqual({ event: 'initialized', finalizedBlockHashes: minute });
});

describe('transactionWatch_v1', () => {
  const submit = (tx) => watch(node.client, 'transactionWatch_v1_submitAndWatch', tx);
  const ending = async (inbox) =>
    (await inbox.until(({ event, error }) => error || event === 'finalized')).at(-1);

  test('it reports inclusion, its loss in a re-org, and finality, with the index', async () => {
    const base = await node.seal({ finalize: true });
    const rival = await node.seal();
    const tx = await node.transfer(bob);
    const events = await submit(tx);
    const lost = await node.seal({ parent: base });
    await node.seal({ parent: lost });
    await call('engine_finalizeBlock', rival);
    const kept = await node.seal({ finalize: true });
    const placeIn = async (hash) => ({ hash, index: (await bodyOf(hash)).indexOf(tx) });
    expect(events.all).toEqual([
      { event: 'validated' },
      { event: 'bestChainBlockIncluded', block: await placeIn(lost) },
      { event: 'bestChainBlockIncluded', block: null },
      { event: 'validated' },
      { event: 'bestChainBlockIncluded', block: await placeIn(kept) },
      { event: 'finalized', block: await placeIn(kept) },
    ]);
  });

  test('what cannot be included ends with an event that says why', async () => {
    const why = (event, words) => ({ event, error: expect.stringMatching(words) });
    expect(await ending(await submit('0x1234'))).toEqual(why('invalid', /invalid format/));
    expect(await ending(await submit(await node.transfer(devPair('//Penniless'))))).toEqual(
      why('invalid', /Inability to pay/),
    );
    const snapshot = await call('dev_snapshot');
    const replaced = await submit(await node.transfer(charlie));
    const undone = await submit(await node.transfer(charlie, { nonce: 0, tip: LOAM }));
    expect(await ending(replaced)).toEqual(why('invalid', /replaced/));
    await node.seal();
    await call('dev_revert', snapshot);
    expect(await ending(undone)).toEqual(why('dropped', /reverted/));
  });

  test('unwatching does not cancel, and is an error the second time', async () => {
    const tx = await node.transfer(charlie);
    const events = await submit(tx);
    expect(await call('transactionWatch_v1_unwatch', events.id)).toBeNull();
    expect((await failure(call('transactionWatch_v1_unwatch', events.id))).code).toBe(-32602);
    expect(await bodyOf(await node.seal({ finalize: true }))).toContain(tx);
    expect(events.all).toEqual([{ event: 'validated' }]);
  });
});

describe('transaction_v1', () => {
  const broadcast = (tx) => call('transaction_v1_broadcast', tx);

  test('a broadcast reaches a block, and its id is good for one stop', async () => {
    const tx = await node.transfer(dave);
    const id = await broadcast(tx);
    expect(await bodyOf(await node.seal({ finalize: true }))).toContain(tx);
    expect(await call('transaction_v1_stop', id)).toBeNull();
    expect((await failure(call('transaction_v1_stop', id))).code).toBe(-32602);
    expect(await broadcast('0x1234')).toEqual(expect.any(String));
  });

  test('what dev_revert undoes is not offered again', async () => {
    const pauper = devPair('//Pauper');
    await node.seal({ finalize: true });
    const snapshot = await call('dev_snapshot');
    await broadcast(await node.transfer(dave));
    await node.seal();
    await broadcast(await node.transfer(bob));
    await broadcast(await node.transfer(pauper));
    await call('dev_revert', snapshot);
    const account = { providers: 1, data: { free: String(10n * LOAM) } };
    await call('dev_setStorage', { System: { Account: [[[pauper.address], account]] } });
    expect((await bodyOf(await node.seal({ finalize: true }))).slice(1)).toEqual([]);
  });

  test('one that cannot pay yet is offered again, unless it was stopped', async () => {
    const [patient, quitter] = [devPair('//Patient'), devPair('//Quitter')];
    const tx = await node.transfer(patient);
    await broadcast(tx);
    await call('transaction_v1_stop', await broadcast(await node.transfer(quitter)));
    await node.seal({ finalize: true });
    for (const { address } of [patient, quitter]) {
      await broadcast(await node.transfer(dave, { to: address, amount: 10n * LOAM }));
    }
    await node.seal({ finalize: true });
    expect((await bodyOf(await node.seal({ finalize: true }))).slice(1)).toEqual([tx]);
  });
});
