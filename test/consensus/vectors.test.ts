import { describe, expect, test } from 'vitest';
import { genesisPosition, slotAuthor } from '../../consensus/babe/epochs.ts';
import { verifyHeader } from '../../consensus/babe/verify.ts';
import { isSigned } from '../../consensus/grandpa/ballots.ts';
import { decodeJustification, verifyJustification } from '../../consensus/grandpa/justification.ts';
import { GossipMessage } from '../../consensus/grandpa/messages.ts';
import { VoterSet } from '../../consensus/grandpa/voter-set.ts';
import { Header, withoutSeal } from '../../primitives/block/index.ts';
import {
  BabeEquivocationProof,
  BabeLog,
  babeLogs,
  checkBabeEquivocation,
  checkGrandpaEquivocation,
  findBabePreDigest,
  GrandpaEquivocationProof,
  GrandpaLog,
  isSealedBy,
  votePayload,
} from '../../primitives/consensus/index.ts';
import { ed25519Verify, sr25519Verify } from '../../primitives/crypto/index.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import { fromHex, toHex } from '../../primitives/hex.ts';
import { loadVectors, noVectors } from '../support/vectors.ts';
import { codeOf } from './support.ts';

const sealTools = { hash: blake2_256, verify: sr25519Verify };
const rules = { epochLength: 600n, sealTools };
const CLAIMS = { primary: 'Primary', secondaryPlain: 'SecondaryPlain', secondaryVrf: 'SecondaryVRF' };

const authorities = (list) => list.map(([key, weight]) => [fromHex(key), BigInt(weight)]);
const epochData = ({ epoch0 }) => ({
  authorities: authorities(epoch0.authorities),
  randomness: fromHex(epoch0.randomness),
});
const headerOf = (vector) => Header.decode(fromHex(vector.header));
const targetOf = (vector) => ({ hash: fromHex(vector.targetHash), number: vector.targetNumber });

function expectHeader(vector, author) {
  const header = headerOf(vector);
  expect(toHex(blake2_256(Header.encode(header)))).toBe(vector.hash);
  expect(toHex(blake2_256(Header.encode(withoutSeal(header))))).toBe(vector.preSealHash);
  expect(findBabePreDigest(header.digest)).toMatchObject({
    type: CLAIMS[vector.claim],
    value: { authorityIndex: vector.authorityIndex, slot: BigInt(vector.slot) },
  });
  expect(isSealedBy(header, author, sealTools)).toBe(true);
}

describe.skipIf(noVectors)('BABE on real chains', () => {
  test('every header hashes, claims its slot and is sealed as recorded', () => {
    for (const chain of loadVectors('headers-babe').chains) {
      const epoch = epochData(chain);
      for (const block of chain.blocks) {
        expectHeader(block, epoch.authorities[block.authorityIndex][0]);
        if (block.claim !== 'secondaryPlain') continue;
        expect(slotAuthor(epoch, BigInt(block.slot)).index).toBe(block.authorityIndex);
      }
    }
  });

  test('plain claims verify in a row from genesis, and primary ones are refused', () => {
    let verified = 0;
    for (const chain of loadVectors('headers-babe').chains) {
      let position = genesisPosition(epochData(chain));
      for (const block of chain.blocks) {
        const verify = () => verifyHeader(headerOf(block), position, rules);
        if (block.claim === 'primary') expect(codeOf(verify)).toBe('VrfClaim');
        else {
          position = verify();
          expect(position.epoch).toMatchObject({ index: 0n, startSlot: BigInt(chain.blocks[0].slot) });
          verified++;
        }
      }
    }
    expect(verified).toBeGreaterThan(190);
  });

  test('a changed header fails the check that it should', () => {
    const { chains, invalid } = loadVectors('headers-babe');
    for (const vector of invalid) {
      const chain = chains.find(({ name }) => name === vector.chain);
      const first = verifyHeader(headerOf(chain.blocks[0]), genesisPosition(epochData(chain)), rules);
      const expected = { seal: 'BadSeal', author: 'WrongAuthor' }[vector.reason];
      expect(
        codeOf(() => verifyHeader(headerOf(vector), first, rules)),
        vector.name,
      ).toBe(expected);
    }
  });

  test('the logs of epoch changes decode', () => {
    const summary = ({ type, value }) => ({
      log: type,
      index: type === 'OnDisabled' ? Number(value) : undefined,
      authorityCount: value.authorities?.length,
      randomness: value.randomness && toHex(value.randomness),
      delay: value.delay,
      c: value.value?.c.map(Number),
      allowedSlots: value.value?.allowedSlots === 'PrimaryAndSecondaryVRFSlots' ? 2 : undefined,
    });
    for (const vector of loadVectors('headers-babe').epochChanges) {
      expectHeader(vector, fromHex(vector.author));
      const { digest } = headerOf(vector);
      const logs = digest
        .filter(({ type }) => type === 'Consensus')
        .map(({ value: { engine, data } }) => ({
          engine,
          ...summary({ BABE: BabeLog, FRNK: GrandpaLog }[engine].decode(data)),
        }));
      expect(logs).toEqual(vector.consensusLogs);
      expect(babeLogs(digest)).toHaveLength(logs.filter(({ engine }) => engine === 'BABE').length);
    }
  });

  test('equivocation proofs', () => {
    for (const { name, proof, valid } of loadVectors('headers-babe').equivocationProofs) {
      expect(checkBabeEquivocation(BabeEquivocationProof.decode(fromHex(proof)), sealTools), name).toBe(
        valid,
      );
    }
  });
});

describe.skipIf(noVectors)('GRANDPA on real chains', () => {
  test('each justification passes, or fails the check that it should', () => {
    const codes = {
      ok: 'ok',
      decode: 'Malformed',
      signature: 'BadSignature',
      ancestry: 'BadAncestry',
      weight: 'TooLittleWeight',
    };
    for (const vector of loadVectors('grandpa').justifications) {
      const voters = new VoterSet(authorities(vector.authorities));
      const electorate = { setId: BigInt(vector.setId), voters, verify: ed25519Verify };
      const verify = () =>
        verifyJustification(decodeJustification(fromHex(vector.justification)), targetOf(vector), electorate);
      expect(codeOf(verify), vector.name).toBe(codes[vector.expect]);
    }
  });

  test('the signatures of a large justification', () => {
    for (const vector of loadVectors('grandpa').signaturesOnly) {
      const { round, target, precommits } = decodeJustification(fromHex(vector.justification));
      const id = { round: BigInt(vector.round), setId: BigInt(vector.setId) };
      expect({ round, target }).toEqual({ round: id.round, target: targetOf(vector) });
      expect(precommits.filter((vote) => isSigned('precommit', vote, id, ed25519Verify))).toHaveLength(
        vector.precommitCount,
      );
    }
  });

  test('gossip messages decode, verify and encode again', () => {
    for (const vector of loadVectors('grandpa').gossip) {
      const message = GossipMessage.decode(fromHex(vector.message));
      expect(toHex(GossipMessage.encode(message))).toBe(vector.message);
      expect(message.type.toLowerCase()).toBe(vector.kind);
      const { value } = message;
      const id = { round: BigInt(vector.round), setId: BigInt(vector.setId) };
      if (vector.kind === 'neighbor')
        expect(value.value).toEqual({ ...id, finalizedNumber: vector.finalizedNumber });
      else if (vector.kind === 'commit') {
        expect(value).toMatchObject({ ...id, target: targetOf(vector) });
        expect(
          value.precommits.filter((vote) => isSigned('precommit', vote, id, ed25519Verify)),
        ).toHaveLength(vector.precommitCount);
      } else {
        expect(value).toMatchObject({ ...id, ballot: { stage: vector.stage, voter: fromHex(vector.voter) } });
        expect(toHex(votePayload(vector.stage, targetOf(vector), id.round, id.setId))).toBe(
          vector.signedPayload,
        );
        expect(isSigned(vector.stage, value.ballot, id, ed25519Verify)).toBe(true);
      }
    }
  });

  test('equivocation proofs', () => {
    for (const { name, proof, valid } of loadVectors('grandpa').equivocationProofs) {
      expect(
        checkGrandpaEquivocation(GrandpaEquivocationProof.decode(fromHex(proof)), ed25519Verify),
        name,
      ).toBe(valid);
    }
  });
});
