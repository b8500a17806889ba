// What a hostile bundle can and cannot do. Each one here is run by the real executor.
import { describe, expect, test } from 'vitest';
import { Executor } from '../../../../node/chain/executor/executor.ts';
import { MapState } from '../../../../node/chain/state/map-state.ts';
import { utf8Decode, utf8Encode } from '../../../../primitives/bytes.ts';
import { BUNDLE_HEADING } from '../../../../primitives/host.ts';
import { bundleOf } from '../../../support/toy-chain.ts';

const executor = new Executor();
const NO_EVALUATOR = /not a valid constructor|Code generation from strings disallowed/;

describe.each([1, 2])('under host version %i', (hostVersion) => {
  function stateWith(body) {
    const code = bundleOf(`probe(input) { return ascii(String((() => { ${body} })())); }`, { hostVersion });
    return new MapState(
      new Map([
        [':code', code],
        ['k', Buffer.from('value')],
      ]),
    );
  }

  /** The text of what `body` returns inside a runtime. */
  const probe = (body, input = Buffer.from('input')) =>
    utf8Decode(executor.call(stateWith(body), 'probe', input));

  describe('the world outside', () => {
    test.each([
      ...['process', 'require', 'module', 'global', 'Buffer', 'console', 'WebAssembly', 'Worker'],
      ...['fetch', 'WebSocket', 'XMLHttpRequest', 'navigator'],
      ...[
        'Date',
        'performance',
        'Intl',
        'Temporal',
        'crypto',
        'setTimeout',
        'setImmediate',
        'queueMicrotask',
      ],
      ...['SharedArrayBuffer', 'Atomics', 'WeakRef', 'FinalizationRegistry', 'Float64Array'],
      ...['Compartment', 'lockdown', 'eval'],
    ])('%s is not there', (name) => {
      expect(probe(`return [typeof ${name}, typeof globalThis.${name}]`)).toBe('undefined,undefined');
      if (hostVersion === 1) expect(probe(`return Function('return typeof ${name}')()`)).toBe('undefined');
    });

    test.each([
      ['a module', "return import('node:fs')", /SES_IMPORT_REJECTED|looks like an import/],
      [
        'a module, by text made at run time',
        `return Function('return imp' + 'ort("node:fs")')()`,
        hostVersion === 1 ? 'SES_IMPORT_REJECTED' : NO_EVALUATOR,
      ],
      ['randomness', 'return Math.random()', /secure mode|not a function/],
      [
        "a host function's constructor",
        "return host.storageGet.constructor('return process')()",
        NO_EVALUATOR,
      ],
      ["the input's constructor", "return input.constructor.constructor('return process')()", NO_EVALUATOR],
      [
        "an async function's constructor",
        "return (async () => {}).constructor('return process')",
        NO_EVALUATOR,
      ],
      [
        "a host error's constructor",
        "try { host.storageGet(1) } catch (e) { return e.constructor.constructor('return process')() }",
        NO_EVALUATOR,
      ],
      ['its caller', 'return entryPoints.probe.caller()', 'not a function'],
      [
        'the call sites of a stack',
        'Error.prepareStackTrace = (_, sites) => sites; return new Error().stack[1].getThis()',
        /not a function|not extensible/,
      ],
    ])('reaching for %s fails', (_, body, reason) => {
      expect(() => probe(body)).toThrow(reason);
    });

    test('a bundle that closes its wrapper gets no further', () => {
      const code = utf8Encode(
        `${hostVersion === 1 ? '' : BUNDLE_HEADING}}, (() => { throw new Error(typeof process + typeof this.process) })(), function () {`,
      );
      expect(() => executor.call(new MapState(new Map([[':code', code]])), 'x', new Uint8Array())).toThrow(
        hostVersion === 1 ? 'undefinedundefined' : "Unexpected token '}'",
      );
    });

    test("a stack shows none of the node's files", () => {
      const stack = probe('try { host.storageGet(1) } catch (error) { return error.stack }');
      const frames = stack.split('\n').slice(1);
      expect(frames).not.toEqual([]);
      for (const frame of frames) expect(frame).toMatch(/runtime\.js:\d+:\d+\)?$/);
    });
  });

  describe('shared objects', () => {
    test.each([
      'Object.prototype.polluted = 1',
      'Object.prototype.valueOf = () => 1',
      'Object.prototype.hasOwnProperty.polluted = 1',
      'Error.prototype.message = "polluted"',
      'Array.prototype.push = () => {}',
      'Object.getPrototypeOf(Uint8Array.prototype).set = () => {}',
      'Function.prototype.call = () => {}',
      'Function.prototype.call.polluted = 1',
      'TextEncoder.prototype.encode = () => {}',
      'globalThis.kept = 1',
      'host.storageGet = () => {}',
      'host.storageGet.kept = 1',
    ])('%s throws', (statement) => {
      expect(() => probe(statement)).toThrow(/read only|not extensible|Cannot (assign|define|redefine)/);
    });

    test('nothing that can be reached from the globals or the host is unfrozen', () => {
      const unfrozen = probe(`
      const seen = new Set([globalThis, host]);
      for (const object of seen) {
        const descriptors = Reflect.ownKeys(object).map((key) => Object.getOwnPropertyDescriptor(object, key));
        const inherited = descriptors.map(({ get }) => { try { return get.call(object) === get.call(object) && get.call(object) } catch {} });
        for (const next of [Object.getPrototypeOf(object), ...inherited, ...descriptors.flatMap(Object.values)]) {
          if (Object(next) === next) seen.add(next);
        }
      }
      return [seen.size > 400, ...[...seen].filter((object) => !Object.isFrozen(object)).map(Reflect.ownKeys)]`);
      expect(unfrozen).toBe('true');
    });

    test("the node's own code may still give its objects these properties", () => {
      probe('');
      const error = Object.assign(new TypeError(), { name: 'Named', message: 'set later' });
      expect(String(error)).toBe('Named: set later');
      expect(+Object.assign({}, { valueOf: () => 3 })).toBe(3);
      expect(String(Object.assign({}, { toString: () => 'own' }))).toBe('own');
    });
  });

  describe("the host's memory", () => {
    test('every array is plain, and its buffer holds nothing else', () => {
      const arrays = `[input, host.storageGet(ascii('k')), host.storageNextKey(ascii('a')), host.storageRoot(),
      host.orderedTrieRoot([input]), new TextEncoder().encode('text'),
      ...Object.keys(host).filter((name) => /_\\d+$/.test(name)).map((name) => host[name](input))]`;
      const plain = 'Object.getPrototypeOf(a) === Uint8Array.prototype && a.buffer.byteLength === a.length';
      expect(probe(`return ${arrays}.map((a) => ${plain})`)).toMatch(/^true(,true){13,}$/);
    });

    test('changing an array after it crossed changes nothing on the other side', () => {
      const input = Buffer.from('input');
      const read = probe(
        `input.fill(0);
      host.storageGet(ascii('k')).fill(0);
      const written = ascii('new');
      host.storageSet(ascii('w'), written);
      written.fill(0);
      return String.fromCharCode(...host.storageGet(ascii('k')), ...host.storageGet(ascii('w')))`,
        input,
      );
      expect([read, input.toString()]).toEqual(['valuenew', 'input']);
    });

    test('an array that lies about its length reads no more than it has', () => {
      const stored = probe(`
      host.storageExists(ascii('a secret that the host has just copied'));
      const liar = Object.defineProperty(ascii('z'), 'length', { value: 30 });
      host.storageSet(liar, liar);
      return [host.storageNextKey(ascii('y')).length, host.storageGet(ascii('z')).length]`);
      expect(stored).toBe('1,1');
    });

    test.each([
      'host.storageGet(new Proxy(input, { get: trap }))',
      'host.blake2_256({ get length() { trap() } })',
      'host.storageSet(input, new Uint16Array(1))',
      'host.orderedTrieRoot(new Proxy([], { get: trap }))',
      'host.orderedTrieRoot(Object.defineProperty([], 0, { get: trap }))',
      'host.log("info", "target", { toString: trap })',
      'host.log("constructor", "target", "message")',
    ])('%s is refused without running any code of the runtime', (statement) => {
      const outcome = probe(`let ran = false; const trap = () => { ran = true };
      try { ${statement} } catch (error) { return [error.name, ran] }`);
      expect(outcome).toBe('TypeError,false');
    });

    test('the host does nothing for a promise that outlives its call', async () => {
      const state = stateWith(`
      if (input.length === 0) return entryPoints.later;
      Promise.resolve().then(() => host.storageGet(ascii('k'))).catch((e) => { entryPoints.later = e.message })`);
      executor.call(state, 'probe', Uint8Array.of(1));
      await new Promise(setImmediate);
      expect(utf8Decode(executor.call(state, 'probe', new Uint8Array()))).toBe(
        'The host can be used only during a call',
      );
    });
  });
});
