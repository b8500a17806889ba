// `npm run compare -- RUNTIME`: plays the same random calls on Loam's runtime and on a Wasm one. See docs/compare.md.
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { parseOverride } from '../../chain-spec/overrides.ts';
import { isWasm } from '../../node/chain/executor/wasm/blob.ts';
import { messageOf } from '../../primitives/errors.ts';
import { Pair } from './pair.ts';
import { CALLS_PER_SEED, Tally } from './play.ts';
import { coverageText, differenceText, summaryText } from './report.ts';
import { shrink } from './shrink.ts';

const USAGE =
  'Usage: npm run compare -- RUNTIME.wasm [--calls N] [--seed N] [--shrink STEPS] [--set KEY=VALUE]...';
const CALLS_BETWEEN_PROGRESS = 10_000;

function wholeNumber(flag: string, text: string, least: number): number {
  if (/^\d{1,9}$/.test(text) && Number(text) >= least) return Number(text);
  throw new Error(`--${flag} must be a whole number from ${least}, not ${JSON.stringify(text)}`);
}

/** Says whether every difference is a known one. */
function compare(): boolean {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      calls: { type: 'string', default: '10000' },
      seed: { type: 'string', default: '0' },
      shrink: { type: 'string', default: '20000' },
      set: { type: 'string', multiple: true, default: [] },
    },
  });
  const [file, another] = positionals;
  if (file === undefined || another !== undefined) throw new Error(USAGE);
  const calls = wholeNumber('calls', values.calls, 1);
  const seed = wholeNumber('seed', values.seed, 0);
  const budget = wholeNumber('shrink', values.shrink, 0);
  // npm runs a script in the package's folder, and tells where the user was.
  const code = new Uint8Array(fs.readFileSync(path.resolve(process.env.INIT_CWD ?? '', file)));
  if (!isWasm(code)) throw new Error(`${file} is not a Wasm runtime`);

  const pair = new Pair(
    code,
    values.set.map((text) => parseOverride(text)),
  );
  const tally = new Tally();
  for (let next = seed; tally.calls < calls; next++) {
    tally.play(pair, next, Math.min(CALLS_PER_SEED, calls - tally.calls));
    if (tally.calls % CALLS_BETWEEN_PROGRESS === 0) console.error(`${tally.calls} of ${calls} calls played`);
  }
  console.log(coverageText(tally));
  const differences = [...tally.differences.values()];
  differences.sort((a, b) => Number(!a.known) - Number(!b.known) || b.count - a.count);
  for (const one of differences)
    console.log(differenceText(one, shrink(pair, one.shortest, one.kind, one.known ? budget / 10 : budget)));
  console.log(summaryText(tally));
  return differences.every(({ known }) => known);
}

try {
  process.exitCode = compare() ? 0 : 1;
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 2;
}
