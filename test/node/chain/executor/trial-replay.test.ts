// A block's result must not hang on how a trial of new code goes on the importer's machine.
import { expect, test } from 'vitest';
import { withAuthorsTrials } from '../../../../node/chain/executor/trial-replay.ts';

const VERSION = Uint8Array.of(1);
const MISMATCH = new Error('wrong root');
const loads = () => VERSION;
const neverLoads = () => 'undecided';
const loadsSlowly = (patient) => (patient ? VERSION : 'undecided');
const isNoRuntime = () => undefined;

/** Imports a block whose author accepted, or refused, each trial's code. Gives the runs that it took. */
function replay(trials, accepted) {
  let runs = 0;
  const run = ({ answerTrial }) => {
    runs++;
    const here = trials.map((trial) => answerTrial(trial) !== undefined);
    if (String(here) !== String(accepted)) throw MISMATCH;
    return runs;
  };
  return withAuthorsTrials(run, (error) => error === MISMATCH);
}

test.each([
  ['has no trial', [], [], 1],
  ['accepted code that loads', [loads], [true], 1],
  ['refused code that never loads', [neverLoads], [false], 1],
  ['refused code that loads here in time', [loads], [false], 2],
  ['accepted code that is slow here', [loadsSlowly], [true], 2],
])('a block that %s is imported', (_, trials, accepted, runs) => {
  expect(replay(trials, accepted)).toBe(runs);
});

test('so is every mix of four trials', () => {
  const mixes = Array.from({ length: 16 }, (_, mix) => [1, 2, 4, 8].map((bit) => (mix & bit) > 0));
  const runs = mixes.map((accepted) => replay([loads, loads, loads, loads], accepted));
  expect(runs.sort((a, b) => a - b)).toEqual(mixes.map((_, index) => index + 1));
});

test('a block is bad only if every machine would find it so', () => {
  const notBlamed = expect.objectContaining({ code: 'HostFailed' });
  expect(() => replay([], [true])).toThrow(MISMATCH);
  expect(() => replay([isNoRuntime], [true])).toThrow(MISMATCH);
  expect(() => replay([loadsSlowly], [true, true])).toThrow(MISMATCH);
  expect(() => replay([neverLoads], [true])).toThrow(notBlamed);
  expect(() => replay(Array(5).fill(loads), [])).toThrow(notBlamed);
});
