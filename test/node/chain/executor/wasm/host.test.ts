// Substrate's host functions, called from small modules of our own.
import { createHash } from 'node:crypto';
import { ristretto255 } from '@noble/curves/ed25519.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { blake2AsU8a, keccakAsU8a, xxhashAsU8a } from '@polkadot/util-crypto';
import { afterEach, describe, expect, test } from 'vitest';
import { Executor } from '../../../../../node/chain/executor/executor.ts';
import { OffchainStorage } from '../../../../../node/chain/executor/offchain-storage.ts';
import { childKey } from '../../../../../node/chain/state/child-keys.ts';
import { MapState } from '../../../../../node/chain/state/map-state.ts';
import { Overlay } from '../../../../../node/chain/state/overlay.ts';
import { configureLogs } from '../../../../../node/support/log.ts';
import { bytesKey, concatBytes, keyBytes } from '../../../../../primitives/bytes.ts';
import { pairFromSuri } from '../../../../../primitives/crypto/index.ts';
import { Transcript } from '../../../../../primitives/crypto/merlin.ts';
import { blake2_256 } from '../../../../../primitives/hash.ts';
import { fromHex, toHex } from '../../../../../primitives/hex.ts';
import * as scale from '../../../../../primitives/scale/index.ts';
import { trieRoot } from '../../../../../primitives/trie/index.ts';
import { at, scriptOf, span } from '../../../../support/wasm.ts';

const executor = new Executor();
const [YES, NO] = ['0x01000000', '0x00000000'];
const LONG = 'x'.repeat(40);
const some = (text) => toHex(scale.option(scale.bytes).encode(keyBytes(text)));
const limit = (count) => scale.option(scale.u32).encode(count);
const rootOf = (entries, version) =>
  trieRoot(
    Object.entries(entries).map((pair) => pair.map(keyBytes)),
    blake2_256,
    version,
  );

/** Gives the last answer in hex, and the writes as text. */
function play(steps, stored = {}, options?) {
  const runtime = executor.runtimeOf(new MapState(new Map([[':code', scriptOf(steps)]])));
  const overlay = new Overlay(
    new MapState(new Map(Object.entries(stored).map(([key, value]) => [key, keyBytes(value)]))),
  );
  const answer = toHex(runtime.call(overlay, 'run', new Uint8Array(), options));
  return {
    answer,
    writes: Object.fromEntries(
      [...overlay.changes()].map(([key, value]) => [key, value ? bytesKey(value) : null]),
    ),
  };
}
const answer = (step, stored?, options?) => play([step], stored, options).answer;

describe.each([
  { trie: 'the main trie', group: 'storage', name: [], key: (key) => key },
  { trie: 'a child trie', group: 'default_child_storage', name: ['kid'], key: (key) => childKey('kid', key) },
])('$trie', ({ group, name, key }) => {
  const step = (verb, result, ...args) => [`${group}_${verb}`, result, ...name, ...args];
  const keyed = (entries) =>
    Object.fromEntries(Object.entries(entries).map(([own, value]) => [key(own), value]));
  const stored = {
    ...keyed({ a: 'apple', b: '', ba: '1', bb: '2', c: 'x'.repeat(70) }),
    [childKey('other', 'd')]: '3',
  };

  test('get, exists and next_key', () => {
    expect(['a', 'b', 'c', 'd'].map((own) => answer(step('get_1', 'span', own), stored))).toEqual([
      some('apple'),
      some(''),
      some('x'.repeat(70)),
      '0x00',
    ]);
    expect(['b', 'd'].map((own) => answer(step('exists_1', 'i32', own), stored))).toEqual([YES, NO]);
    expect(['', 'b', 'c'].map((own) => answer(step('next_key_1', 'span', own), stored))).toEqual([
      some('a'),
      some('ba'),
      '0x00',
    ]);
    const written = [
      step('set_1', undefined, 'cc', 'new'),
      ['default_child_storage_set_1', undefined, 'later', 'z', 'z'],
    ];
    expect(
      ['c', 'cc'].map((own) => play([...written, step('next_key_1', 'span', own)], stored).answer),
    ).toEqual([some('cc'), '0x00']);
  });

  test('read copies what fits, and tells what there is', () => {
    const out = span(2000, 3);
    const read = (own, offset) => play([step('read_1', 'span', own, out, offset)], stored).answer;
    expect([read('a', 1), read('a', 9), read('a', -1), read('d', 0)]).toEqual([
      '0x0104000000',
      '0x0100000000',
      '0x0100000000',
      '0x00',
    ]);
    const copied = play(
      [step('read_1', 'span', 'a', out, 1), step('set_1', undefined, 'out', span(2000, 4))],
      stored,
    );
    expect(copied.writes).toEqual(keyed({ out: 'ppl\0' }));
  });

  test('clear_prefix drops new keys uncounted, and counts removed ones', () => {
    const before = [step('set_1', undefined, 'bz', 'new'), step('clear_1', undefined, 'b')];
    expect(play([...before, step('clear_prefix_2', 'span', 'b', limit(2))], stored)).toEqual({
      answer: '0x0102000000',
      writes: keyed({ b: null, ba: null, bz: null }),
    });
    expect(answer(step('clear_prefix_2', 'span', 'b', limit(3)), stored)).toBe('0x0003000000');
    expect(answer(step('clear_prefix_2', 'span', 'b', limit(0)), stored)).toBe('0x0100000000');
    expect(play([step('clear_prefix_1', undefined, 'b')], stored).writes).toEqual(
      keyed({ b: null, ba: null, bb: null }),
    );
  });

  test('the root is in the version that is named', () => {
    const after = (root) => play([step('set_1', undefined, 'k', LONG), root]).answer;
    expect([step('root_1', 'span'), step('root_2', 'span', 0), step('root_2', 'span', 1)].map(after)).toEqual(
      [0, 0, 1].map((version) => toHex(rootOf({ k: LONG }, version))),
    );
  });

  test('transactions nest, and one left open is undone', () => {
    const [start, commit, rollback] = ['start', 'commit', 'rollback'].map((verb) => [
      `storage_${verb}_transaction_1`,
      undefined,
    ]);
    const set = (own) => step('set_1', undefined, own, own);
    expect(play([start, set('1'), start, set('2'), rollback, commit, start, set('3')]).writes).toEqual(
      keyed({ 1: '1' }),
    );
  });
});

describe('storage', () => {
  const ROOT_KEY = ':child_storage:default:kid';

  test("the main root covers a child's root, until the child is empty", () => {
    const set = ['default_child_storage_set_1', undefined, 'kid', 'k', LONG];
    const root = ['storage_root_2', 'span', 1];
    expect(play([set, root]).answer).toBe(toHex(rootOf({ [ROOT_KEY]: bytesKey(rootOf({ k: LONG }, 1)) }, 1)));
    expect(play([set, root, ['default_child_storage_storage_kill_1', undefined, 'kid'], root]).answer).toBe(
      toHex(rootOf({}, 1)),
    );
  });

  test('killing a child keeps to its limit', () => {
    const stored = { [childKey('kid', '')]: '0', [childKey('kid', 'a')]: '1', [childKey('kids', 'a')]: '2' };
    const kill = (version, result, count) =>
      answer([`default_child_storage_storage_kill_${version}`, result, 'kid', limit(count)], stored);
    expect([kill(2, 'i32', 1), kill(2, 'i32', 2), kill(3, 'span', 1), kill(3, 'span')]).toEqual([
      NO,
      YES,
      '0x0101000000',
      '0x0002000000',
    ]);
  });

  test("writes that would reach a child's root do nothing", () => {
    const steps = [
      ['storage_set_1', undefined, ROOT_KEY, 'x'],
      ['storage_clear_1', undefined, ROOT_KEY],
      ['storage_append_1', undefined, ROOT_KEY, 'x'],
      ...['', ':ch', ROOT_KEY].map((prefix) => ['storage_clear_prefix_1', undefined, prefix]),
    ];
    expect(play(steps, { [ROOT_KEY]: 'root', a: '1' }).writes).toEqual({});
  });

  test('append, and the answers that never change', () => {
    const append = (item) => ['storage_append_1', undefined, 'list', item];
    expect(play([append('a'), append('b')]).writes).toEqual({ list: '\x08ab' });
    expect(answer(['storage_changes_root_1', 'span', 'parent'])).toBe('0x00');
    expect(answer(['storage_proof_size_storage_proof_size_1', 'i64'])).toBe('0xffffffffffffffff');
  });
});

describe('hashing', () => {
  test.each([
    ['blake2_128', blake2AsU8a('loam', 128, null, true)],
    ['blake2_256', blake2AsU8a('loam', 256, null, true)],
    ['keccak_256', keccakAsU8a('loam', 256, true)],
    ['keccak_512', keccakAsU8a('loam', 512, true)],
    ['sha2_256', createHash('sha256').update('loam').digest()],
    ['twox_64', xxhashAsU8a('loam', 64, true)],
    ['twox_128', xxhashAsU8a('loam', 128, true)],
    ['twox_256', xxhashAsU8a('loam', 256, true)],
  ])('%s', (name, expected) =>
    expect(answer([`hashing_${name}_1`, expected.length, 'loam'])).toBe(toHex(expected)),
  );

  test('the root of a list', () => {
    const list = scale.vec(scale.str).encode([LONG, 'b']);
    const expected = (version) => toHex(rootOf({ '\0': LONG, '\x04': 'b' }, version));
    expect(answer(['trie_blake2_256_ordered_root_1', 32, list])).toBe(expected(0));
    expect(answer(['trie_blake2_256_ordered_root_2', 32, list, 1])).toBe(expected(1));
    expect(() => answer(['trie_blake2_256_ordered_root_2', 32, list, 3])).toThrow('state version 3');
    expect(() => answer(['trie_blake2_256_ordered_root_1', 32, '\x08'])).toThrow('does not decode');
  });
});

describe('signatures', () => {
  const MESSAGE = keyBytes('message');
  const verifying = (name, message = MESSAGE) => {
    const pair = pairFromSuri(name.split('_')[0], '//Alice');
    return [`crypto_${name}`, 'i32', at(pair.sign(MESSAGE)), message, at(pair.publicKey)];
  };

  test.each([
    'ed25519_verify_1',
    'sr25519_verify_1',
    'sr25519_verify_2',
    'ecdsa_verify_1',
    'ecdsa_verify_2',
    'sr25519_batch_verify_1',
  ])('%s', (name) => {
    expect([answer(verifying(name)), answer(verifying(name, 'another'))]).toEqual([YES, NO]);
  });

  test("a call's own check answers first", () => {
    expect(
      answer(verifying('sr25519_verify_2', 'another'), {}, { signatures: { sr25519Verify: () => true } }),
    ).toBe(YES);
  });

  test('a batch holds if all of it does', () => {
    const batch = (...steps) =>
      play([['crypto_start_batch_verify_1'], ...steps, ['crypto_finish_batch_verify_1', 'i32']]).answer;
    const good = ['ed25519', 'sr25519', 'ecdsa'].map((scheme) => verifying(`${scheme}_batch_verify_1`));
    expect([batch(...good), batch(verifying('ed25519_batch_verify_1', 'another'), ...good)]).toEqual([
      YES,
      NO,
    ]);
  });

  test('only version 1 takes sr25519 from before its audit', () => {
    const { BASE, Fn } = ristretto255.Point;
    const [secret, nonce] = [1234n, 5678n];
    const [key, commitment] = [secret, nonce].map((scalar) => BASE.multiply(scalar).toBytes());
    const transcript = new Transcript('substrate')
      .add('sign-bytes', MESSAGE)
      .add('proto-name', keyBytes('Schnorr-sig'));
    const challenge = BigInt(toHex(transcript.add('pk', key).add('no', commitment).take('', 64).reverse()));
    const signature = concatBytes(commitment, Fn.toBytes(Fn.create(nonce + challenge * secret)));
    const verify = (version, message) =>
      answer([`crypto_sr25519_verify_${version}`, 'i32', at(signature), message, at(key)]);
    expect([verify(1, MESSAGE), verify(1, 'another'), verify(2, MESSAGE)]).toEqual([YES, NO, NO]);
  });

  describe('ecdsa', () => {
    const secret = new Uint8Array(32).fill(7);
    const hash = blake2_256(MESSAGE);
    const signed = secp256k1.sign(hash, secret, { prehash: false, format: 'recovered' });
    const withId = (id, scalars = signed.subarray(1)) => at(concatBytes(scalars, Uint8Array.of(id)));
    const recover = (name, signature) =>
      answer([`crypto_secp256k1_ecdsa_recover_${name}`, 'span', signature, at(hash)]);
    const ok = (key) => toHex(concatBytes(Uint8Array.of(0), key));
    const scalars = (...values) =>
      fromHex(`0x${values.map((value) => value.toString(16).padStart(64, '0')).join('')}`);

    test('recovers a key in both forms, with either kind of id', () => {
      for (const id of [signed[0], signed[0] + 27]) {
        expect(recover('2', withId(id))).toBe(ok(secp256k1.getPublicKey(secret, false).subarray(1)));
        expect(recover('compressed_2', withId(id))).toBe(ok(secp256k1.getPublicKey(secret)));
      }
      const verify = (id) =>
        answer([
          'crypto_ecdsa_verify_prehashed_1',
          'i32',
          withId(id),
          at(hash),
          at(secp256k1.getPublicKey(secret)),
        ]);
      expect([verify(signed[0]), verify(signed[0] + 27)]).toEqual([YES, NO]);
    });

    test('names what is wrong, and version 1 reduces what is too large', () => {
      const tooLarge = scalars(1n + secp256k1.Point.Fn.ORDER, 1n);
      expect(
        [withId(4, tooLarge), withId(0, tooLarge), withId(0, scalars(0n, 1n))].map((bad) =>
          recover('2', bad),
        ),
      ).toEqual(['0x0101', '0x0100', '0x0102']);
      const reduced = new secp256k1.Signature(1n, 1n, 0).recoverPublicKey(hash).toBytes();
      expect(recover('compressed_1', withId(0, tooLarge))).toBe(ok(reduced));
    });
  });
});

describe('outside blocks', () => {
  test('keys are made in the scheme that the function names', () => {
    const asked = [];
    const generateKey = (...args) => {
      asked.push(args);
      return new Uint8Array(33).fill(2);
    };
    const step = ['crypto_ecdsa_generate_1', 33, at('beef'), scale.option(scale.str).encode('//Bob')];
    expect(answer(step, {}, { offchain: { generateKey } })).toBe(`0x${'02'.repeat(33)}`);
    expect(asked).toEqual([['beef', '//Bob', 'ecdsa']]);
  });

  test('a worker submits, tells the time and keeps values', () => {
    const submitted = [];
    const offchain = {
      localStorage: new OffchainStorage(),
      now: () => 258,
      submitTransaction: (bytes) => submitted.push(bytesKey(bytes)) === 1,
    };
    const ask = (name, ...rest) => answer([`offchain_${name}_1`, ...rest], {}, { offchain });
    expect([
      ask('submit_transaction', 'span', 'one'),
      ask('submit_transaction', 'span', 'two'),
      submitted,
    ]).toEqual(['0x00', '0x01', ['one', 'two']]);
    expect([ask('timestamp', 'i64'), ask('is_validator', 'i32')]).toEqual(['0x0201000000000000', NO]);
    expect(ask('random_seed', 32)).not.toBe(ask('random_seed', 32));

    const swap = (old, value) => ask('local_storage_compare_and_set', 'i32', 1, 'lock', fromHex(old), value);
    const get = (kind) => ask('local_storage_get', 'span', kind, 'lock');
    expect([swap('0x00', 'a'), swap('0x00', 'b'), swap(some('b'), 'c'), swap(some('a'), 'd')]).toEqual([
      YES,
      NO,
      NO,
      YES,
    ]);
    ask('local_storage_set', undefined, 0, 'lock', 'e');
    expect([get(1), get(0)]).toEqual([some('d'), some('e')]);
    ask('local_storage_clear', undefined, 1, 'lock');
    expect(get(1)).toBe('0x00');
  });

  test.each([
    ['crypto_sr25519_generate_1', 32, at('babe'), '\0'],
    ['offchain_submit_transaction_1', 'span', 'one'],
    ['offchain_timestamp_1', 'i64'],
    ['offchain_random_seed_1', 32],
    ['offchain_local_storage_get_1', 'span', 1, 'lock'],
  ])('%s fails a block', (...step) => {
    expect(() => answer(step)).toThrow('which this call does not offer');
  });

  test('indexing does nothing, and does not fail', () => {
    const steps = [
      ['offchain_index_set_1', undefined, 'k', 'v'],
      ['offchain_index_clear_1', undefined, 'k'],
      ['transaction_index_index_1', undefined, 0, 1, 0],
      ['transaction_index_renew_1', undefined, 0, 0],
    ];
    expect(play(steps)).toEqual({ answer: '0x', writes: {} });
  });
});

describe('logging', () => {
  afterEach(() => configureLogs({}));

  test.each([
    ['off', 0],
    ['info', 3],
    ['warn,runtime::staking=trace', 5],
  ])('the highest level under %s is %i', (filter, level) => {
    configureLogs({ filters: [filter] });
    expect(answer(['logging_max_level_1', 'i32'])).toBe(toHex(scale.u32.encode(level)));
  });

  test('lines keep their level and target', () => {
    const lines = [];
    configureLogs({
      filters: ['runtime=debug'],
      format: 'json',
      sink: (line) => lines.push(JSON.parse(line)),
    });
    play([
      ['logging_log_1', undefined, 1, 'runtime::staking', '%s careful'],
      ['logging_log_1', undefined, 4, 'runtime::staking', 'hidden'],
      ['misc_print_utf8_1', undefined, 'text'],
      ['misc_print_hex_1', undefined, 'AB'],
      ['misc_print_num_1', undefined, -1n],
    ]);
    expect(lines.map(({ level, target, msg }) => `${level} ${target} ${msg}`)).toEqual([
      'warn runtime::staking %s careful',
      'debug runtime text',
      'debug runtime 4142',
      'debug runtime 18446744073709551615',
    ]);
  });
});
