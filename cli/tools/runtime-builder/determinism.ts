// Finds what would make a runtime differ between nodes. The sandbox has none of it, so this only moves the
// error from a running chain to the build, with a line number.
//
// The source is built once more with a marker in place of each such global. So esbuild decides what is a
// global and what a local of the same name.
import { SourceMap, type SourceMapPayload } from 'node:module';
import type { Problem } from './build-error.ts';
import type { SourceName } from './source-names.ts';

const MARKER = '__loam_global_';

/** Exact for integers, on every engine. */
const INTEGER_MATH = ['abs', 'ceil', 'clz32', 'floor', 'imul', 'max', 'min', 'round', 'sign', 'trunc'];

const CLOCK = 'reads the clock, which differs between nodes: use the block number or the Time interface';
const RANDOM = 'gives randomness, which differs between nodes';
const TIMER = 'runs code later, and a runtime does all its work within the call';
const FLOAT = 'is floating point, which differs between engines: use bigint and loam-chain/arithmetic';
const OUTSIDE = 'is not there inside a runtime';

const REASONS: Readonly<Record<string, string>> = {
  Date: CLOCK,
  performance: CLOCK,
  Temporal: CLOCK,
  crypto: RANDOM,
  Math: FLOAT,
  Float32Array: FLOAT,
  Float64Array: FLOAT,
  Promise: TIMER,
  async: TIMER,
  setTimeout: TIMER,
  setInterval: TIMER,
  setImmediate: TIMER,
  queueMicrotask: TIMER,
  console: `${OUTSIDE}: use the pallet's log, or print`,
  Buffer: `${OUTSIDE}: use Uint8Array`,
  process: OUTSIDE,
  fetch: OUTSIDE,
  Intl: OUTSIDE,
  WebAssembly: OUTSIDE,
  structuredClone: OUTSIDE,
};

/** The others pass in a library, and in a file that has first asked for their `typeof`. */
const ALWAYS_REFUSED = ['Date', 'Math'];

const MARKED_GLOBALS = Object.fromEntries(
  Object.keys(REASONS).flatMap((name) =>
    [name, `globalThis.${name}`].map((key) => [key, `${MARKER}${name}`]),
  ),
);

/** With these options esbuild also writes each async function as a call of its `__async`. */
export const MARKING = { define: MARKED_GLOBALS, supported: { 'async-await': false } };

const USE = new RegExp(`(typeof )?(?:${MARKER}|__(?=async\\())(\\w+)(?:\\.(\\w+))?`, 'g');

export function findNondeterminism(
  marked: string,
  map: SourceMapPayload,
  nameOf: (source: string) => SourceName,
): (Problem & { isOwn: boolean })[] {
  const problems: (Problem & { isOwn: boolean })[] = [];
  const probed = new Set<string>();
  let sourceMap: SourceMap | undefined;
  for (const [row, line] of marked.split('\n').entries()) {
    for (const use of line.matchAll(USE)) {
      const [, isProbe, global = '', member] = use;
      if (global === 'Math' && INTEGER_MATH.includes(member ?? '')) continue;
      sourceMap ??= new SourceMap(map);
      const entry = sourceMap.findEntry(row, use.index);
      if (!('originalSource' in entry)) continue;
      const { name, isOwn } = nameOf(entry.originalSource);
      if (isProbe) probed.add(`${global} ${name}`);
      const mayBeGuarded = !isOwn || probed.has(`${global} ${name}`);
      if (mayBeGuarded && !ALWAYS_REFUSED.includes(global)) continue;
      const used = member ? `${global}.${member}` : global;
      let reason = used === 'Math.random' ? RANDOM : REASONS[global];
      if (used === 'Math') reason = `may be used only as Math.${INTEGER_MATH.join(', .')}`;
      problems.push({ isOwn, file: name, line: entry.originalLine + 1, message: `${used} ${reason}` });
    }
  }
  return problems;
}
