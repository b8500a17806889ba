import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { VERDICTS } from '../../consensus/grandpa/actions.ts';
import { CATCH_UP_TIMEOUT_MS } from '../../consensus/grandpa/catch-up.ts';
import { GossipMessage } from '../../consensus/grandpa/messages.ts';
import { messageCost } from '../../consensus/grandpa/rate.ts';
import { checkGrandpaEquivocation } from '../../primitives/consensus/index.ts';
import { ed25519Verify } from '../../primitives/crypto/index.ts';
import { toHex } from '../../primitives/hex.ts';
import {
  add,
  addMany,
  Bench,
  childOf,
  FUZZ,
  justification,
  neighbor,
  OUTSIDER,
  PAIRS,
  scheduled,
  signed,
  T,
  target,
  vote,
  ZERO,
} from './support.ts';

const [, B, C, D] = PAIRS;
const OTHERS = [B, C, D];

function follower() {
  const bench = new Bench({ pairs: [] });
  return { bench, block: add(bench.chain, bench.chain.genesis) };
}

function complete(bench, block) {
  const { round } = bench;
  bench.hearVotes(OTHERS, 'prevote', block, round);
  bench.hearVotes(OTHERS, 'precommit', block, round);
}

const commit = (block, pairs = OTHERS, setId = 0n) => ({
  type: 'Commit',
  value: { ...justification(block, pairs, setId, 9n), setId },
});
const request = (round) => ({ type: 'CatchUpRequest', value: { round, setId: 0n } });

function catchUp(block, round, change = {}) {
  const [prevotes, precommits] = ['prevote', 'precommit'].map((stage) =>
    OTHERS.map((pair) => signed(pair, stage, block, round)),
  );
  return {
    type: 'CatchUp',
    value: { setId: 0n, round, prevotes, precommits, base: { hash: ZERO, number: 0 }, ...change },
  };
}

test('requests and catch-ups have the fields of the protocol, in its order', () => {
  const encode = (message) => toHex(GossipMessage.encode(message));
  expect(encode({ type: 'CatchUpRequest', value: { round: 7n, setId: 3n } })).toBe(
    '0x0307000000000000000300000000000000',
  );
  const value = { setId: 3n, round: 7n, prevotes: [], precommits: [], base: { hash: ZERO, number: 5 } };
  expect(encode({ type: 'CatchUp', value })).toBe(
    `0x04030000000000000007000000000000000000${'00'.repeat(32)}05000000`,
  );
  expect(encode(neighbor(7n, 3n, 5))).toBe('0x02010700000000000000030000000000000005000000');
});

describe('votes', () => {
  test('are relayed once, to full nodes of the set within one round, and not back', () => {
    const { bench, block } = follower();
    const views = {
      source: neighbor(1n),
      same: neighbor(1n),
      next: neighbor(2n),
      far: neighbor(3n),
      otherSet: neighbor(1n, 1n),
    };
    for (const [peer, view] of Object.entries(views)) bench.connect(peer, view);
    bench.connect('light', neighbor(1n), true);
    bench.step({ type: 'open', peer: 'silent', isLight: false });
    expect(bench.hear('source', vote(B, 'prevote', block))).toBe(VERDICTS.goodVote);
    expect(bench.hear('same', vote(B, 'prevote', block))).toBeUndefined();
    const reached = [...Object.keys(views), 'light', 'silent'].flatMap((peer) =>
      bench.sent(peer, 'Vote').map(() => peer),
    );
    expect(reached).toEqual(['same', 'next']);
  });

  test('reach a late peer when it says where it stands', () => {
    const { bench, block } = follower();
    complete(bench, block);
    bench.hearVotes([B], 'prevote', block);
    bench.connect('late', neighbor(2n));
    expect(bench.sent('late', 'Vote').map(({ round }) => round)).toEqual([1n, 1n, 1n, 1n, 1n, 1n, 2n]);
  });

  test('are judged, and a bad one is not relayed', () => {
    const { bench, block } = follower();
    complete(bench, block);
    complete(bench, block);
    bench.connect('peer', neighbor(3n));
    bench.sent('peer', 'Vote');
    const forged = vote(B, 'prevote', block, 3n);
    forged.value.ballot.voter = C.publicKey;
    const cases = [
      [vote(B, 'prevote', block, 1n), VERDICTS.past],
      [vote(B, 'prevote', block, 5n), VERDICTS.future],
      [vote(B, 'prevote', block, 3n, 1n), VERDICTS.future],
      [vote(OUTSIDER, 'prevote', block, 3n), VERDICTS.unknownVoter],
      [vote(B, 'proposal', block, 3n), VERDICTS.unknownVoter],
      [forged, VERDICTS.badSignature],
    ];
    for (const [message, verdict] of cases) expect(bench.hear('source', message)).toBe(verdict);
    expect(bench.sent('peer', 'Vote')).toEqual([]);
  });

  test('for an unknown block have it fetched, and count when it comes', () => {
    const { bench, block } = follower();
    const missing = childOf(block);
    complete(bench, missing);
    expect(bench.take('fetchBlock')[0]).toMatchObject({ peer: 'source', block: target(missing) });
    expect(bench.round).toBe(1n);
    bench.chain.importBlock(missing);
    bench.step({ type: 'chain' });
    expect([bench.round, bench.chain.finalized.number]).toEqual([2n, 2]);
  });

  test('that differ make one proof, and a third is not kept', () => {
    const { bench, block } = follower();
    for (const voted of [block, childOf(block), childOf(block)]) bench.hearVotes([B], 'precommit', voted);
    const [{ proof }, ...more] = bench.take('equivocation');
    expect([proof.equivocation.type, more, bench.machine.voter.current.box.all.length]).toEqual([
      'Precommit',
      [],
      2,
    ]);
    expect(checkGrandpaEquivocation(proof, ed25519Verify)).toBe(true);

    const { value } = proof.equivocation;
    const unsound = [
      { ...proof, setId: 1n },
      { ...proof, equivocation: { type: 'Prevote', value } },
      { ...proof, equivocation: { type: 'Precommit', value: { ...value, second: value.first } } },
    ];
    for (const other of unsound) expect(checkGrandpaEquivocation(other, ed25519Verify)).toBe(false);
  });
});

describe('neighbor packets', () => {
  test('go out on connecting, on each change, and every two minutes', () => {
    const { bench, block } = follower();
    const views = () =>
      bench.sent('peer', 'Neighbor').map(({ value }) => [value.round, value.finalizedNumber]);
    bench.connect('peer');
    expect(views()).toEqual([[1n, 0]]);
    complete(bench, block);
    expect(views().at(-1)).toEqual([2n, 1]);
    bench.wait(119_000);
    expect(views()).toEqual([]);
    bench.wait(10_000);
    expect(views()).toEqual([[2n, 1]]);
  });

  test('may not go backwards, nor repeat within a minute', () => {
    const { bench } = follower();
    const view = neighbor(2n, 1n, 5);
    bench.connect('peer', view);
    for (const bad of [view, neighbor(1n, 1n, 5), neighbor(9n, 0n, 5), neighbor(3n, 1n, 4)]) {
      expect(bench.hear('peer', bad)).toBe(VERDICTS.badNeighbor);
    }
    bench.wait(60_000);
    expect([bench.hear('peer', view), bench.hear('peer', neighbor(1n, 2n, 5))]).toEqual([
      undefined,
      undefined,
    ]);
  });

  test('from a later set have the justification that ends ours fetched', () => {
    const { bench, block } = follower();
    const change = add(bench.chain, block, scheduled(OTHERS));
    bench.connect('level');
    expect(bench.take('fetchJustification')).toEqual([]);
    bench.connect('ahead', neighbor(1n, 1n, 2));
    expect(bench.take('fetchJustification')).toMatchObject([{ block: target(change) }]);
  });
});

describe('commits', () => {
  test('of our own go, after a wait, to those still below them, light nodes too', () => {
    const { bench, block } = follower();
    bench.connect('light', neighbor(1n), true);
    bench.connect('quick');
    complete(bench, block);
    bench.hear('quick', neighbor(2n, 0n, 1));
    expect(bench.sent('light', 'Commit')).toEqual([]);
    bench.wait(2 * T);
    expect(bench.sent('light', 'Commit')).toMatchObject([{ round: 1n, setId: 0n, target: target(block) }]);
    expect(bench.sent('quick', 'Commit')).toEqual([]);
  });

  test('of any round finalize at once, and are passed on', () => {
    const { bench, block } = follower();
    for (const peer of ['source', 'other']) bench.connect(peer);
    bench.hear('source', commit(block));
    expect([bench.chain.finalized.number, bench.round]).toEqual([1, 1n]);
    expect([bench.sent('source', 'Commit').length, bench.sent('other', 'Commit').length]).toEqual([0, 1]);
  });

  test('that end a set reach those who are still in it', () => {
    const { bench, block } = follower();
    const change = add(bench.chain, block, scheduled(OTHERS));
    complete(bench, change);
    bench.connect('behind');
    expect(bench.sent('behind', 'Commit')).toMatchObject([{ setId: 0n, target: target(change) }]);
  });

  test('wait for their block, one for each peer', () => {
    const { bench, block } = follower();
    const [replaced, kept] = [childOf(block), childOf(block)];
    for (const missing of [replaced, kept]) bench.hear('source', commit(missing));
    for (const [missing, final] of [
      [replaced, 0],
      [kept, 2],
    ]) {
      bench.chain.importBlock(missing);
      bench.step({ type: 'chain' });
      expect(bench.chain.finalized.number).toBe(final);
    }
  });

  test('never finalize past a set change', () => {
    const { bench, block } = follower();
    bench.hear('source', commit(add(bench.chain, add(bench.chain, block, scheduled(OTHERS)))));
    expect(bench.chain.finalized.number).toBe(0);
  });

  test('that prove nothing get the peer dropped', () => {
    const { bench, block } = follower();
    const [child] = addMany(bench.chain, block, 1);
    const changed = (change) => ({ type: 'Commit', value: { ...commit(block).value, ...change } });
    const bad = [
      commit(block, [B, C]),
      commit(block, [B, C, C]),
      commit(block, [B, C, OUTSIDER]),
      commit(block, Array.from({ length: 9 }, () => OTHERS).flat()),
      changed({ round: 8n }),
      changed({ target: target(child) }),
      changed({ target: target(childOf(block)) }),
      changed({
        target: target(child),
        precommits: [...commit(block).value.precommits, signed(OUTSIDER, 'precommit', childOf(child), 9n)],
      }),
    ];
    for (const message of bad) expect(bench.hear('source', message)).toBe(VERDICTS.badCommit);
    expect(bench.hear('source', changed({ precommits: [] }))).toBe(VERDICTS.malformed);
    expect(bench.chain.finalized.number).toBe(0);
  });
});

test('a commit follows the news of its height, and none is sent below the height announced', () => {
  const { bench, block } = follower();
  bench.connect('early');
  bench.hear('source', commit(block));
  complete(bench, add(bench.chain, block));
  bench.connect('late');
  bench.wait(2 * T);
  const heights = (peer) =>
    bench.actions
      .filter((action) => action.type === 'send' && action.peer === peer)
      .map(({ message }) => GossipMessage.decode(message))
      .filter(({ type }) => type !== 'Vote')
      .map(({ type, value }) => `${type} ${value.target?.number ?? value.value.finalizedNumber}`);
  expect([...new Set(heights('early'))]).toEqual([
    'Neighbor 0',
    'Neighbor 1',
    'Commit 1',
    'Neighbor 2',
    'Commit 2',
  ]);
  expect(heights('late')).toEqual(['Neighbor 2', 'Commit 2']);
});

test.each([
  [4, 50],
  [100, 333],
  [1000, 333],
])(
  'the gossip rate leaves an honest peer of %i voters twice its needs, and charges for a catch-up',
  (voters, gossipMs) => {
    const { block } = follower();
    const cost = (message) => messageCost(GossipMessage.encode(message), voters, gossipMs);
    const one = commit(block, [B]).value;
    const whole = { type: 'Commit', value: { ...one, precommits: Array(voters).fill(one.precommits[0]) } };
    const votes = 2 * voters * cost(vote(B, 'prevote', block));
    const round = votes + cost(whole) + 2 * cost(neighbor(1n));
    expect(round / (4 * gossipMs)).toBeLessThan(1 / 2);
    expect(round / (4 * gossipMs)).toBeGreaterThan(1 / 10);
    expect(cost(request(1n))).toBeCloseTo(votes);
  },
);

describe('catch-up', () => {
  test('is asked of one peer that is over two rounds ahead, and its answer moves us on', () => {
    const { bench, block } = follower();
    const asked = (peer, round) => {
      bench.connect(peer, neighbor(round));
      return bench.sent(peer, 'CatchUpRequest');
    };
    expect([asked('near', 3n), asked('far', 4n), asked('farther', 9n)]).toEqual([
      [],
      [request(3n).value],
      [],
    ]);
    expect(bench.hear('farther', catchUp(block, 8n))).toBe(VERDICTS.unaskedCatchUp);
    expect(bench.hear('far', catchUp(block, 5n))).toBeUndefined();
    expect([bench.round, bench.chain.finalized.number]).toEqual([6n, 1]);
  });

  test('is asked of a peer two rounds ahead once our round is stuck, and again after a timeout', () => {
    const { bench } = follower();
    bench.connect('next', neighbor(2n));
    bench.wait(12 * T);
    // Substrate answers only for a round beyond the asker's own.
    expect(bench.sent('next', 'CatchUpRequest')).toEqual([]);
    bench.connect('peer', neighbor(3n));
    bench.wait(12 * T);
    expect(bench.sent('peer', 'CatchUpRequest')).toEqual([request(2n).value]);
    bench.wait(CATCH_UP_TIMEOUT_MS - 1);
    expect([bench.sent('peer', 'CatchUpRequest'), bench.take('judge')]).toEqual([[], []]);
    bench.wait(48 * T);
    expect(bench.take('judge')).toMatchObject([{ peer: 'peer', verdict: { change: -200 } }]);
    expect(bench.sent('peer', 'CatchUpRequest')).toHaveLength(1);
  });

  test.each([
    ['too few prevotes', ({ prevotes }) => ({ prevotes: prevotes.slice(1) })],
    ['too few precommits', ({ precommits }) => ({ precommits: precommits.slice(1) })],
    ['prevotes for precommits', ({ prevotes }) => ({ precommits: prevotes })],
    [
      'an outsider',
      ({ prevotes }) => ({ prevotes: [...prevotes, signed(OUTSIDER, 'prevote', prevotes[0].target, 5n)] }),
    ],
    ['too many votes', ({ prevotes }) => ({ prevotes: Array.from({ length: 9 }, () => prevotes).flat() })],
  ])('with %s is refused', (_, change) => {
    const { bench, block } = follower();
    bench.connect('peer', neighbor(6n));
    expect(bench.hear('peer', catchUp(block, 5n, change(catchUp(block, 5n).value)))).toBe(
      VERDICTS.badCatchUp,
    );
    expect(bench.round).toBe(1n);
  });

  test('that is not completable moves nothing', () => {
    const { bench, block } = follower();
    const child = add(bench.chain, block);
    bench.connect('peer', neighbor(6n));
    bench.hear('peer', catchUp(block, 5n, { precommits: catchUp(child, 5n).value.precommits }));
    expect([bench.round, bench.chain.finalized.number]).toEqual([1n, 0]);
  });

  test('is served from the last completed round, at a cost', () => {
    const { bench, block } = follower();
    expect(bench.hear('peer', request(0n))).toBe(VERDICTS.future);
    complete(bench, block);
    expect([bench.hear('peer', request(2n)), bench.hear('peer', request(1n))]).toEqual([
      VERDICTS.future,
      VERDICTS.catchUpServed,
    ]);
    expect(bench.sent('peer', 'CatchUp')).toEqual([
      catchUp(block, 1n, { base: target(bench.chain.genesis) }).value,
    ]);
  });
});

describe('whatever a peer sends', () => {
  const { block } = follower();
  const samples = [
    vote(B, 'prevote', block),
    commit(block, [B, C]),
    neighbor(5n),
    request(1n),
    catchUp(childOf(block), 4n),
  ].map((message) => GossipMessage.encode(message));
  const edits = fc.array(
    fc.tuple(fc.oneof(fc.nat(70), fc.nat()), fc.oneof(fc.nat(255), fc.constantFrom(0, 254, 255))),
    { maxLength: 4 },
  );
  const mutated = fc
    .tuple(fc.constantFrom(...samples), edits, fc.option(fc.nat(), { freq: 2 }))
    .map(([sample, changes, cut]) => {
      const bytes = sample.slice(0, cut === null ? undefined : sample.length - (cut % 3));
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      return bytes;
    });

  test('nothing throws, nothing is finalized, and only what decodes exactly is taken', () => {
    fc.assert(
      fc.property(
        fc.array(fc.oneof({ weight: 5, arbitrary: mutated }, fc.uint8Array({ maxLength: 200 })), {
          maxLength: 6,
        }),
        (messages) => {
          const bench = new Bench();
          bench.chain.importBlock(block);
          bench.step({ type: 'open', peer: 'peer', isLight: false });
          for (const bytes of messages) {
            if (bench.hear('peer', bytes) === VERDICTS.malformed) continue;
            expect(GossipMessage.encode(GossipMessage.decode(bytes))).toEqual(bytes);
          }
          bench.wait(13 * T);
          expect([bench.chain.finalized.number, bench.round]).toEqual([0, 1n]);
        },
      ),
      FUZZ,
    );
  });

  test('a count of a billion votes is refused without making room for them', () => {
    const bytes = Uint8Array.from([4, ...new Uint8Array(16), 0xfe, 0xff, 0xff, 0xff]);
    expect(follower().bench.hear('peer', bytes)).toBe(VERDICTS.malformed);
  });
});
