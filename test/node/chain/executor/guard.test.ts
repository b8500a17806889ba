// The guard on its own thread, with the real watchdog. test/e2e/runaway-calls.test.ts tries the whole node.
import { Worker } from 'node:worker_threads';
import { describe, expect, test } from 'vitest';
import { Executor } from '../../../../node/chain/executor/executor.ts';
import { fullGuard, lightGuard, waitUncounted } from '../../../../node/chain/executor/guard/guard.ts';
import { MapState } from '../../../../node/chain/state/map-state.ts';
import { Overlay } from '../../../../node/chain/state/overlay.ts';
import { utf8Decode, utf8Encode } from '../../../../primitives/bytes.ts';
import { bundleOf } from '../../../support/toy-chain.ts';

const NOTHING = new Uint8Array();
const executor = new Executor();
const coded = (code, text = '') => expect.objectContaining({ code, message: expect.stringContaining(text) });
const holding = (entryPoints, prelude?) =>
  new MapState(new Map([[':code', bundleOf(entryPoints, { prelude })]]));

function busyFor(ms) {
  for (const end = performance.now() + ms; performance.now() < end; );
}

describe('a call that does not end', () => {
  test.each([
    ['a bare loop', 'for (;;);'],
    ['a loop that catches all', 'for (;;) try { host.storageGet(input) } catch {}'],
    ['a loop in a finally', 'try { for (;;) host.storageGet(input) } finally { for (;;); }'],
    ['a generator', 'for (const _ of (function* () { for (;;); })());'],
    ['a comparison that the engine calls', '[1, 2].sort(() => { for (;;); })'],
    ['a pattern', "/^(a+)+$/.test('a'.repeat(64) + 'b')"],
    ['the message of what it throws', 'throw { toString() { for (;;); } }'],
  ])('is stopped in %s, and leaves nothing behind', (_, loop) => {
    const state = holding(
      `run(input) {
        dirty = true;
        host.startTransaction();
        host.storageSet(input, input);
        ${loop}
      },
      isDirty: () => ascii(String(dirty))`,
      'let dirty = false;',
    );
    const overlay = new Overlay(state);
    expect(() => executor.runtimeOf(state).call(overlay, 'run', utf8Encode('k'), { timeLimit: 20 })).toThrow(
      coded('DeadlineExceeded', 'run ran for over 20 ms'),
    );
    expect([overlay.depth, overlay.has('k')]).toEqual([0, false]);
    expect(utf8Decode(executor.call(state, 'isDirty', NOTHING))).toBe('false');
    // The node's own frames are hidden only during a call.
    expect(new Error().stack).toContain('guard.test.ts');
  });

  test('is stopped in Wasm', () => {
    // (module (func (export "f") (loop (br 0))))
    const sections = [
      1, 4, 1, 96, 0, 0, 3, 2, 1, 0, 7, 5, 1, 1, 102, 0, 0, 10, 9, 1, 7, 0, 3, 64, 12, 0, 11, 11,
    ];
    const module = new WebAssembly.Module(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0, ...sections));
    const { f } = new WebAssembly.Instance(module).exports;
    expect(() => fullGuard.run('f', 20, f)).toThrow(coded('DeadlineExceeded'));
  });

  test('is never cut inside a host function', () => {
    const state = holding('run(input) { for (;;) try { host.storageGet(input) } catch {} }');
    executor.runtimeOf(state);
    const reads = { begun: 0, ended: 0 };
    state.read = () => {
      reads.begun++;
      busyFor(60);
      reads.ended++;
      return undefined;
    };
    expect(() => executor.call(state, 'run', NOTHING, { timeLimit: 1 })).toThrow(coded('DeadlineExceeded'));
    expect(reads.begun).toBeGreaterThan(0);
    expect(reads.ended).toBe(reads.begun);
  });

  test('is stopped by the light guard at a host function', () => {
    const loop = () => {
      for (;;) lightGuard.enterHost();
    };
    expect(() => lightGuard.run('loop', 20, loop)).toThrow(coded('DeadlineExceeded'));
  });

  test('is stopped for its memory long before its time', () => {
    const state = holding('run() { for (const all = []; ; ) all.push(new Uint8Array(1 << 20).fill(1)) }');
    expect(() => executor.call(state, 'run', NOTHING, { timeLimit: 600_000 })).toThrow(
      coded('HostFailed', 'MiB of memory'),
    );
  });
});

test('a verdict that comes as its call ends stops no other code', () => {
  const outcomes = new Set();
  for (let ms = 20; ms < 60 || outcomes.size < 2; ms += 2) {
    try {
      outcomes.add(fullGuard.run('edge', 1, () => busyFor(ms % 200) ?? 'ended'));
    } catch (error) {
      outcomes.add(error.code);
    }
    expect(fullGuard.run('next', 60_000, () => busyFor(5) ?? 'ended')).toBe('ended');
  }
  expect([...outcomes].sort()).toEqual(['DeadlineExceeded', 'ended']);
});

test("a wait for another thread counts against no call, though that thread's work takes time", () => {
  const done = new Int32Array(new SharedArrayBuffer(4));
  const busy = `
    const done = require('node:worker_threads').workerData;
    for (const end = Date.now() + 600; Date.now() < end; );
    Atomics.store(done, 0, 1);
    Atomics.notify(done, 0);`;
  new Worker(busy, { eval: true, workerData: done, execArgv: [] });
  const state = holding('run: (input) => (host.storageGet(input), host.storageGet(input))');
  executor.runtimeOf(state);
  state.read = () => (waitUncounted(done, 0, 0, 60_000) ? utf8Encode('fetched') : undefined);
  expect(utf8Decode(executor.call(state, 'run', NOTHING, { timeLimit: 100 }))).toBe('fetched');
});
