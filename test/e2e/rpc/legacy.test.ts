// Each legacy method's shape on the wire. Expected values come from polkadot-js and polkadot-api.
import { hexToU8a, stringToHex, u8aConcat, u8aToHex } from '@polkadot/util';
import { ed25519Verify, sr25519Verify } from '@polkadot/util-crypto';
import { validateProofs } from '@polkadot-api/substrate-bindings';
import { describe, expect, test } from 'vitest';
import { devPair, LOAM } from '../../support/polkadot-js.ts';
import { failure, UNKNOWN_HASH, watch } from '../../support/rpc.ts';
import {
  alice,
  bob,
  CODE_KEY,
  charlie,
  dave,
  eve,
  hashOf,
  NUMBER_KEY,
  storageKey,
  useDevNode,
} from './dev-node.ts';

const node = useDevNode([
  '--sealing',
  'manual',
  '--tx-ban-seconds',
  '60',
  '--set',
  'session.requireProof=true',
]);
const { call } = node;
const headerHash = (json) => node.api.createType('Header', json).hash.toHex();
const u32Hex = (number) => u8aToHex(node.api.createType('u32', number).toU8a());
const key = stringToHex;

describe('names', () => {
  const ALIASES = [
    ['chain_getHead', 'chain_getBlockHash', 0],
    ['chain_getFinalisedHead', 'chain_getFinalizedHead'],
    ['chain_getRuntimeVersion', 'state_getRuntimeVersion'],
    ['state_getStorageAt', 'state_getStorage', CODE_KEY],
    ['state_getStorageHashAt', 'state_getStorageHash', CODE_KEY],
    ['state_getStorageSizeAt', 'state_getStorageSize', CODE_KEY],
    ['state_getKeysPagedAt', 'state_getKeysPaged', null, 5],
    ['state_callAt', 'state_call', 'Core_version', '0x'],
    ['account_nextIndex', 'system_accountNextIndex', alice.address],
  ];
  test.each(ALIASES)('%s is %s', async (alias, name, ...params) => {
    expect(await call(alias, ...params)).toEqual(await call(name, ...params));
  });

  test.each([
    'chain_subscribeNewHeads',
    'chain_subscribeNewHead',
    'subscribe_newHead',
    'chain_subscribeAllHeads',
    'chain_subscribeFinalizedHeads',
    'chain_subscribeFinalisedHeads',
    'state_subscribeRuntimeVersion',
    'chain_subscribeRuntimeVersion',
  ])('%s sends the current value at once, and has its twin', async (name) => {
    const inbox = await watch(node.client, name);
    const current = await call(name.includes('Version') ? 'state_getRuntimeVersion' : 'chain_getHeader');
    expect(await inbox.next()).toEqual(current);
    const twin = name.replace('subscribe', 'unsubscribe');
    expect([await call(twin, inbox.id), await call(twin, inbox.id)]).toEqual([true, false]);
    expect((await call('rpc_methods')).methods).toEqual(expect.arrayContaining([name, twin]));
  });
});

describe('chain_', () => {
  test('hashes are found by number, hex or list', async () => {
    const hash = await node.seal({ finalize: true });
    const number = await node.numberOf(hash);
    const genesis = node.api.genesisHash.toHex();
    expect(await call('chain_getBlockHash')).toBe(hash);
    expect(await call('chain_getFinalizedHead')).toBe(hash);
    expect(await call('chain_getBlockHash', `0x${number.toString(16)}`)).toBe(hash);
    expect(await call('chain_getBlockHash', [0, number, number + 1])).toEqual([genesis, hash, null]);
    expect((await call('chain_getHeader', genesis)).number).toBe('0x0');
  });

  test('a block holds its extrinsics as they were sent; an unknown one is null', async () => {
    const tx = await node.transfer(alice);
    await call('author_submitExtrinsic', tx);
    const hash = await node.seal({ finalize: true });
    const { block, justifications } = await call('chain_getBlock', hash);
    expect([headerHash(block.header), block.extrinsics.at(-1), justifications]).toEqual([hash, tx, null]);
    expect(await call('chain_getBlock', UNKNOWN_HASH)).toBeNull();
    expect(await call('chain_getHeader', UNKNOWN_HASH)).toBeNull();
  });

  test('each head subscription tells its own side of a re-org', async () => {
    const base = await node.seal({ finalize: true });
    const client = await node.connect();
    const [best, all, final] = await Promise.all(
      ['New', 'All', 'Finalized'].map((kind) => watch(client, `chain_subscribe${kind}Heads`)),
    );
    const a1 = await node.seal();
    const b1 = await node.seal({ parent: base });
    const b2 = await node.seal({ parent: b1 });
    await client.call('engine_finalizeBlock', b2);
    expect(best.all.map(headerHash)).toEqual([base, a1, b2]);
    expect(all.all.map(headerHash)).toEqual([base, a1, b1, b2]);
    expect(final.all.map(headerHash)).toEqual([base, b2]);
  });
});

describe('state_', () => {
  const PAIRS = ['t/a', 't/ab', 't/b', 't/c'].map((name, i) => [key(name), `0x${'07'.repeat(1 + 20 * i)}`]);
  const KEYS = PAIRS.map(([key]) => key);

  test('a value, its hash and its size; null for what is absent', async () => {
    const before = await call('chain_getBlockHash');
    await call('dev_setStorage', PAIRS);
    for (const [key, value] of PAIRS) {
      const read = (at) => Promise.all(['', 'Hash'].map((what) => call(`state_getStorage${what}`, key, at)));
      expect(await read()).toEqual([value, hashOf(value)]);
      expect(await call('state_getStorageSize', key)).toBe(hexToU8a(value).length);
      expect(await read(before)).toEqual([null, null]);
      expect(await call('state_getStorageSize', key, before)).toBeNull();
    }
    expect(await call('state_getStorageSize', key('t/'))).toBe(1 + 21 + 41 + 61);
  });

  test('keys are listed in order, and paged from after the start key', async () => {
    expect(await call('state_getKeys', key('t/'))).toEqual(KEYS);
    expect(await call('state_getPairs', key('t/a'))).toEqual(PAIRS.slice(0, 2));
    const page = (count, start) => call('state_getKeysPaged', key('t/'), count, start);
    expect(await page(2)).toEqual(KEYS.slice(0, 2));
    expect(await page(2, KEYS[1])).toEqual(KEYS.slice(2));
    expect(await page(9, key('a'))).toEqual(KEYS);
    expect([await page(9, KEYS[3]), await page(9, key('z')), await page(0)]).toEqual([[], [], []]);
  });

  test('a read proof shows present and absent keys under the state root', async () => {
    const absent = key('t/bb');
    const { at, proof } = await call('state_getReadProof', [...KEYS, absent]);
    const { rootHash, proofs } = validateProofs(proof);
    expect(rootHash).toBe((await call('chain_getHeader', at)).stateRoot);
    // A long value is a node of its own.
    expect(proofs[hashOf(PAIRS[3][1])]).toBeDefined();
    expect(proof).toContain(PAIRS[3][1]);
  });

  test('a range query reports each block with a change', async () => {
    const from = await node.seal({ finalize: true });
    await node.seal({ finalize: true });
    const changed = await call('dev_setStorage', [[KEYS[0], null]]);
    await node.seal({ finalize: true });
    const keys = KEYS.slice(0, 2);
    expect(await call('state_queryStorageAt', keys, from)).toEqual([
      { block: from, changes: PAIRS.slice(0, 2) },
    ]);
    expect(await call('state_queryStorage', keys, from)).toEqual([
      { block: from, changes: PAIRS.slice(0, 2) },
      { block: changed, changes: [[KEYS[0], null]] },
    ]);
    expect((await failure(call('state_queryStorage', keys, changed, from))).code).toBe(4001);
  });

  test('the version and the metadata are those that the runtime gives', async () => {
    const version = node.api
      .createType('RuntimeVersion', await call('state_call', 'Core_version', '0x'))
      .toJSON();
    const { stateVersion } = version;
    expect(await call('state_getRuntimeVersion')).toEqual({ ...version, systemVersion: stateVersion });
    const metadata = await call('state_getMetadata');
    expect(metadata.slice(0, 12)).toBe('0x6d6574610e');
    expect((await call('state_call', 'Metadata_metadata', '0x')).endsWith(metadata.slice(2))).toBe(true);
  });

  test.each([
    ['state_getStorage', NUMBER_KEY],
    ['state_getStorageHash', NUMBER_KEY],
    ['state_getStorageSize', NUMBER_KEY],
    ['state_getKeys', '0x'],
    ['state_getPairs', '0x'],
    ['state_getKeysPaged', '0x', 1, null],
    ['state_queryStorageAt', []],
    ['state_getReadProof', []],
    ['state_call', 'Core_version', '0x'],
    ['state_call', 'BlockBuilder_finalize_block', '0x'],
    ['state_getMetadata'],
    ['state_getRuntimeVersion'],
  ])('%s at an unknown block is error 4003', async (name, ...params) => {
    const { code, message } = await failure(call(name, ...params, UNKNOWN_HASH));
    expect([code, message]).toEqual([4003, expect.stringMatching(/^Client error: .*0xabab/)]);
  });

  test('state_call names a missing function, and keeps no writes and no keys', async () => {
    expect((await failure(call('state_call', 'No_such', '0x'))).message).toContain('No_such');
    expect((await failure(call('state_call', 'SessionKeys_generate_session_keys', '0x00'))).code).toBe(4003);
    const account = node.api.query.system.account.key(alice.address);
    const before = await call('state_getStorage', account);
    expect(await call('state_call', 'BlockBuilder_apply_extrinsic', await node.transfer(alice))).toBe(
      '0x0000',
    );
    expect(await call('state_getStorage', account)).toBe(before);
  });
});

describe('state_subscribeStorage', () => {
  test('sends every key first, then only those written', async () => {
    const [x, y] = [key('s/x'), key('s/y')];
    const start = await call('dev_setStorage', [[x, '0x01']]);
    const inbox = await watch(node.client, 'state_subscribeStorage', [x, y]);
    await node.seal({ finalize: true });
    const second = await call('dev_setStorage', [[y, '0x02']]);
    const third = await call('dev_setStorage', [[x, null]]);
    expect(await call('state_unsubscribeStorage', inbox.id)).toBe(true);
    await call('dev_setStorage', [[x, '0x03']]);
    expect(inbox.all).toEqual([
      {
        block: start,
        changes: [
          [x, '0x01'],
          [y, null],
        ],
      },
      { block: second, changes: [[y, '0x02']] },
      { block: third, changes: [[x, null]] },
    ]);
  });

  test('without keys it sends all that a block wrote', async () => {
    const inbox = await watch(node.client, 'state_subscribeStorage');
    const hash = await node.seal({ finalize: true });
    const { block, changes } = await inbox.next();
    await call('state_unsubscribeStorage', inbox.id);
    expect(block).toBe(hash);
    expect(changes).toContainEqual([NUMBER_KEY, u32Hex(await node.numberOf(hash))]);
    expect(
      await call(
        'state_queryStorageAt',
        changes.map(([key]) => key),
      ),
    ).toEqual([{ block, changes }]);
  });

  test("after a re-org or a revert, a subscriber holds the new head's values", async () => {
    const base = await node.seal({ finalize: true });
    const snapshot = await call('dev_snapshot');
    const keys = [node.api.query.system.account.key(bob.address), NUMBER_KEY, storageKey('Timestamp', 'Now')];
    const inbox = await watch(node.client, 'state_subscribeStorage', keys);
    const expectCurrent = async () => {
      const [{ changes }] = await call('state_queryStorageAt', keys);
      expect(new Map(inbox.all.flatMap(({ changes }) => changes))).toEqual(new Map(changes));
    };
    const b1 = await node.seal();
    await call('dev_setHead', base);
    await expectCurrent();
    await call('author_submitExtrinsic', await node.transfer(bob));
    await node.seal({ parent: base });
    await expectCurrent();
    await node.seal({ parent: await node.seal({ parent: b1 }), finalize: true });
    await expectCurrent();
    await call('dev_revert', snapshot);
    await expectCurrent();
    await call('state_unsubscribeStorage', inbox.id);
  });
});

describe('author_', () => {
  const submit = (tx) => watch(node.client, 'author_submitAndWatchExtrinsic', tx);
  const refusal = async (tx) => {
    const { code, data } = await failure(call('author_submitExtrinsic', tx));
    return data === undefined ? [code] : [code, data];
  };

  test('a transaction goes from future to finalized, through a re-org', async () => {
    const base = await node.seal({ finalize: true });
    const [first, second] = [await node.transfer(charlie), await node.transfer(charlie, { nonce: 1 })];
    const statuses = await submit(second);
    expect(await call('author_pendingExtrinsics')).toEqual([]);
    const rival = await node.seal();
    await call('dev_setHead', base);
    expect(await call('author_submitExtrinsic', first)).toBe(hashOf(first));
    expect(await call('author_pendingExtrinsics')).toEqual([first, second]);
    expect(await call('system_accountNextIndex', charlie.address)).toBe(2);
    const lost = await node.seal();
    await call('engine_finalizeBlock', rival);
    const kept = await node.seal({ finalize: true });
    expect(await statuses.until((status) => status.finalized)).toEqual([
      'future',
      'ready',
      { inBlock: lost },
      { retracted: lost },
      'ready',
      { inBlock: kept },
      { finalized: kept },
    ]);
    expect(await call('author_unwatchExtrinsic', statuses.id)).toBe(false);
  });

  test('a higher tip usurps; an equal one, a copy and a removed one are refused', async () => {
    const plain = await node.transfer(dave);
    const statuses = await submit(plain);
    expect(await refusal(plain)).toEqual([1013]);
    expect((await refusal(await node.transfer(dave, { nonce: 0 })))[0]).toBe(1014);
    const tipped = await node.transfer(dave, { nonce: 0, tip: LOAM });
    const tippedStatuses = await submit(tipped);
    expect(await call('author_removeExtrinsic', [{ extrinsic: tipped }, { hash: UNKNOWN_HASH }])).toEqual([
      hashOf(tipped),
    ]);
    expect(statuses.all).toEqual(['ready', { usurped: hashOf(tipped) }]);
    expect(tippedStatuses.all).toEqual(['ready', 'invalid']);
    expect(await refusal(tipped)).toEqual([1012]);
  });

  test("an invalid transaction is refused in Substrate's words", async () => {
    expect(await refusal(await node.transfer(devPair('//Penniless')))).toEqual([
      1010,
      'Inability to pay some fees (e.g. account balance too low)',
    ]);
    expect(await refusal(await node.transfer(charlie, { nonce: 0 }))).toEqual([
      1010,
      'Transaction is outdated',
    ]);
    const altered = (await node.transfer(eve, { amount: 4 })).replace(/10$/, '14');
    expect(await refusal(altered)).toEqual([1010, 'Transaction has a bad signature']);
    expect(await refusal(node.api.tx.system.remark('0x').toHex())).toEqual([1011, 'NoUnsignedValidator']);
    expect((await failure(submit(await node.transfer(charlie, { nonce: 1 })))).code).toBe(1010);
  });

  test('keys are inserted, made and looked up', async () => {
    const publicKey = u8aToHex(devPair('//Inserted', 'ed25519').publicKey);
    expect(await call('author_hasKey', publicKey, 'gran')).toBe(false);
    expect(await call('author_insertKey', 'gran', '//Inserted', publicKey)).toBeNull();
    expect(await call('author_hasKey', publicKey, 'gran')).toBe(true);
    expect(await call('author_hasKey', publicKey, 'babe')).toBe(false);

    const keys = await call('author_rotateKeys');
    expect(hexToU8a(keys)).toHaveLength(64);
    expect(await call('author_rotateKeys')).not.toBe(keys);
    expect(await call('author_hasSessionKeys', keys)).toBe(true);
    expect(await call('author_hasSessionKeys', keys.slice(0, 66) + '11'.repeat(32))).toBe(false);
    expect((await failure(call('author_hasSessionKeys', '0x11'))).code).toBe(1040);
  });

  test('keys for an owner come with a proof, which setKeys can require', async () => {
    const owner = devPair('//Eve');
    const { keys, proof } = await call('author_rotateKeysWithOwner', u8aToHex(owner.publicKey));
    expect(await call('author_hasSessionKeys', keys)).toBe(true);
    const [publicKeys, signatures] = [hexToU8a(keys), hexToU8a(proof)];
    const statement = u8aConcat('POP_', owner.publicKey);
    expect([
      sr25519Verify(statement, signatures.subarray(0, 64), publicKeys.subarray(0, 32)),
      ed25519Verify(statement, signatures.subarray(64), publicKeys.subarray(32)),
    ]).toEqual([true, true]);

    const setKeys = async (sender, made) => {
      const encoded = node.api.tx.session.setKeys(made.keys, made.proof).method.toHex();
      return (await call('dev_dispatch', { origin: sender.address, call: encoded })).error;
    };
    expect(await setKeys(owner, { keys, proof: '0x' })).toBe('Session.InvalidProof');
    expect(await setKeys(alice, { keys, proof })).toBe('Session.InvalidProof');
    expect(await setKeys(owner, { keys, proof })).toBeUndefined();
    expect(await setKeys(alice, await call('author_rotateKeysWithOwner', alice.address))).toBeUndefined();
  });

  test('a wrong secret is refused, and shows in neither the error nor the log', async () => {
    for (const secret of ['//hunter2', 'hunter2 is no phrase', ['hunter2']]) {
      const { message } = await failure(call('author_insertKey', 'babe', secret, UNKNOWN_HASH));
      expect(message).not.toContain('hunter2');
    }
    expect(node.process.output).not.toContain('hunter2');
  });
});

describe('system_ and payment_', () => {
  test('the node describes itself', async () => {
    const currentBlock = await node.numberOf();
    const expected = {
      name: 'Loam',
      version: expect.stringMatching(/^\d+\.\d+\.\d+/),
      chain: 'Loam Development',
      chainType: 'Development',
      properties: { ss58Format: 42, tokenDecimals: 12, tokenSymbol: 'LOAM' },
      health: { peers: 0, isSyncing: false, shouldHavePeers: false },
      syncState: { startingBlock: 0, currentBlock, highestBlock: currentBlock },
      nodeRoles: ['Authority'],
      localPeerId: expect.stringMatching(/^12D3KooW\w{44}$/),
      localListenAddresses: [],
      reservedPeers: [],
      peers: [],
    };
    for (const [name, value] of Object.entries(expected)) expect(await call(`system_${name}`)).toEqual(value);
    expect((await failure(call('system_removeReservedPeer', 'x'))).message).toContain('no peer port');
  });

  test('a log filter applies until it is reset', async () => {
    const refuse = async (name) => {
      const sender = devPair(`//${name}`);
      await failure(call('author_submitExtrinsic', await node.transfer(sender)));
      return sender.address;
    };
    await call('system_addLogFilter', 'txpool=off,runtime=off');
    const unlogged = await refuse('Unlogged');
    await call('system_resetLogFilter');
    await node.process.waitFor(new RegExp(await refuse('Logged')));
    expect(node.process.output).not.toContain(unlogged);
    expect((await failure(call('system_addLogFilter', 'txpool=loud'))).code).toBe(-32602);
  });

  test('a dry run gives the outcome', async () => {
    const outcome = async (name, tx) =>
      node.api.createType('ApplyExtrinsicResult', await call(name, tx)).toJSON();
    expect(await outcome('system_dryRun', await node.transfer(eve))).toEqual({ ok: { ok: [] } });
    const tooMuch = await node.transfer(eve, { amount: 10n ** 30n });
    expect(await outcome('system_dryRunAt', tooMuch)).toHaveProperty('ok.err');
  });

  test('the fee is a decimal string, and its parts are hex and add up to it', async () => {
    const tx = await node.transfer(eve, { tip: LOAM });
    const expected = await node.api.call.transactionPaymentApi.queryInfo(hexToU8a(tx), hexToU8a(tx).length);
    expect(await call('payment_queryInfo', tx)).toEqual({
      weight: {
        ref_time: expected.weight.refTime.toNumber(),
        proof_size: expected.weight.proofSize.toNumber(),
      },
      class: 'normal',
      partialFee: expected.partialFee.toString(),
    });
    const { inclusionFee } = await call('payment_queryFeeDetails', tx);
    const hex = expect.stringMatching(/^0x[\da-f]+$/);
    expect(inclusionFee).toEqual({ baseFee: hex, lenFee: hex, adjustedWeightFee: hex });
    expect(Object.values(inclusionFee).reduce((sum, part) => sum + BigInt(part), 0n)).toBe(
      expected.partialFee.toBigInt(),
    );
    expect(await call('payment_queryFeeDetails', node.api.tx.system.remark('0x').toHex())).toEqual({
      inclusionFee: null,
    });
  });
});
