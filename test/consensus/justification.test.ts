import { TypeRegistry } from '@polkadot/types';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  decodeJustification,
  justify,
  MAX_JUSTIFICATION_ITEMS,
  maxVotes,
  verifyJustification,
} from '../../consensus/grandpa/justification.ts';
import { GrandpaJustification } from '../../primitives/consensus/index.ts';
import { ed25519Verify } from '../../primitives/crypto/index.ts';
import { toHex } from '../../primitives/hex.ts';
import {
  add,
  addMany,
  codeOf,
  FUZZ,
  firstVoters,
  justification,
  newChain,
  OUTSIDER,
  PAIRS,
  signed,
  target,
} from './support.ts';

const voters = firstVoters(4);
const electorate = { setId: 0n, voters, verify: ed25519Verify };
const chain = newChain();
const [lower, block, child, grandchild] = addMany(chain, chain.genesis, 4);
const nephew = add(chain, block);
const sibling = add(chain, lower);

const precommits = (...blocks) => blocks.map((voted, index) => signed(PAIRS[index], 'precommit', voted));
const proof = (votes, ...linking) => ({
  round: 1n,
  target: target(block),
  precommits: votes,
  ancestries: linking.map(({ header }) => header),
});
const verdict = (given) => codeOf(() => verifyJustification(given, target(block), electorate));
const build = (votes) => justify(1n, target(block), votes, voters, (hash) => chain.header(hash));

describe('verifying a justification', () => {
  const three = precommits(block, block, block);
  const [a, b] = three;

  test.each([
    ['by three of four', proof(three), 'ok'],
    [
      'with votes for descendants',
      proof(precommits(block, grandchild, nephew), child, grandchild, nephew),
      'ok',
    ],
    ['with a vote below its target', proof(precommits(block, block, block, lower), block), 'ok'],
    ['with an outsider too', proof([...three, signed(OUTSIDER, 'precommit', block)]), 'ok'],
    [
      'with an equivocator',
      proof([...precommits(block, block, lower), signed(PAIRS[2], 'precommit', sibling)], block, sibling),
      'ok',
    ],
    ['for another block', justification(child, PAIRS.slice(0, 3)), 'WrongTarget'],
    ['by another set', justification(block, PAIRS.slice(0, 3), 1n), 'BadSignature'],
    ['of another round', { ...proof(three), round: 2n }, 'BadSignature'],
    ['of prevotes', proof(PAIRS.slice(0, 3).map((pair) => signed(pair, 'prevote', block))), 'BadSignature'],
    ['that lacks a header', proof(precommits(block, block, grandchild), grandchild), 'BadAncestry'],
    ['with an unused header', proof(three, child), 'BadAncestry'],
    ['with a header twice', proof(precommits(block, block, child), child, child), 'BadAncestry'],
    ['with a false height', proof(precommits(block, block, { ...child, number: 4 }), child), 'BadAncestry'],
    ['with no votes', proof([]), 'TooLittleWeight'],
    ['by two of four', proof([a, b]), 'TooLittleWeight'],
    ['with a vote twice', proof([a, b, b]), 'TooLittleWeight'],
    ['that needs the outsider', proof([a, b, signed(OUTSIDER, 'precommit', block)]), 'TooLittleWeight'],
    ['that proves a higher block', proof(precommits(child, child, child, block), child), 'TooLittleWeight'],
  ])('%s', (_, given, expected) => expect(verdict(given)).toBe(expected));

  test('with too many digest items in all, before they are read', () => {
    const digest = Array(MAX_JUSTIFICATION_ITEMS / 2).fill({ type: 'RuntimeEnvironmentUpdated' });
    const padded = { header: { ...child.header, digest } };
    const decode = (...headers) => decodeJustification(GrandpaJustification.encode(proof(three, ...headers)));
    expect(decode(padded).ancestries[0].digest).toHaveLength(digest.length);
    expect(() => decode(padded, padded)).toThrow('over 65536 items');
  });

  test('with too many votes, before any signature is checked', () => {
    const flood = proof(Array.from({ length: maxVotes(voters) + 1 }, () => a));
    const verify = () => expect.unreachable();
    expect(() => verifyJustification(flood, target(block), { ...electorate, verify })).toThrow(
      'over the limit of 24',
    );
  });

  test('with any byte changed, cut or added never passes', () => {
    const encoded = GrandpaJustification.encode(proof(precommits(block, block, child), child));
    const at = fc.nat(encoded.length - 1);
    const damaged = fc.oneof(
      {
        weight: 4,
        arbitrary: fc
          .tuple(at, fc.integer({ min: 1, max: 255 }))
          .map(([index, bits]) => encoded.with(index, encoded[index] ^ bits)),
      },
      at.map((length) => encoded.slice(0, length)),
      fc.uint8Array({ minLength: 1 }).map((tail) => Uint8Array.from([...encoded, ...tail])),
      fc.uint8Array({ maxLength: 400 }),
    );
    const check = (bytes) =>
      codeOf(() => verifyJustification(decodeJustification(bytes), target(block), electorate));
    expect(check(encoded)).toBe('ok');
    fc.assert(
      fc.property(damaged, (bytes) => check(bytes) !== 'ok'),
      FUZZ,
    );
  });
});

describe('making a justification', () => {
  test('takes one vote a voter, and no higher block than it needs', () => {
    const votes = [signed(PAIRS[0], 'precommit', nephew), ...precommits(block, grandchild, child, block)];
    const made = build(votes);
    expect(made.precommits.map((vote) => vote.target)).toEqual([block, block, child].map(target));
    expect(verdict(made)).toBe('ok');
  });

  test('falls back on an equivocator when the threshold needs it', () => {
    expect(verdict(build([...precommits(block, block, lower), signed(PAIRS[2], 'precommit', sibling)]))).toBe(
      'ok',
    );
  });

  test('gives nothing that would not verify', () => {
    expect(build(precommits(block, block, sibling))).toBeUndefined();
    // The votes do finalize the block, but none is at or below it to link the others to.
    expect(build(precommits(child, child, nephew))).toBeUndefined();
  });

  test('gives bytes that polkadot-js reads', () => {
    const made = build(precommits(block, block, child));
    const read = new TypeRegistry().createType('GrandpaJustification', GrandpaJustification.encode(made));
    expect(read.commit.targetHash.toHex()).toBe(toHex(block.hash));
    expect(
      read.commit.precommits.map(({ id, precommit }) => [id.toHex(), precommit.targetNumber.toNumber()]),
    ).toEqual([2, 2, 3].map((number, index) => [toHex(PAIRS[index].publicKey), number]));
    expect(read.votesAncestries.map((header) => header.hash.toHex())).toEqual([toHex(child.hash)]);
  });
});
