import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { failure, httpRequest, rawSocket, request, UNKNOWN_HASH, watch } from '../../support/rpc.ts';
import { alice, bob, CODE_KEY, NUMBER_KEY, useDevNode } from './dev-node.ts';

const RUNS = Number(process.env.LOAM_FUZZ_RUNS ?? 100);
const node = useDevNode(['--sealing', 'manual']);
const { call } = node;

describe('the envelope', () => {
  test.each([
    ['{"jsonrpc":"2.0","id":1,"method":', -32700],
    ['', -32700],
    ['\ufeff{}', -32700],
    ['null', -32600],
    ['[]', -32600],
    ['{"id":1,"method":"system_name"}', -32600],
    ['{"jsonrpc":"2.0","id":{},"method":"system_name"}', -32600],
    ['{"jsonrpc":"2.0","id":1,"method":7}', -32600],
    ['{"jsonrpc":"2.0","id":1,"method":"constructor"}', -32601],
    ['{"jsonrpc":"2.0","id":1,"method":"chain_getHeader","params":"x"}', -32602],
  ])('%j is error %i, and the connection lives on', async (body, code) => {
    const { ask, socket } = await rawSocket(node.url);
    expect((await ask(body)).error.code).toBe(code);
    expect((await ask(request('system_name'))).result).toBe('Loam');
    expect((await httpRequest(node.httpUrl, { body })).json.error.code).toBe(code);
    socket.close();
  });

  test('deep nesting is refused as an argument', async () => {
    const deep = `${'['.repeat(200_000)}${']'.repeat(200_000)}`;
    for (const name of ['state_queryStorageAt', 'chain_getBlockHash', 'dev_setStorage']) {
      const body = `{"jsonrpc":"2.0","id":1,"method":"${name}","params":${deep}}`;
      expect((await httpRequest(node.httpUrl, { body })).json.error.message).toMatch(/^Invalid params: /);
    }
  });

  test('text that is not UTF-8 closes only its own socket', async () => {
    const { socket, closed } = await rawSocket(node.url);
    socket.send(Buffer.from([0xff, 0xfe]), { binary: false });
    expect(await closed).toBe(1007);
    expect(await call('system_name')).toBe('Loam');
  });

  test('a subscription over HTTP is told to use a WebSocket', async () => {
    const { json } = await httpRequest(node.httpUrl, { body: request('chain_subscribeNewHeads') });
    expect(json.error.message).toContain('needs a WebSocket');
  });
});

describe('arguments', () => {
  test.each([
    ['state_getStorage', [], 'key is missing'],
    ['state_getStorage', ['0x123'], 'key must be a hex string of whole bytes, not "0x123"'],
    ['state_getStorage', ['0x\u0131\u0132'], 'key must be a hex string'],
    ['state_getStorage', ['0x00', '0x00'], 'at must be a 32-byte hash'],
    ['state_queryStorageAt', [['0x00', 5]], 'keys[1] must be a hex string'],
    ['chain_getBlockHash', [-1], 'number must be a whole number from 0 to 4294967295, not -1'],
    ['system_accountNextIndex', [`${alice.address.slice(0, -1)}Z`], 'account must be an SS58 address'],
    ['author_removeExtrinsic', [[{}]], 'transactions[0] must have either hash or extrinsic'],
    ['archive_v1_storage', [UNKNOWN_HASH, [{ key: '0x', type: 'all' }]], 'items[0].type must be one of'],
  ])('%s %j: %s', async (name, params, words) => {
    const { code, message } = await failure(call(name, ...params));
    expect([code, message]).toEqual([-32602, expect.stringContaining(words)]);
  });

  test.each([
    ['a bare version 5', '05', 'Extrinsic version 5 is not supported'],
    ['a general version 5', '45', 'Extrinsic version 5 is not supported'],
    ['a signed version 3', '83', 'Extrinsic version 3 is not supported'],
    ['a general version 4', '44', 'version 4 is signed or bare'],
  ])('%s is refused by its version', async (_, first, words) => {
    await expect(call('author_submitExtrinsic', `0x10${first}000000`)).rejects.toThrow(words);
  });

  test('a transaction that is cut short, padded or not canonical is refused as badly formed', async () => {
    const tx = await node.transfer(alice, { amount: 1 });
    const body = tx.slice(6);
    const framed = (hex) => node.api.createType('Bytes', `0x${hex}`).toU8a();
    const reframed = (hex) => `0x${Buffer.from(framed(hex)).toString('hex')}`;
    expect(reframed(body)).toBe(tx);
    const wideLength = Buffer.alloc(4);
    wideLength.writeUInt32LE(((body.length / 2) << 2) | 2);
    const badFrame = [1001, expect.stringMatching(/^Extrinsic has invalid format: \w/)];
    const badContents = [1002, expect.stringMatching(/^Verification Error: \w/)];
    for (const [bad, refusal] of [
      ['0x', badFrame],
      [tx.slice(0, -2), badFrame],
      [`${tx}00`, badFrame],
      [`0x${wideLength.toString('hex')}${body}`, badFrame],
      [reframed(body.slice(0, -2)), badContents],
      [reframed(`${body}00`), badContents],
      [reframed(body.replace(/04$/, '0500')), badContents],
    ]) {
      const { code, message } = await failure(call('author_submitExtrinsic', bad));
      expect([code, message]).toEqual(refusal);
      await failure(call('payment_queryInfo', bad));
    }
    expect(await call('author_pendingExtrinsics')).toEqual([]);
  });
});

test('no arguments make a method fail from within, hang or harm the node', async () => {
  const best = await node.seal();
  const client = await node.connect();
  const follow = await watch(client, 'chainHead_v1_follow', true);
  const tx = await node.transfer(bob);
  const apis = Object.values(node.api.call).flatMap((api) => Object.values(api).map(({ meta }) => meta.name));
  // The controls would rightly do what they are asked, such as sealing a million blocks.
  const names = (await call('rpc_methods')).methods.filter(
    (name) => !/^(dev|engine)_|LogFilter|unfollow/.test(name),
  );

  const hex = fc.uint8Array({ maxLength: 140 }).map((bytes) => `0x${Buffer.from(bytes).toString('hex')}`);
  const mutatedTx = fc.tuple(fc.nat(tx.length - 3), fc.constantFrom(...'0189f')).map(([at, digit]) => {
    return tx.slice(0, at + 2) + digit + tx.slice(at + 3);
  });
  const bytes = fc.oneof(hex, mutatedTx, fc.constantFrom('0x', NUMBER_KEY, CODE_KEY, best, UNKNOWN_HASH));
  const types = fc.constantFrom('value', 'hash', 'descendantsHashes', 'closestDescendantMerkleValue');
  const plausible = fc.oneof(
    bytes,
    fc.array(bytes, { maxLength: 3 }),
    fc.array(fc.record({ key: bytes, type: types }), { maxLength: 3 }),
    fc.constantFrom(null, true, 0, 1, 1001, 2 ** 32, -1, 0.5, 'babe', '//Alice', alice.address, follow.id),
  );
  const any = fc.oneof(
    { arbitrary: plausible, weight: 4 },
    { arbitrary: fc.jsonValue({ maxDepth: 3 }), weight: 1 },
  );
  const anyCall = fc.tuple(fc.constantFrom(...names), fc.array(any, { maxLength: 4 }));
  const pinnedCall = fc.tuple(
    fc.constantFrom(...names.filter((name) => /^chainHead_v1_(body|call|storage|header)/.test(name))),
    fc.array(any, { maxLength: 2 }).map((rest) => [follow.id, best, ...rest]),
  );
  const runtimeCall = fc.tuple(fc.constant('state_call'), fc.tuple(fc.constantFrom(...apis), bytes));

  let successes = 0;
  await fc.assert(
    fc.asyncProperty(fc.oneof({ arbitrary: anyCall, weight: 4 }, pinnedCall, runtimeCall), ([name, params]) =>
      client.call(name, ...params).then(
        () => void successes++,
        ({ code }) => void expect([undefined, -32603]).not.toContain(code),
      ),
    ),
    { seed: 1, numRuns: 20 * RUNS },
  );
  expect(successes).toBeGreaterThan(RUNS);

  expect(await call('chain_getBlockHash')).toBe(best);
  const good = await node.transfer(alice);
  await call('author_submitExtrinsic', good);
  expect((await call('chain_getBlock', await node.seal())).block.extrinsics).toContain(good);
});

test('any text gets an answer in JSON-RPC', async () => {
  const valid = JSON.stringify([
    request('chain_getBlockHash', [[0, '0x1']]),
    request('system_name', {}, 'a'),
  ]);
  const edited = fc
    .tuple(fc.nat(valid.length), fc.nat(4), fc.string({ maxLength: 3 }))
    .map(([at, cut, text]) => valid.slice(0, at) + text + valid.slice(at + cut));
  const { ask, socket } = await rawSocket(node.url);
  await fc.assert(
    fc.asyncProperty(fc.oneof(edited, fc.json(), fc.string({ unit: 'grapheme' })), async (text) => {
      for (const reply of [await ask(text)].flat()) {
        expect(reply.jsonrpc).toBe('2.0');
        expect(reply.error?.code).not.toBe(-32603);
        expect('result' in reply).not.toBe('error' in reply);
      }
    }),
    { seed: 1, numRuns: 5 * RUNS },
  );
  socket.close();
});
