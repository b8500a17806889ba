import { describe, expect, test } from 'vitest';
import { VoterRecord } from '../../consensus/grandpa/voter.ts';
import { add, addMany, Bench, newChain, PAIRS, scheduled, T, target, vote } from './support.ts';

const [, B, C, D] = PAIRS;

function afterPrevote(length = 3) {
  const bench = new Bench();
  const blocks = addMany(bench.chain, bench.chain.genesis, length);
  bench.connect('peer');
  bench.wait(2 * T);
  return { bench, blocks, tip: blocks.at(-1) };
}

/** Round 1 ends with the third block as its estimate and only the first final. */
function afterSplitRound(pairs) {
  const bench = new Bench({ pairs });
  const blocks = addMany(bench.chain, bench.chain.genesis, 3);
  const others = PAIRS.slice(0, 4).filter((pair) => !pairs.includes(pair));
  bench.wait(2 * T);
  bench.hearVotes(others.slice(0, 2), 'prevote', blocks[2]);
  bench.wait(2 * T);
  bench.hearVotes([others[0]], 'precommit', blocks[2]);
  bench.hearVotes([others[1]], 'precommit', blocks[0]);
  expect(bench.machine.voter.previous.outcome).toMatchObject({
    estimate: target(blocks[2]),
    finalized: target(blocks[0]),
  });
  return { bench, blocks, others };
}

describe('a voter', () => {
  test('prevotes at 2T, precommits the ghost at 4T, finalizes and goes on', () => {
    const bench = new Bench();
    const [, ghost, best] = addMany(bench.chain, bench.chain.genesis, 3);
    bench.wait(2 * T - 1);
    expect(bench.cast('prevote')).toEqual([]);
    bench.wait(1);
    expect(bench.cast('prevote')).toEqual([target(best)]);
    bench.hearVotes([B, C], 'prevote', ghost);
    bench.wait(2 * T - 1);
    expect(bench.cast('precommit')).toEqual([]);
    bench.wait(1);
    expect(bench.cast('precommit')).toEqual([target(ghost)]);
    bench.hearVotes([B, C], 'precommit', ghost);
    expect([bench.chain.finalized.number, bench.round]).toEqual([2, 2n]);
  });

  test('does not wait for its timers in a round that is already completable', () => {
    const bench = new Bench();
    const block = add(bench.chain, bench.chain.genesis);
    bench.hearVotes([B, C, D], 'prevote', block);
    bench.hearVotes([B, C, D], 'precommit', block);
    expect(bench.take('store').at(-1).cast).toEqual(['prevote', 'precommit']);
    expect(bench.round).toBe(2n);
  });

  test('waits for ever below the threshold', () => {
    const { bench, tip } = afterPrevote();
    bench.hearVotes([B], 'prevote', tip);
    bench.wait(3_600_000);
    expect([bench.round, bench.cast('prevote'), bench.cast('precommit')]).toEqual([1n, [target(tip)], []]);
  });

  test('does not vote past a set change, and starts the new set at round 1', () => {
    const bench = new Bench();
    const change = add(bench.chain, bench.chain.genesis, scheduled([PAIRS[0]]));
    const tip = add(bench.chain, change);
    bench.wait(2 * T);
    expect(bench.cast('prevote')).toEqual([target(change)]);
    bench.hearVotes([B, C, D], 'prevote', change);
    bench.hearVotes([B, C, D], 'precommit', change);
    expect([bench.machine.voter.setId, bench.round]).toEqual([1n, 1n]);
    bench.wait(4 * T);
    expect(bench.chain.finalized.hash).toEqual(tip.hash);
  });

  test('passes the sets that piled up in a stall without waiting', () => {
    const bench = new Bench({ pairs: PAIRS });
    let tip = bench.chain.genesis;
    for (let sets = 0; sets < 5; sets++) tip = add(bench.chain, tip, scheduled(PAIRS));
    bench.step({ type: 'chain' });
    expect(bench.chain.finalized.number).toBe(4);
    bench.wait(4 * T);
    expect(bench.chain.finalized.number).toBe(5);
  });

  test('stays on the last estimate when a longer fork appears, and precommits nothing below it', () => {
    const { bench, blocks, others } = afterSplitRound([PAIRS[0]]);
    const fork = addMany(bench.chain, blocks[0], 5).at(-1);
    bench.hearVotes(others, 'prevote', fork);
    bench.wait(8 * T);
    expect([bench.cast('prevote'), bench.cast('precommit')]).toEqual([[target(blocks[2])], []]);

    // Late precommits show that round 1 could not have finalized that estimate after all.
    bench.hearVotes([others[2], others[0]], 'precommit', blocks[0], 1n);
    expect(bench.cast('precommit')).toEqual([target(fork)]);
  });

  test('proposes an estimate that is not final, if it is the primary', () => {
    const primary = afterSplitRound([C]);
    expect(primary.bench.cast('proposal')).toEqual([target(primary.blocks[2])]);
    expect(afterSplitRound([D]).bench.cast('proposal')).toEqual([]);
  });

  test('follows a proposal between the last estimate and the last ghost', () => {
    const prevoteAfter = (proposed) => {
      const bench = new Bench();
      const blocks = addMany(bench.chain, bench.chain.genesis, 3);
      bench.hearVotes([B, C, D], 'prevote', blocks[1]);
      bench.hearVotes([B, C, D], 'precommit', blocks[0]);
      addMany(bench.chain, blocks[0], 5);
      bench.hearVotes([C], 'proposal', blocks[proposed]);
      bench.wait(2 * T);
      return bench.cast('prevote')[0].number;
    };
    expect([prevoteAfter(1), prevoteAfter(2)]).toEqual([3, 6]);
  });

  test('with every key finalizes alone, and with none follows', () => {
    const alone = new Bench({ pairs: PAIRS });
    add(alone.chain, alone.chain.genesis);
    alone.wait(4 * T);
    expect(alone.finality.newest.justification.precommits).toHaveLength(4);

    const follower = new Bench({ pairs: [] });
    const block = add(follower.chain, follower.chain.genesis);
    follower.hearVotes([B, C, D], 'prevote', block);
    follower.hearVotes([B, C, D], 'precommit', block);
    expect([follower.chain.finalized.number, follower.round]).toEqual([1, 2n]);
  });

  test('joins a stuck round when it is given its key', () => {
    const bench = new Bench({ pairs: [] });
    const block = add(bench.chain, bench.chain.genesis);
    bench.hearVotes([B, C], 'prevote', block);
    bench.wait(1000 * T);
    bench.pairs = [PAIRS[0]];
    bench.wait(48 * T);
    expect(bench.cast('precommit')).toEqual([target(block)]);
  });
});

describe('across a crash', () => {
  test('a vote is in a record before it is in a message', () => {
    const { bench, tip } = afterPrevote();
    const [store, send] = bench.actions.slice(-2);
    expect([store.type, store.cast, send.type]).toEqual(['store', ['prevote'], 'send']);
    expect(VoterRecord.decode(store.record).ballots).toMatchObject([
      { stage: 'prevote', target: target(tip) },
    ]);
  });

  test('the stored vote is sent again, though the best block has moved', () => {
    const { bench, tip } = afterPrevote();
    const again = new Bench({ chain: bench.chain.afterCrash(0) });
    addMany(again.chain, tip, 2);
    again.connect('peer');
    again.wait(4 * T);
    expect(again.sent('peer', 'Vote')).toEqual([vote(PAIRS[0], 'prevote', tip).value]);
  });

  test('so are the prevotes behind a precommit, which nobody else may have', () => {
    const { bench, tip } = afterPrevote();
    bench.hearVotes([B, C], 'prevote', tip);
    bench.wait(2 * T);
    const again = new Bench({ chain: bench.chain.afterCrash(0) });
    again.connect('peer');
    const stages = again.sent('peer', 'Vote').map(({ ballot }) => ballot.stage);
    expect(stages).toEqual(['prevote', 'prevote', 'prevote', 'precommit']);
  });

  test('a run without the key does not lose the stored vote', () => {
    const { bench, tip } = afterPrevote();
    const keyless = new Bench({ chain: bench.chain.afterCrash(0), pairs: [B] });
    addMany(keyless.chain, tip, 2);
    keyless.wait(2 * T);
    const again = new Bench({ chain: keyless.chain.afterCrash(0) });
    again.wait(2 * T);
    expect(again.cast('prevote')).toEqual([target(tip)]);
  });

  test('the last round still binds the next, and answers a catch-up', () => {
    const { bench, blocks } = afterSplitRound([PAIRS[0]]);
    const again = new Bench({ chain: bench.chain.afterCrash(1) });
    addMany(again.chain, blocks[0], 5);
    again.wait(2 * T);
    expect([again.round, again.cast('prevote')]).toEqual([2n, [target(blocks[2])]]);
    again.hear('peer', { type: 'CatchUpRequest', value: { round: 1n, setId: 0n } });
    expect(again.sent('peer', 'CatchUp')[0].precommits).toHaveLength(3);
  });

  test('a record of a later set than the chain knows stops the node', () => {
    const { bench } = afterPrevote();
    const chain = newChain();
    chain.putAux([
      ['voter', VoterRecord.encode({ ...VoterRecord.decode(bench.chain.getAux('voter')), setId: 3n })],
    ]);
    expect(() => new Bench({ chain })).toThrow('has voted in GRANDPA set 3');
  });
});
