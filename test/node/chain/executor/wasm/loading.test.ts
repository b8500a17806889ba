// What a Wasm runtime may be, and what each call of one can count on.
import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { Executor } from '../../../../../node/chain/executor/executor.ts';
import { MapState } from '../../../../../node/chain/state/map-state.ts';
import { RuntimeVersion } from '../../../../../primitives/block/index.ts';
import { concatBytes } from '../../../../../primitives/bytes.ts';
import { fromHex, toHex } from '../../../../../primitives/hex.ts';
import * as scale from '../../../../../primitives/scale/index.ts';
import {
  assemble,
  entryPoint,
  HEAP_BASE,
  hostImport,
  moduleOf,
  quoted,
  scriptOf,
  span,
  versionStart,
  withCustomSection,
} from '../../../../support/wasm.ts';

const NOTHING = new Uint8Array();
const CORE_API = fromHex('0xdf6acb689907609b');
const MALLOC = hostImport('allocator_malloc_1', 'i32', 'i32');
const FREE = hostImport('allocator_free_1', 'i32');

const executor = new Executor();
const holding = (code, ...entries) => new MapState(new Map([[':code', code], ...entries]));
const coded = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });
const run = (code, input = NOTHING, options?) => executor.call(holding(code), 'run', input, options);
const echo = moduleOf([], entryPoint('run', '(call $span (local.get $pointer) (local.get $length))'));

/** A zstd frame as Substrate writes one, with no stated size. A block is its bytes, or a count of zeros. */
function packed(...blocks) {
  const parts = blocks.flatMap((block, index) => {
    const [kind, length, bytes] =
      typeof block === 'number' ? [1, block, Uint8Array.of(0)] : [0, block.length, block];
    return [
      scale.u32.encode((length << 3) | (kind << 1) | Number(index === blocks.length - 1)).subarray(0, 3),
      bytes,
    ];
  });
  return concatBytes(fromHex('0x52bc537646db8e0528b52ffd0088'), ...parts);
}
const bomb = packed(echo, ...Array(401).fill(1 << 17));

describe('loading', () => {
  test('takes a plain blob and a packed one', () => {
    for (const code of [echo, packed(echo.subarray(0, 9), echo.subarray(9))])
      expect(toHex(run(code, fromHex('0xc0ffee')))).toBe('0xc0ffee');
  });

  test.each([
    ['a cut blob', echo.subarray(0, -3), 'cut short'],
    ['a cut packed blob', packed(echo).subarray(0, -3), 'cut short or damaged'],
    ['a blob that unpacks to too much', bomb, 'more than 50 MiB'],
    ['packed text', packed(new TextEncoder().encode('var loamRuntime')), 'is not Wasm'],
    ['a function of the wrong type', moduleOf([], entryPoint('run', '(i32.const 0)')), 'not valid'],
    ['a start function', moduleOf([], '(func $begin) (start $begin)'), 'start function'],
    ['an import from elsewhere', moduleOf(['(import "wasi" "exit" (func))']), '"wasi.exit"'],
    ['a mistyped import', moduleOf([hostImport('storage_get_1', 'i32', 'i64')]), 'is (i64) -> (i64)'],
    ['no memory', assemble('(module)'), 'exactly one memory'],
    ['no heap', assemble('(module (memory 1))'), '__heap_base'],
  ])('refuses %s', (_, code, reason) => {
    expect(() => executor.runtimeOf(holding(code))).toThrow(coded('BadCode', reason));
  });

  const otherNodes = process.env.LOAM_OTHER_NODES?.split(':').filter(Boolean) ?? [];
  test.skipIf(otherNodes.length === 0)('a Node with a zstd of its own gives the same verdicts', () => {
    const frames = [
      packed(echo),
      packed(echo).subarray(0, -3),
      concatBytes(packed(echo), Uint8Array.of(1)),
      bomb,
    ];
    const program = `import { unpackZstd } from './node/chain/executor/wasm/zstd.ts';
      const verdicts = process.argv.slice(1).map((hex) => unpackZstd(Buffer.from(hex, 'hex').subarray(8), 50 << 20));
      console.log(JSON.stringify(verdicts.map((found) => typeof found === 'string' ? found : found.length)));`;
    const args = [
      '--import',
      'tsx',
      '--input-type=module',
      '-e',
      program,
      ...frames.map((frame) => toHex(frame).slice(2)),
    ];
    for (const node of otherNodes)
      expect(JSON.parse(execFileSync(node, args, { encoding: 'utf8' }))).toEqual([
        echo.length,
        'damaged',
        'damaged',
        'too large',
      ]);
  });

  const apis = (core) => concatBytes(CORE_API, scale.u32.encode(core));
  test.each([
    [2, '0x', { transactionVersion: 1, systemVersion: 0 }],
    [3, '0x07000000', { transactionVersion: 7, systemVersion: 0 }],
    [5, '0x0700000001', { transactionVersion: 7, systemVersion: 1 }],
  ])('reads the version of Core %i from its sections, or else from a call', (core, end, expected) => {
    const called = concatBytes(versionStart('old', 9), Uint8Array.of(4), apis(core), fromHex(end));
    const embedded = concatBytes(versionStart('old', 9), Uint8Array.of(0), fromHex(end));
    for (const code of [
      moduleOf(
        [],
        `(data (i32.const 0) ${quoted(called)})`,
        entryPoint('Core_version', `(i64.const ${span(0, called.length)})`),
      ),
      withCustomSection(withCustomSection(echo, 'runtime_version', embedded), 'runtime_apis', apis(core)),
    ]) {
      expect(executor.runtimeOf(holding(code)).version).toMatchObject({
        specName: 'old',
        specVersion: 9,
        apis: [[CORE_API, core]],
        ...expected,
      });
    }
  });

  test('tells a runtime the version of new code, or that it has none', () => {
    const code = withCustomSection(
      echo,
      'runtime_version',
      concatBytes(versionStart('new', 3), Uint8Array.of(0)),
    );
    const ask = (about) =>
      scale.option(scale.bytes).decode(run(scriptOf([['misc_runtime_version_1', 'span', about]])));
    expect(RuntimeVersion.decode(ask(packed(code)))).toMatchObject({ specName: 'new', specVersion: 3 });
    expect(ask(code.subarray(0, 20))).toBeUndefined();
  });
});

describe('each call', () => {
  const counting = (memory) => `(module ${memory}
    (global (export "__heap_base") i32 (i32.const ${HEAP_BASE}))
    (global $count (mut i32) (i32.const 1))
    (data (i32.const 100) "\\02")
    (func $raise (param $at i32) (result i32)
      (i32.store (local.get $at) (i32.add (i32.load (local.get $at)) (i32.const 1)))
      (i32.load (local.get $at)))
    ${entryPoint(
      'run',
      `(global.set $count (i32.add (global.get $count) (i32.const 1)))
      (i32.store8 (i32.const 0) (global.get $count))
      (i32.store8 (i32.const 1) (call $raise (i32.const 20)))
      (i32.store8 (i32.const 2) (call $raise (i32.const 100)))
      (i32.store8 (i32.const 3) (call $raise (i32.const 60000)))
      (i32.store8 (i32.const 4) (memory.size))
      (if (i32.eq (local.get $length) (i32.const 1)) (then unreachable))
      (if (local.get $length) (then (drop (memory.grow (i32.const 1)))))
      (i64.const ${span(0, 5)})`,
    )})`;

  test.each([
    ['imports', '(import "env" "memory" (memory 1))'],
    ['exports', '(memory (export "memory") 1)'],
  ])('finds globals, stack, data, heap and size as new, in a module that %s its memory', (_, memory) => {
    const code = assemble(counting(memory));
    const fresh = Uint8Array.of(2, 1, 3, 1, 9);
    expect([run(code), run(code)]).toEqual([fresh, fresh]);
    expect(() => run(code, new Uint8Array(1))).toThrow(coded('RuntimeFailed', 'trapped (unreachable)'));
    expect([run(code, new Uint8Array(2)), run(code)]).toEqual([fresh, fresh]);
  });

  test('gives the text of a panic', () => {
    const code = moduleOf(
      [hostImport('logging_log_1', 'i32 i64 i64')],
      '(data (i32.const 0) "runtimeTimestamp must be set")',
      entryPoint(
        'run',
        `(call $logging_log_1 (i32.const 0) (i64.const ${span(0, 7)}) (i64.const ${span(7, 21)})) unreachable`,
      ),
    );
    expect(() => run(code)).toThrow(coded('RuntimeFailed', 'run failed: Timestamp must be set'));
    expect(() => run(scriptOf([['panic_handler_abort_on_panic_1', undefined, 'Oh no']]))).toThrow(
      'run failed: Oh no',
    );
  });

  test.each([
    [
      'calls an unknown import',
      scriptOf([['sandbox_memory_new_1', 'i32', 1]]),
      'ext_sandbox_memory_new_version_1',
    ],
    [
      'names memory past the end',
      scriptOf([['storage_get_1', 'span', span(589_820, 5)]]),
      'outside its memory',
    ],
    [
      'names a negative pointer',
      scriptOf([['crypto_ed25519_verify_1', 'i32', -1, 'a', 0]]),
      'outside its memory',
    ],
    [
      'answers with memory past the end',
      moduleOf([], entryPoint('run', '(i64.const -1)')),
      'outside its memory',
    ],
    ['reads past the end', moduleOf([], entryPoint('run', '(i64.load (i32.const -8))')), 'out of bounds'],
    ['has no such entry point', moduleOf([]), 'no entry point run'],
    ['gives no span', moduleOf([], '(func (export "run") (param i32 i32))'), 'give a span'],
    [
      'catches what the host threw',
      moduleOf(
        [hostImport('storage_commit_transaction_1', '')],
        entryPoint('run', '(try (do (call $storage_commit_transaction_1)) (catch_all)) (i64.const 0)'),
      ),
      'had not opened',
    ],
    [
      'allocates for ever',
      moduleOf(
        [MALLOC],
        entryPoint('run', '(loop (drop (call $allocator_malloc_1 (i32.const 1000000))) (br 0)) unreachable'),
      ),
      'ran out of memory',
    ],
  ])('fails where the runtime %s', (_, code, reason) => {
    expect(() => run(code)).toThrow(coded('RuntimeFailed', reason));
  });

  test('blames the machine for a stack that runs out', () => {
    const code = moduleOf(
      [],
      entryPoint('run', '(i64.add (i64.const 1) (call $run (i32.const 0) (i32.const 0)))'),
    );
    expect(() => run(code)).toThrow(coded('HostFailed', 'call stack'));
  });

  test('is stopped at its deadline, and the next one runs', () => {
    const code = moduleOf([], entryPoint('run', '(loop (br_if 0 (local.get $length))) (i64.const 0)'));
    expect(() => run(code, new Uint8Array(1), { timeLimit: 50 })).toThrow(coded('DeadlineExceeded', '50 ms'));
    expect(run(code, NOTHING, { timeLimit: 60_000 })).toEqual(NOTHING);
  });

  test('cannot grow its own memory past the cap', () => {
    const body = `(loop (br_if 0 (i32.ge_s (memory.grow (i32.const 64)) (i32.const 0)))) (i32.store (i32.const 0) (memory.size)) (i64.const ${span(0, 4)})`;
    const code = assemble(
      `(module (memory 1) (global (export "__heap_base") i32 (i32.const 8)) ${entryPoint('run', body)})`,
    );
    expect(scale.u32.decode(run(code))).toBe(9 + 31 * 64);
  });
});

describe('the allocator', () => {
  /** Runs `body`, in which each `(malloc n)` notes the pointer that it gets. */
  function pointers(body) {
    let count = 0;
    const text = body
      .replace(
        /\(malloc (\d+)\)/g,
        (_, size) => `(i32.store (i32.const ${4 * count++}) (call $allocator_malloc_1 (i32.const ${size})))`,
      )
      .replace(
        /\(free (\d+)\)/g,
        (_, index) => `(call $allocator_free_1 (i32.load (i32.const ${4 * index})))`,
      );
    const output = run(
      moduleOf([MALLOC, FREE], entryPoint('run', `${text} (i64.const ${span(0, 4 * count)})`)),
    );
    // The empty input took the first 16 bytes of the heap.
    return [...new Uint32Array(output.buffer)].map((pointer) => pointer - HEAP_BASE - 16);
  }

  test('rounds up to a power of two, behind eight bytes', () => {
    expect(pointers('(malloc 0) (malloc 9) (malloc 16) (malloc 17) (malloc 1)')).toEqual([
      8, 24, 48, 72, 112,
    ]);
  });

  test('takes the block of the class that was freed last', () => {
    const freed = '(malloc 8) (malloc 8) (malloc 16) (free 0) (free 1) (free 2)';
    expect(pointers(`${freed} (malloc 1) (malloc 1) (malloc 1) (malloc 10)`).slice(3)).toEqual([
      24, 8, 64, 40,
    ]);
  });

  test('gives 32 MiB at once, and no more', () => {
    expect(pointers('(malloc 33554432) (malloc 1)')).toEqual([8, 33554448]);
    expect(() => pointers('(malloc 33554433)')).toThrow(coded('RuntimeFailed', '32 MiB is the most'));
  });

  test.each(['(malloc 8) (free 0) (free 0)', '(free 0)'])('traps on %s', (body) => {
    expect(() => pointers(body)).toThrow(coded('RuntimeFailed', 'run failed: it '));
  });

  test('heeds :heappages for blocks alone', () => {
    const body = '(drop (call $allocator_malloc_1 (i32.const 1000000))) (i64.const 0)';
    const code = moduleOf([MALLOC], entryPoint('run', body), entryPoint('Core_execute_block', body));
    const call = (name, pages) =>
      executor.call(holding(code, [':heappages', scale.u64.encode(pages)]), name, NOTHING);
    expect(() => call('Core_execute_block', 15n)).toThrow(coded('RuntimeFailed', 'may have 1 MiB'));
    expect([call('Core_execute_block', 16n), call('run', 15n)]).toEqual([NOTHING, NOTHING]);
  });
});
