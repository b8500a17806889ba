// Set changes as a node meets them: through the importer, with justifications.
import { describe, expect, test } from 'vitest';
import { lastBlocksOfSet, voteLimit } from '../../consensus/grandpa/authority-sets.ts';
import { Finality, JUSTIFICATION_PERIOD } from '../../node/service/finality/finality.ts';
import { Importer } from '../../node/service/import/importer.ts';
import { GrandpaJustification } from '../../primitives/consensus/index.ts';
import { ed25519Verify } from '../../primitives/crypto/index.ts';
import { blockInfo } from '../../scripts/simulation/memory-chain.ts';
import {
  add,
  addMany,
  authoritiesOf,
  childOf,
  forced,
  justification,
  newChain,
  OUTSIDER,
  PAIRS,
  scheduled,
  signed,
  target,
} from './support.ts';

const [FIRST, SECOND, THIRD] = [PAIRS.slice(0, 4), PAIRS.slice(4, 7), PAIRS.slice(7)];

function open(chain = newChain()) {
  const finality = new Finality(chain, ed25519Verify);
  const importer = new Importer(chain, finality, { origin: 'network' });
  const encode = (block, pairs, setId) =>
    pairs && GrandpaJustification.encode(justification(block, pairs, setId));
  return {
    chain,
    finality,
    importer,
    justify: (block, pairs, setId) => importer.justification(block.hash, encode(block, pairs, setId)).type,
    offer: (block, pairs, setId) =>
      importer.block({ ...block, extrinsics: [], justification: encode(block, pairs, setId) }, false).type,
    limit: (tip) => voteLimit(finality.sets, tip, chain),
  };
}

describe('a scheduled change', () => {
  test('takes effect when the old set finalizes its block, and not before', () => {
    const { chain, finality, justify, limit } = open();
    const change = add(chain, chain.genesis, scheduled(SECOND));
    const later = add(chain, change);
    expect([finality.sets.id, limit(later)]).toEqual([0n, target(change)]);
    expect(justify(later, FIRST, 0n)).toBe('deferred');
    expect(justify(later, SECOND, 1n)).toBe('deferred');
    expect(justify(change, SECOND, 1n)).toBe('badJustification');

    expect(justify(change, FIRST, 0n)).toBe('imported');
    expect(finality.sets).toMatchObject({
      id: 1n,
      authorities: authoritiesOf(SECOND),
      base: target(change),
      pending: [],
    });
    expect(justify(later, FIRST, 0n)).toBe('badJustification');
    expect(justify(later, SECOND, 1n)).toBe('imported');
  });

  test('waits out its delay, across a restart', () => {
    const before = open();
    const change = add(before.chain, before.chain.genesis, scheduled(SECOND, 2));
    const [one, two, three] = addMany(before.chain, change, 3);
    before.justify(one, FIRST, 0n);
    const { chain, finality, justify, limit } = open(before.chain.afterCrash(0));
    expect([finality.sets.id, limit(one), limit(three)]).toEqual([0n, target(one), target(two)]);
    expect(lastBlocksOfSet(finality.sets, chain)).toEqual([target(two)]);
    justify(two, FIRST, 0n);
    expect(finality.sets.id).toBe(1n);
  });

  test('applies in order on its own fork, and is forgotten with a fork that loses', () => {
    const { chain, finality, justify } = open();
    const winner = add(chain, chain.genesis, scheduled(SECOND));
    const next = add(chain, winner, scheduled(THIRD));
    const loser = add(chain, add(chain, chain.genesis), scheduled(THIRD));
    expect(lastBlocksOfSet(finality.sets, chain)).toEqual([winner, loser].map(target));
    justify(winner, FIRST, 0n);
    expect(finality.sets.pending.map(({ announcedAt }) => announcedAt)).toEqual([target(next)]);
    justify(next, SECOND, 1n);
    expect(finality.sets).toMatchObject({ id: 2n, authorities: authoritiesOf(THIRD) });
  });
});

describe('a forced change', () => {
  test('takes effect on import, from the median, and drops what was pending', () => {
    const { chain, finality, justify } = open();
    const [median, final] = addMany(chain, chain.genesis, 2);
    justify(final, FIRST, 0n);
    const announcing = add(
      chain,
      add(chain, final, scheduled(THIRD)),
      scheduled(THIRD),
      forced(SECOND, 1, 1),
    );
    expect(finality.sets.id).toBe(0n);
    const due = add(chain, announcing);
    expect(finality.sets).toMatchObject({ id: 1n, authorities: authoritiesOf(SECOND), base: target(median) });
    expect(justify(add(chain, due), SECOND, 1n)).toBe('imported');
    expect(finality.sets).toMatchObject({ id: 1n, pending: [], forcedAt: [] });
  });

  test('starts from the finalized block if the median is above it', () => {
    const { chain, finality } = open();
    add(chain, add(chain, chain.genesis), forced(SECOND, 1));
    expect(finality.sets.base).toEqual(target(chain.genesis));
  });

  test('is put off until a scheduled change at or below the median is justified', () => {
    const { chain, finality, justify, offer } = open();
    const change = add(chain, chain.genesis, scheduled(SECOND));
    const forcing = childOf(change, forced(THIRD, 1));
    expect([offer(forcing), chain.has(forcing.hash)]).toEqual(['deferred', false]);
    justify(change, FIRST, 0n);
    expect([offer(forcing, THIRD, 2n), finality.sets.id, chain.finalized.number]).toEqual([
      'imported',
      2n,
      2,
    ]);
  });

  test('counts once when two forks hold it, in either order', () => {
    const { genesis } = newChain();
    const short = [childOf(genesis, forced(SECOND, 0))];
    short.push(childOf(short[0], scheduled(THIRD)));
    const long = [childOf(genesis, scheduled(FIRST))];
    long.push(childOf(long[0]));
    long.push(childOf(long[1], forced(SECOND, 0)));

    for (const blocks of [
      [...short, ...long],
      [...long, ...short],
    ]) {
      const { chain, finality, offer, limit } = open();
      for (const block of blocks) offer(block);
      expect(finality.sets.id).toBe(1n);
      expect(lastBlocksOfSet(finality.sets, chain)).toEqual([target(short[1])]);
      expect([limit(long[1]), limit(long[2])]).toEqual([undefined, target(long[2])]);
    }
  });
});

describe('importing', () => {
  test('a forged justification or a malformed log leaves nothing behind', () => {
    const { chain, finality, offer } = open();
    const block = childOf(chain.genesis, scheduled(SECOND));
    expect(offer(block, FIRST.slice(0, 2), 0n)).toBe('badJustification');
    const digest = [{ type: 'Consensus', value: { engine: 'FRNK', data: Uint8Array.of(1) } }];
    expect(offer(blockInfo({ ...block.header, digest }))).toBe('badBlock');
    expect([chain.best.number, finality.sets.pending]).toEqual([0, []]);
  });

  test("a justification is stored without an outsider's vote and its made-up header", () => {
    const { chain, finality, importer } = open();
    const block = add(chain, chain.genesis, scheduled(SECOND));
    const madeUp = childOf(block);
    const plain = justification(block, FIRST);
    const precommits = [...plain.precommits, signed(OUTSIDER, 'precommit', madeUp)];
    const padded = GrandpaJustification.encode({ ...plain, precommits, ancestries: [madeUp.header] });
    expect(importer.justification(block.hash, padded).type).toBe('imported');
    expect(finality.newest.justification).toEqual(plain);
  });

  test('a block without a parent, or off the finalized chain, blames nobody', () => {
    const { chain, justify, offer } = open();
    const [first, second] = addMany(chain, chain.genesis, 2);
    justify(second, FIRST, 0n);
    expect([childOf(childOf(second)), childOf(first), first].map((block) => offer(block))).toEqual([
      'deferred',
      'deferred',
      'imported',
    ]);
  });

  test('keeps the first justification, those of set changes, and one each period', () => {
    const { chain, finality, justify } = open();
    const early = addMany(chain, chain.genesis, 3);
    const change = add(chain, early[2], scheduled(FIRST));
    const late = addMany(chain, change, JUSTIFICATION_PERIOD);
    for (const block of [early[1], early[2], change]) justify(block, FIRST, 0n);
    for (const number of [511, 513, 514]) justify(late[number - 5], FIRST, 1n);
    const kept = [...early, change, ...late].filter(({ hash }) => chain.block(hash).justification);
    expect(kept.map(({ number }) => number)).toEqual([2, 4, 513]);
    expect(open(chain.afterCrash(0)).finality.newest).toEqual(finality.newest);
    expect(finality.newest.justification.target.number).toBe(514);
  });
});
