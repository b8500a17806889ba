import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BallotBox } from '../../consensus/grandpa/ballots.ts';
import { Round } from '../../consensus/grandpa/round.ts';
import { VoterSet } from '../../consensus/grandpa/voter-set.ts';
import { add, addMany, childOf, firstVoters, newChain, PAIRS, target } from './support.ts';

const ballot = (stage, voter, block) => ({
  stage,
  target: target(block),
  voter: PAIRS[voter].publicKey,
  signature: new Uint8Array(64),
});
const each = (stage, blocks) => blocks.map((block, voter) => ballot(stage, voter, block));

test('the threshold leaves room for less than a third', () => {
  expect([1, 2, 3, 4, 5, 6, 7, 10].map((count) => firstVoters(count).threshold)).toEqual([
    1n,
    2n,
    3n,
    3n,
    4n,
    5n,
    5n,
    7n,
  ]);
  expect(new VoterSet([]).threshold).toBe(1n);
});

test('a repeated key adds its weights, and the primary turns through the sorted keys', () => {
  const [a, b, c] = PAIRS.map((pair) => pair.publicKey);
  const voters = new VoterSet([
    [b, 2n],
    [c, 0n],
    [a, 1n],
    [b, 3n],
  ]);
  expect([a, b, c].map((key) => voters.weightOf(key))).toEqual([1n, 5n, 0n]);
  expect([1n, 2n, 3n].map((round) => voters.primary(round))).toEqual([b, a, b]);
});

test('a vote waits for its block, and one below the base or with a false height never counts', () => {
  const chain = newChain();
  const [below, base, above] = addMany(chain, chain.genesis, 3);
  const missing = childOf(above);
  const box = new BallotBox(each('prevote', [above, missing, missing, below]));
  const round = new Round(1n, target(base), box, firstVoters(4), chain);
  box.add(ballot('precommit', 0, { ...above, number: 9 }));
  round.countNew();
  expect([round.ghost, round.tallies.prevote.cast, round.tallies.precommit.cast]).toEqual([
    undefined,
    1n,
    0n,
  ]);
  chain.importBlock(missing);
  round.countWaiting();
  expect(round.ghost).toEqual(target(above));
});

test('an equivocator counts for every block, even if neither of its own is known', () => {
  const chain = newChain();
  const block = add(chain, chain.genesis);
  const lies = [childOf(block), childOf(block), childOf(block)].map((fake) => ballot('prevote', 2, fake));
  const box = new BallotBox([...each('prevote', [block, block]), ...lies]);
  expect(box.all).toHaveLength(4);
  expect(new Round(1n, target(chain.genesis), box, firstVoters(4), chain).ghost).toEqual(target(block));
});

/** The definitions, word for word and with no regard for speed. */
function byDefinition(chain, blocks, weights, votes) {
  const sum = (voters) => voters.reduce((total, voter) => total + weights[voter], 0);
  const everyone = weights.map((_, voter) => voter);
  const total = sum(everyone);
  const faulty = Math.floor((total - 1) / 3);
  const threshold = total - faulty;
  const choices = (stage, voter) => [
    ...new Set(votes.filter((v) => v.stage === stage && v.voter === voter).map((v) => v.block)),
  ];
  const weight = (stage, block) =>
    sum(
      everyone.filter(
        (voter) =>
          choices(stage, voter).length > 1 ||
          choices(stage, voter).some((b) => chain.isAncestor(block.hash, b.hash)),
      ),
    );
  const highest = (list) => list.toSorted((a, b) => b.number - a.number)[0];
  const equivocated = (stage) => sum(everyone.filter((voter) => choices(stage, voter).length > 1));
  if (equivocated('prevote') > faulty || equivocated('precommit') > faulty) return undefined;

  const ghost = highest(blocks.filter((block) => weight('prevote', block) >= threshold));
  const cast = sum(everyone.filter((voter) => choices('precommit', voter).length > 0));
  if (!ghost || cast < threshold) return { ghost: ghost && target(ghost), outcome: undefined };
  const possible = (block) => {
    const support = weight('precommit', block);
    return (
      support + (total - cast) + Math.min(cast - support, faulty - equivocated('precommit')) >= threshold
    );
  };
  const line = blocks.filter((block) => chain.isAncestor(block.hash, ghost.hash));
  const estimate = highest(line.filter(possible));
  const finalized = highest(line.filter((block) => weight('precommit', block) >= threshold));
  const children = blocks.filter(
    (block) => block.number === ghost.number + 1 && chain.isAncestor(ghost.hash, block.hash),
  );
  const outcome = { ghost: target(ghost), estimate: target(estimate), finalized: target(finalized) };
  return {
    ghost: target(ghost),
    outcome: estimate !== ghost || !children.some(possible) ? outcome : undefined,
  };
}

test('after every vote, on any tree, the count agrees with the definitions', () => {
  const seen = new Set();
  const backsteps = fc.array(fc.constantFrom(1, 1, 1, 2, 3), { minLength: 2, maxLength: 6 });
  const voter = fc.record({
    weight: fc.constantFrom(1, 1, 2, 3),
    prevote: fc.array(fc.nat(2), { minLength: 1, maxLength: 2 }),
    precommit: fc.array(fc.nat(4), { minLength: 1, maxLength: 2 }),
    order: fc.tuple(fc.nat(), fc.nat()),
  });
  fc.assert(
    fc.property(backsteps, fc.array(voter, { minLength: 1, maxLength: 7 }), (steps, cast) => {
      const chain = newChain();
      const blocks = [chain.genesis];
      for (const step of steps) blocks.push(add(chain, blocks.at(-step) ?? chain.genesis));
      const votes = cast
        .flatMap((choice, index) =>
          ['prevote', 'precommit'].flatMap((stage, turn) =>
            choice[stage].slice(0, index < 2 ? 2 : 1).map((back) => ({
              stage,
              voter: index,
              block: blocks.at(-1 - back) ?? chain.genesis,
              order: choice.order[turn],
            })),
          ),
        )
        .sort((a, b) => a.order - b.order);

      const weights = cast.map(({ weight }) => weight);
      const voters = new VoterSet(weights.map((weight, index) => [PAIRS[index].publicKey, BigInt(weight)]));
      const round = new Round(1n, target(chain.genesis), new BallotBox(), voters, chain);
      votes.forEach((vote, index) => {
        round.box.add(ballot(vote.stage, vote.voter, vote.block));
        round.countNew();
        const expected = byDefinition(chain, blocks, weights, votes.slice(0, index + 1));
        if (expected === undefined) return;
        expect({ ghost: round.ghost, outcome: round.outcome }).toEqual(expected);
        const { ghost, estimate, finalized } = expected.outcome ?? {};
        if (ghost) seen.add(`${ghost.number > estimate.number} ${estimate.number > finalized.number}`);
      });
    }),
    { seed: 3, numRuns: 400 },
  );
  expect(seen.size).toBe(4);
});
