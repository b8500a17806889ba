// Runs the consensus simulation over a range of seeds: npm run simulate -- --from 1000 --seeds 5000
import { parseArgs } from 'node:util';
import { SimulationFailure, simulate } from './scenario.ts';

const PROGRESS_EVERY = 100;

const { values } = parseArgs({
  options: { from: { type: 'string', default: '0' }, seeds: { type: 'string', default: '2000' } },
});

function wholeNumber(flag: keyof typeof values): number {
  if (/^\d{1,9}$/.test(values[flag])) return Number(values[flag]);
  console.error(`--${flag} must be a whole number, not ${JSON.stringify(values[flag])}`);
  process.exit(2);
}

const [from, seeds] = [wholeNumber('from'), wholeNumber('seeds')];
const totals = new Map<string, number>();
let failures = 0;
for (let done = 1; done <= seeds; done++) {
  try {
    for (const [feat, count] of simulate(from + done - 1).feats)
      totals.set(feat, (totals.get(feat) ?? 0) + count);
  } catch (error) {
    if (!(error instanceof SimulationFailure)) throw error;
    failures++;
    console.error(seeds === 1 ? error : error.message);
  }
  if (done % PROGRESS_EVERY === 0 || done === seeds)
    console.log(`${done} of ${seeds} seeds run, ${failures} failed`);
}
console.log([...totals].map(([feat, count]) => `${feat}: ${count}`).join(', '));
process.exitCode = failures === 0 ? 0 : 1;
