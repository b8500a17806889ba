import { afterEach, describe, expect, test, vi } from 'vitest';
import { VoterSet } from '../../consensus/grandpa/voter-set.ts';
import { MemoryChain } from '../../scripts/simulation/memory-chain.ts';
import { FEATS } from '../../scripts/simulation/referee.ts';
import { simulate } from '../../scripts/simulation/scenario.ts';

const SEEDS = 200;
const BATCH = 25;

const range = (from, count) => Array.from({ length: count }, (_, index) => from + index);

function firstFailure(kind) {
  for (const seed of range(0, SEEDS)) {
    try {
      simulate(seed);
    } catch (error) {
      if (error.cause.kind === kind) return error;
    }
  }
  return undefined;
}

afterEach(() => vi.restoreAllMocks());

describe('finality is safe under faults, and resumes after them', () => {
  const summaries = [];

  test.each(range(0, SEEDS / BATCH).map((batch) => batch * BATCH))(`${BATCH} seeds from %i`, (from) => {
    for (const seed of range(from, BATCH)) summaries.push(simulate(seed));
  });

  test('those runs met every size, a full third of faulty voters, and every kind of event', (context) => {
    context.skip(summaries.length < SEEDS);
    for (const size of range(4, 7)) {
      const faulty = summaries.filter(({ validators }) => validators === size).map((run) => run.faulty);
      expect(Math.max(...faulty), `faulty among ${size}`).toBe(Math.floor((size - 1) / 3));
    }
    for (const feat of FEATS) {
      expect(summaries.filter(({ feats }) => feats.get(feat) > 0).length, feat).toBeGreaterThan(2);
    }
  });
});

test('a seed replays exactly', () => {
  expect(simulate(7)).toEqual(simulate(7));
  expect(simulate(7).final).not.toBe(simulate(8).final);
});

describe('it catches, and names the seed of', () => {
  function useThreshold(ofTotal) {
    vi.spyOn(VoterSet.prototype, 'threshold', 'get').mockImplementation(function () {
      return ofTotal(this.total);
    });
  }

  test('a threshold of a bare majority', () => {
    useThreshold((total) => total / 2n + 1n);
    const failure = firstFailure('conflict');
    expect(failure?.message).toMatch(/^Seed \d+ failed: v\d finalized a second block at height/);
    expect(failure.message).toContain(`npm run simulate -- --from ${failure.seed} --seeds 1`);
  });

  test('a threshold of everyone', () => {
    useThreshold((total) => total);
    expect(firstFailure('stall')?.message).toContain('was not final on every honest node');
  });

  test('votes that are sent without being synced to disk', () => {
    const { putAux } = MemoryChain.prototype;
    vi.spyOn(MemoryChain.prototype, 'putAux').mockImplementation(function (writes) {
      putAux.call(this, writes, { sync: false });
    });
    expect(firstFailure('honestEquivocation')?.message).toMatch(/signed two \w+ in round/);
  });
});
