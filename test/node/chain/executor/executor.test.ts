import { transformSync } from 'esbuild';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { Executor } from '../../../../node/chain/executor/executor.ts';
import { callInMemory } from '../../../../node/chain/executor/in-memory.ts';
import { MAX_CODE_BYTES } from '../../../../node/chain/executor/js/runtime.ts';
import { MAX_KEY_BYTES, MAX_TRANSACTION_DEPTH } from '../../../../node/chain/executor/types.ts';
import { MapState } from '../../../../node/chain/state/map-state.ts';
import { Overlay } from '../../../../node/chain/state/overlay.ts';
import { configureLogs } from '../../../../node/support/log.ts';
import { RuntimeVersion } from '../../../../primitives/block/index.ts';
import { concatBytes, utf8Decode, utf8Encode } from '../../../../primitives/bytes.ts';
import { joinCode } from '../../../../primitives/code.ts';
import { pairFromSuri } from '../../../../primitives/crypto/index.ts';
import { blake2_256 } from '../../../../primitives/hash.ts';
import { bundleOf } from '../../../support/toy-chain.ts';

const NOTHING = new Uint8Array();
const executor = new Executor();
const coded = (code, text = '') => expect.objectContaining({ code, message: expect.stringContaining(text) });
const holding = (code) => new MapState(new Map([[':code', code]]));
const running = (body) => holding(bundleOf(`run(input) { ${body} }`));
const run = (body, input = NOTHING, options?) => executor.call(running(body), 'run', input, options);

function captureLogs(filters = []) {
  const lines = [];
  configureLogs({ filters, format: 'json', sink: (line) => lines.push(JSON.parse(line)) });
  return lines;
}
afterEach(() => configureLogs({}));

describe('loading', () => {
  test.each([
    ['cut Wasm', Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0, 0xff), 'its Wasm is cut short'],
    ['a syntax error', utf8Encode('var = ;'), 'Unexpected'],
    ['a script that is no runtime', utf8Encode('1 + 1'), 'not a Loam runtime'],
    [
      'a newer host version',
      utf8Encode('var loamRuntime = { hostVersion: 999, load() {} }'),
      'host version 999',
    ],
    [
      'a load that gives nothing',
      utf8Encode('var loamRuntime = { hostVersion: 1, load() {} }'),
      'nothing to call',
    ],
    ['too much code', new Uint8Array(MAX_CODE_BYTES + 1), `more than ${MAX_CODE_BYTES} bytes`],
  ])('%s is bad code', (_, code, reason) => {
    expect(() => executor.runtimeOf(holding(code))).toThrow(coded('BadCode', reason));
  });

  test('one bundle under two trailers is two runtimes that share nothing', () => {
    const bundle = concatBytes(
      utf8Encode('let loads = 0;'),
      bundleOf('run: () => ascii(parameters + loads)', { prelude: 'loads++;' }),
    );
    const outputs = ['{"a":1}', '{"a":2}'].map((text) =>
      executor.call(holding(joinCode(bundle, text)), 'run', NOTHING),
    );
    expect(outputs.map(utf8Decode)).toEqual(['{"a":1}1', '{"a":2}1']);
  });

  test('a call in memory keeps its writes only if it succeeds', () => {
    const storage = new Map([
      [':code', bundleOf('run(key) { host.storageSet(key, key); if (key.length > 1) throw 1 }')],
    ]);
    callInMemory(storage, 'run', utf8Encode('a'));
    expect(() => callInMemory(storage, 'run', utf8Encode('bb'))).toThrow(coded('RuntimeFailed'));
    expect([...storage.keys()]).toEqual([':code', 'a']);
  });
});

describe('failures', () => {
  test("the node's failure fails the call, even if the runtime catches it", () => {
    const state = running(
      "try { host.storageGet(ascii('k')) } catch (error) { return ascii(error.message) }",
    );
    executor.runtimeOf(state);
    const failure = new Error('the disk is gone');
    vi.spyOn(state, 'read').mockImplementation(() => {
      throw failure;
    });
    expect(() => executor.call(state, 'run', NOTHING)).toThrow(failure);
  });

  test.each([
    ['in the runtime', 'const deeper = () => deeper() + 1; deeper()'],
    ['in a host function', "const deeper = () => host.storageGet(ascii('k')) + deeper(); deeper()"],
  ])('running out of stack %s is a failure of the host, and the runtime is loaded anew', (_, body) => {
    const state = running(body);
    const before = executor.runtimeOf(state);
    expect(() => executor.call(state, 'run', NOTHING)).toThrow(coded('HostFailed', 'call stack'));
    expect(executor.runtimeOf(state)).not.toBe(before);
  });

  test('so is running out of stack while a pattern is compiled', () => {
    const body = "throw new SyntaxError('Invalid regular expression: /a/: Stack overflow')";
    expect(() => run(body, NOTHING)).toThrow(coded('HostFailed', 'Stack overflow'));
  });

  test('a time limit ends a loop over storage, even one that catches', () => {
    const body = 'try { for (;;) host.storageGet(input) } catch { return input }';
    expect(() => run(body, NOTHING, { timeLimit: 5 })).toThrow(coded('DeadlineExceeded'));
  });

  test.each([
    ['throw { toString() { throw 1 } }', 'cannot be shown'],
    ['return "text"', 'Uint8Array'],
    [`host.storageSet(new Uint8Array(${MAX_KEY_BYTES + 1}), input)`, `at most ${MAX_KEY_BYTES} bytes`],
    ["host.storageAppend(ascii(':child_storage:default:x'), input)", ':child_storage:'],
    ['for (;;) host.startTransaction()', `at most ${MAX_TRANSACTION_DEPTH} deep`],
    ['try { host.submitTransaction(input) } catch {}', 'submitTransaction'],
    ["try { host.generateKey('babe') } catch {}", 'generateKey'],
  ])('%s fails the call', (body, reason) => {
    expect(() => run(body)).toThrow(coded('RuntimeFailed', reason));
  });

  test("a runtime can neither close the node's transaction nor leave its own open", () => {
    const state = running(`
      host.startTransaction();
      host.storageSet(input, input);
      if (input.length > 1) { host.commitTransaction(); host.commitTransaction() }`);
    const overlay = new Overlay(state);
    overlay.start();
    executor.runtimeOf(state).call(overlay, 'run', utf8Encode('a'));
    expect(() => executor.runtimeOf(state).call(overlay, 'run', utf8Encode('bb'))).toThrow(
      'No storage transaction',
    );
    expect([overlay.depth, overlay.has('a')]).toEqual([1, false]);
  });

  test('a stack points at the TypeScript source', () => {
    const source = `type Unused = number;\n\nfunction explode(): never {\n  throw new Error('boom');\n}
      var loamRuntime = { hostVersion: 1, load: () => ({ call: explode }) };`;
    const { code } = transformSync(source, {
      loader: 'ts',
      sourcefile: 'pallets/bomb.ts',
      sourcemap: 'inline',
      minifyWhitespace: true,
    });
    expect(() => executor.call(holding(joinCode(utf8Encode(code), '{}')), 'run', NOTHING)).toThrow(
      expect.objectContaining({
        runtimeStack: expect.stringMatching(/boom\n +at .*explode \(pallets\/bomb\.ts:4:9\)/),
      }),
    );
  });
});

describe('host functions', () => {
  test.each(['sr25519', 'ed25519'])(
    '%s: a good signature is remembered, for its own key and message alone',
    (scheme) => {
      const pair = pairFromSuri(scheme, '//Alice');
      const message = utf8Encode('message');
      const signature = pair.sign(message);
      const body = `return Uint8Array.of(host.${scheme}Verify(input.slice(0, 64), input.slice(96), input.slice(64, 96)))`;
      const verify = (key, text) => run(body, concatBytes(signature, key, text))[0];
      expect(verify(pair.publicKey, message)).toBe(1);
      expect(executor.signatures.has(scheme, signature, message, pair.publicKey)).toBe(true);
      expect([
        verify(pairFromSuri(scheme, '//Bob').publicKey, message),
        verify(pair.publicKey, NOTHING),
      ]).toEqual([0, 0]);
    },
  );

  test('ecdsa recovers the same key from the cache', () => {
    const pair = pairFromSuri('ecdsa', '//Alice');
    const input = concatBytes(pair.sign(NOTHING), blake2_256(NOTHING));
    const recover = () => run('return host.ecdsaRecover(input.slice(0, 65), input.slice(65))', input);
    expect([recover(), recover()]).toEqual([pair.publicKey, pair.publicKey]);
  });

  test('an offchain function may call the same runtime again', () => {
    const state = running(`
      host.storageSet(ascii('k'), input);
      if (input[0] === 1) host.submitTransaction(Uint8Array.of(2));
      return host.storageGet(ascii('k'))`);
    const submitTransaction = vi.fn((extrinsic) => executor.call(state, 'run', extrinsic)[0] === 2);
    expect(executor.call(state, 'run', Uint8Array.of(1), { offchain: { submitTransaction } })).toEqual(
      Uint8Array.of(1),
    );
    expect(submitTransaction).toHaveReturnedWith(true);
  });

  test('logs go by target, and a long message is cut', () => {
    const lines = captureLogs(['mine=debug']);
    const body = `host.log('debug', 'mine', '%s'.repeat(1e5)); host.log('debug', 'other', 'hidden');
      return Uint8Array.of(host.logEnabled('debug', 'mine'), host.logEnabled('debug', 'other'))`;
    expect(run(body)).toEqual(Uint8Array.of(1, 0));
    expect(lines.map(({ target, msg }) => [target, msg])).toEqual([['mine', `${'%s'.repeat(8192)}...`]]);
  });
});

describe('trying new code', () => {
  const versionOf = (code) => run('return host.runtimeVersion(input)', code);

  test('a runtime gives its version', () => {
    const version = RuntimeVersion.decode(versionOf(bundleOf('', { name: 'next', specVersion: 9 })));
    expect(version).toMatchObject({ specName: 'next', specVersion: 9 });
  });

  test.each([
    ['is no runtime', utf8Encode('hello'), 'not a Loam runtime'],
    ['gives a version that does not decode', bundleOf('Core_version: () => ascii("x")'), 'does not decode'],
    ['leaves a rejected promise', bundleOf('', { prelude: 'Promise.reject(1);' }), 'rejected promise'],
    [
      'queues promises for ever',
      bundleOf('', { prelude: '(async () => { for (;;) await 0 })();' }),
      'did not load within',
    ],
    [
      'hoards memory',
      bundleOf('', { prelude: 'for (const all = []; ; ) all.push(new Array(1e5).fill(1));' }),
      'did not load within',
    ],
  ])('code that %s is refused, and the log says why', (_, code, reason) => {
    const lines = captureLogs();
    expect(versionOf(code)).toHaveLength(0);
    expect(lines.map(({ msg }) => msg).join()).toContain(reason);
  });

  test("a trial's time does not count against the call that asks for it", () => {
    const slow = bundleOf('', { prelude: 'for (let i = 0; i < 1e7; i++) ascii.length;' });
    const body = 'const version = host.runtimeVersion(input); host.storageExists(version); return version';
    expect(RuntimeVersion.decode(run(body, slow, { timeLimit: 100 })).specName).toBe('toy');
  });

  test('a call that may be given up fails if the trial is undecided, whatever the runtime makes of it', () => {
    captureLogs();
    const body = 'try { host.runtimeVersion(input) } catch {}';
    const tooDeep = utf8Encode('const deeper = () => deeper() + 1; deeper();');
    expect(() => run(body, tooDeep, { timeLimit: 60_000 })).toThrow(
      coded('HostFailed', 'did not load within'),
    );
  });
});
