import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { normalize } from '../../../../primitives/arithmetic/index.ts';
import { seqPhragmen } from '../../../../runtime/pallets/staking/election/phragmen.ts';
import {
  buildCurve,
  DEFAULT_INFLATION,
  eraPayout,
  inflationProblem,
} from '../../../../runtime/pallets/staking/inflation.ts';
import { slashLedger } from '../../../../runtime/pallets/staking/ledger-slash.ts';
import { loadVectors, noVectors } from '../../../support/vectors.ts';

const YEAR_MS = 31_557_600_000n;
const U = 2n ** 128n - 1n;
const sum = (values) => values.reduce((a, b) => a + b, 0n);
const order = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

/** The election as it is defined: every candidate rescored in every round, every backing summed afresh. */
function electSlowly({ candidates, ballots, seats, balancingIterations }) {
  const voters = ballots.map(({ who, budget, targets }) => {
    const edges = [...new Set(targets)].filter((t) => t < candidates.length);
    return { who, budget, load: 0n, edges: edges.map((target) => ({ target, load: 0n, weight: 0n })) };
  });
  const votersOf = (target) => voters.filter((voter) => voter.edges.some((edge) => edge.target === target));
  const winners = [];
  while (winners.length < Math.min(seats, candidates.length)) {
    const scores = candidates
      .filter((target) => !winners.includes(target))
      .map((target) => {
        const approval = sum(votersOf(target).map((voter) => voter.budget));
        if (approval === 0n) return { target, score: U, rank: U + 1n };
        const score = U / approval + sum(votersOf(target).map((v) => (v.load * v.budget) / approval));
        return { target, score: score > U ? U : score, rank: score > U ? U : score };
      });
    const [{ target, score }] = scores.toSorted((a, b) => order(a.rank, b.rank));
    winners.push(target);
    for (const voter of votersOf(target)) {
      voter.edges.find((edge) => edge.target === target).load = score - voter.load;
      voter.load = score;
    }
  }
  const fit = ({ edges, budget }) => {
    const weights = normalize(
      edges.map((edge) => edge.weight),
      budget,
    );
    for (const [index, edge] of edges.entries()) edge.weight = weights[index];
  };
  for (const voter of voters) {
    for (const edge of voter.edges) edge.weight = edge.load && (voter.budget * edge.load) / voter.load;
    voter.edges = voter.edges.filter((edge) => edge.weight > 0n);
    fit(voter);
  }
  const backing = (target) =>
    sum(voters.flatMap((v) => v.edges).map((e) => (e.target === target ? e.weight : 0n)));
  for (let pass = 0, gaps = 1n; pass < balancingIterations && gaps > 0n; pass++) {
    gaps = 0n;
    for (const voter of voters.filter(({ edges }) => edges.length > 1)) {
      const backings = (edges) => edges.map((edge) => backing(edge.target)).sort(order);
      gaps += backings(voter.edges.filter((edge) => edge.weight > 0n)).at(-1) - backings(voter.edges)[0];
      for (const edge of voter.edges) edge.weight = 0n;
      const sorted = voter.edges.toSorted((a, b) => order(backing(a.target), backing(b.target)));
      const b = backings(sorted);
      const m = [...b, 2n ** 200n].findIndex(
        (value, i) => BigInt(i) * value - sum(b.slice(0, i)) > voter.budget,
      );
      const level = (voter.budget + sum(b.slice(0, m))) / BigInt(m);
      for (let i = 0; i < m; i++) sorted[i].weight = level > b[i] ? level - b[i] : 0n;
      fit(voter);
    }
  }
  return {
    winners: winners.map((target) => [target, backing(target)]),
    weights: voters
      .filter((v) => v.edges.length > 0)
      .map((v) => [v.who, v.edges.map((e) => [e.target, e.weight])]),
  };
}

describe('the election', () => {
  test('equals rescoring everyone in every round, through ties and saturated scores', () => {
    const budget = fc.oneof(fc.bigInt(0n, 3n), fc.constant(1000n), fc.bigInt(1n, 2n ** 64n - 1n));
    const ballots = fc.array(fc.record({ budget, targets: fc.array(fc.nat(8), { maxLength: 6 }) }), {
      maxLength: 14,
      size: 'max',
    });
    const property = fc.property(ballots, fc.nat(9), fc.nat(3), (list, seats, balancingIterations) => {
      const election = {
        candidates: [0, 1, 2, 3, 4, 5, 6, 7],
        ballots: list.map((ballot, who) => ({ who, ...ballot })),
        seats,
        balancingIterations,
      };
      const { winners, assignments } = seqPhragmen(election);
      expect({
        winners: winners.map(({ who, backing }) => [who, backing]),
        weights: assignments.map(({ who, shares }) => [who, shares.map((s) => [s.target, s.weight])]),
      }).toEqual(electSlowly(election));
      for (const { who } of assignments) {
        const stakes = winners.flatMap(({ support }) => support.filter((entry) => entry.who === who));
        expect(sum(stakes.map((entry) => entry.stake))).toBe(list[who].budget);
      }
    });
    fc.assert(property, { seed: 11, numRuns: 600 });
  });
});

describe('the inflation curve', () => {
  test('follows the formula that it approximates', () => {
    const curve = buildCurve(DEFAULT_INFLATION);
    for (let percent = 0; percent <= 100; percent++) {
      const x = percent / 100;
      const ideal = 0.025 + 0.075 * (x <= 0.5 ? x / 0.5 : 2 ** ((0.5 - x) / 0.05));
      const { pay, rest } = eraPayout(curve, BigInt(percent) * 10n ** 10n, 10n ** 12n, YEAR_MS);
      expect(Math.abs(Number(pay) / 1e12 - ideal)).toBeLessThan(0.0005);
      expect(pay + rest).toBe(10n ** 11n);
    }
  });

  test('any valid settings give a pot between the least and the most inflation', () => {
    const parts = (min, max) => fc.integer({ min, max }).map((millionths) => millionths * 1000);
    const configs = fc.record({
      minInflation: parts(1, 100_000),
      maxInflation: parts(100_001, 1e6),
      idealStake: parts(1e5, 9e5),
      falloff: parts(1e4, 1e6),
      maxPieceCount: fc.integer({ min: 2, max: 1000 }),
    });
    const property = fc.property(configs, fc.bigInt(0n, 10n ** 9n), (config, staked) => {
      expect(inflationProblem(config)).toBeUndefined();
      const { pay } = eraPayout(buildCurve(config), staked, 10n ** 9n, YEAR_MS);
      expect(pay >= config.minInflation && pay <= config.maxInflation).toBe(true);
    });
    fc.assert(property, { seed: 3, numRuns: 25 });
  });

  test('has the points that trying every drop in turn would give', () => {
    const M = 1_000_000n;
    const lg = (p, q) => {
      const n = BigInt((p / q).toString(2).length - 1);
      const [a, b, K] = [p - (q << n), p + (q << n), 2_885_390n];
      const terms = [(K * a) / b];
      for (let u = (K * a ** 3n) / b ** 3n; terms.at(-1) > 0n; u = (u * a * a) / (b * b)) {
        terms.push(u / BigInt(2 * terms.length + 1));
      }
      return n * M + sum(terms);
    };
    const slowly = (lo, hi, x0, d, pieces) => {
      const points = [
        [0n, lo],
        [x0, hi],
      ];
      const widest = (hi - lo + M - x0) / (pieces - 1n);
      for (let dy = widest; dy > 0n; ) {
        const [px, py] = points.at(-1);
        const x = py - dy > lo && x0 + (d * lg(hi - lo, py - dy - lo)) / M;
        if (x === false || x - px > widest) dy--;
        else if (x >= M) return [...points, [M, py - dy + ((x - M) * dy) / (x - px)]];
        else points.push([x, py - dy]);
      }
      return [...points, [M, lo]];
    };
    const ranges = [
      [1n, 400_000n],
      [1n, 600_000n],
      [100_000n, 900_000n],
      [10_000n, M],
      [30n, 1000n],
    ];
    const property = fc.property(...ranges.map((range) => fc.bigInt(...range)), (lo, rise, x0, d, pieces) => {
      const [minInflation, maxInflation, idealStake, falloff] = [lo, lo + rise, x0, d].map(
        (m) => Number(m) * 1000,
      );
      const { points } = buildCurve({
        minInflation,
        maxInflation,
        idealStake,
        falloff,
        maxPieceCount: Number(pieces),
      });
      expect(points).toEqual(
        slowly(lo, lo + rise, x0, d, pieces).map((point) => point.map((m) => Number(m) * 1000)),
      );
    });
    fc.assert(property, {
      seed: 5,
      numRuns: Number(process.env.LOAM_FUZZ_RUNS ?? 40),
      examples: [[25_000n, 75_000n, 500_000n, 50_000n, 40n]],
    });
  });

  test('bad settings are named', () => {
    const problem = (change) => inflationProblem({ ...DEFAULT_INFLATION, ...change });
    expect(problem({ maxInflation: 25_000_000 }).key).toBe('maxInflation');
    expect(problem({ falloff: 50_000_001 })).toEqual({ key: 'falloff', cause: 'must be a multiple of 1000' });
    expect(problem({ maxPieceCount: 1 })).toEqual({ key: 'maxPieceCount', cause: 'must be from 2 to 1000' });
  });
});

describe('slashing a ledger', () => {
  const ledger = () => ({
    total: 700n,
    active: 400n,
    unlocking: [
      { era: 2, value: 100n },
      { era: 3, value: 100n },
      { era: 5, value: 100n },
    ],
  });
  const after = (amount, minimum, liableFrom) => {
    const slashed = ledger();
    const lost = slashLedger(slashed, amount, minimum, liableFrom);
    return [lost, slashed.total, slashed.active, slashed.unlocking.map((chunk) => chunk.value)];
  };

  test('liable stake loses a like share', () =>
    expect(after(300n, 1n, 3)).toEqual([300n, 400n, 200n, [100n, 50n, 50n]]));
  test('older chunks go last, newest first', () =>
    expect(after(550n, 1n, 9)).toEqual([550n, 150n, 0n, [100n, 50n]]));
  test('dust goes too', () => expect(after(351n, 50n, 9)).toEqual([400n, 300n, 0n, [100n, 100n, 100n]]));
  test('nothing asked, nothing taken', () =>
    expect(after(0n, 500n, 0)).toEqual([0n, 700n, 400n, [100n, 100n, 100n]]));
});

describe.skipIf(noVectors)("Substrate's results", () => {
  const text = (value) =>
    JSON.parse(JSON.stringify(value, (_, v) => (typeof v === 'bigint' ? String(v) : v)));
  const expectFields = (actual, expected, name) => {
    for (const field of Object.keys(expected))
      expect(text(actual)[field], `${name}: ${field}`).toEqual(expected[field]);
  };

  test('inflation', () => {
    const vectors = loadVectors('inflation');
    const curve = buildCurve(vectors.curve);
    expect(curve.points).toEqual(vectors.points);
    for (const { staked, issuance, eraMillis, expected } of vectors.cases) {
      const { pay, rest } = eraPayout(curve, BigInt(staked), BigInt(issuance), BigInt(eraMillis));
      expectFields({ pay, maximum: pay + rest }, expected, staked);
    }
  });

  test('ledger slashes', () => {
    for (const item of loadVectors('ledger-slash').cases) {
      const ledger = JSON.parse(JSON.stringify(item.ledger), (_, v) =>
        typeof v === 'string' ? BigInt(v) : v,
      );
      const liableFrom = item.offenceEra + item.bondingDuration;
      const slashed = slashLedger(ledger, BigInt(item.amount), BigInt(item.minimumBalance), liableFrom);
      expectFields({ slashed, ...ledger }, item.expected, item.name);
    }
  });

  test('Phragmén', () => {
    for (const { name, voters, expected, ...election } of loadVectors('seq-phragmen').cases) {
      const ballots = voters.map(({ who, budget, targets }) => {
        return { who, budget: BigInt(budget), targets: targets.map((id) => election.candidates.indexOf(id)) };
      });
      const { winners, assignments } = seqPhragmen({ ...election, ballots });
      const byId = (list, pick) => Object.fromEntries(list.map((item) => [item.who, pick(item)]));
      const counted = (shares) => shares.filter((share) => share.ratio > 0);
      const actual = {
        winners: winners.map(({ who }) => who),
        elected: winners.map(({ who }) => who).sort(),
        backing: byId(winners, ({ backing }) => backing),
        weights: byId(assignments, ({ shares }) => shares.map((s) => [s.target, s.weight])),
        assignments: byId(assignments, ({ shares }) =>
          counted(shares).map((s) => [s.target, String(s.ratio)]),
        ),
        assignedTargets: byId(assignments, ({ shares }) => counted(shares).map((s) => s.target)),
        supports: byId(
          winners.filter(({ support }) => support.length > 0),
          ({ support }) => ({
            total: sum(support.map(({ stake }) => stake)),
            voters: support.map(({ who, stake }) => [who, stake]),
          }),
        ),
      };
      expected.elected?.sort();
      expectFields(actual, expected, name);
    }
  });
});
