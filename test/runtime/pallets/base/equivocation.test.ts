import { describe, expect, it } from 'vitest';
import { Header } from '../../../../primitives/block/index.ts';
import {
  BabeEquivocationProof,
  babePreDigestItem,
  babeSealItem,
  GrandpaEquivocationProof,
  MembershipProof,
  votePayload,
} from '../../../../primitives/consensus/index.ts';
import { blake2_256 } from '../../../../primitives/hash.ts';
import { concatBytes, dispatchInfo, scale } from '../../../../runtime/frame/index.ts';
import { testAccount } from '../../../../runtime/frame/testing/index.ts';
import {
  Babe,
  Grandpa,
  Historical,
  Offences,
  Session,
  System,
  session,
} from '../../../../runtime/pallets/index.ts';
import {
  alice,
  baseChain,
  bob,
  charlie,
  dave,
  eve,
  FIRST_SLOT,
  members,
  PUNISHMENT_WEIGHT,
} from './chain.ts';

function twoHeaders({ babe }, { slot }, contents = ['a', 'b']) {
  const [firstHeader, secondHeader] = contents.map(testAccount).map((hash) => {
    const header = {
      parentHash: hash,
      number: 1,
      stateRoot: hash,
      extrinsicsRoot: hash,
      digest: [babePreDigestItem(1, slot)],
    };
    return {
      ...header,
      digest: [...header.digest, babeSealItem(babe.sign(blake2_256(Header.encode(header))))],
    };
  });
  return { offender: babe.publicKey, slot, firstHeader, secondHeader };
}

function twoVotes({ grandpa }, { setId }, contents = ['a', 'b']) {
  const [first, second] = contents.map(testAccount).map((hash) => {
    const target = { hash, number: 1 };
    return [target, grandpa.sign(votePayload('precommit', target, 3n, setId))];
  });
  return {
    setId,
    equivocation: {
      type: 'Precommit',
      value: { roundNumber: 3n, identity: grandpa.publicKey, first, second },
    },
  };
}

const AT_FIRST = { slot: FIRST_SLOT, setId: 0n };
const [, offender, accomplice, , outsider] = members;

describe.each([
  {
    name: 'Babe',
    pallet: Babe,
    key: 'babe',
    kind: 'babe:equivocatio',
    codec: BabeEquivocationProof,
    equivocate: twoHeaders,
    wrongSession: 'InvalidKeyOwnershipProof',
  },
  {
    name: 'Grandpa',
    pallet: Grandpa,
    key: 'grandpa',
    kind: 'grandpa:equivoca',
    codec: GrandpaEquivocationProof,
    equivocate: twoVotes,
    wrongSession: 'InvalidEquivocationProof',
  },
])('an equivocation in $name', ({ name, pallet, key, kind, codec, equivocate, wrongSession }) => {
  function ownership(chain, member) {
    const input = concatBytes(new Uint8Array(8), member.keys[key]);
    const proof = scale
      .option(scale.bytes)
      .decode(chain.api(`${name}Api_generate_key_ownership_proof`, input));
    return proof && MembershipProof.decode(proof);
  }
  const evidence = (chain, member, when = AT_FIRST) => ({
    equivocationProof: equivocate(member, when),
    keyOwnerProof: ownership(chain, member),
  });
  const fails = (chain, args) =>
    chain.tryCall(eve, pallet.calls.reportEquivocation(args))?.replace(`${name}.`, '');

  it('is reported for free, once, and costs more the more take part', () => {
    const chain = baseChain({ validators: 7 });
    const first = evidence(chain, offender);
    expect(chain.call(eve, pallet.calls.reportEquivocation(first)).paysFee).toBe(false);
    expect(chain.events(Offences)[0].fields.kind).toBe(kind);
    expect(fails(chain, first)).toBe('DuplicateOffenceReport');
    chain.call(dave, pallet.calls.reportEquivocation(evidence(chain, accomplice)));
    const [one, two] = [
      { offender: bob, reporters: [eve] },
      { offender: charlie, reporters: [dave] },
    ];
    // The squares of 3/7 and of 6/7, each rounded down to parts per billion before and after.
    expect(chain.heard.offences).toEqual([
      [[one], 183_673_468, 0],
      [[one, two], 734_693_877, 0],
    ]);
  });

  it('weighs the punishment of each offender, up to half a block, and its block counts the rest', () => {
    const chain = baseChain({ validators: 7 });
    const report = (member) => pallet.calls.reportEquivocation(evidence(chain, member));
    const weights = members.slice(1, 4).map((member) => chain.call(eve, report(member)).weight);
    const tenths = (weight) => weight / (PUNISHMENT_WEIGHT / 2n);
    expect([...weights, System.storage.blockWeight.get().normal].map(tenths)).toEqual([2n, 4n, 5n, 1n]);
  });

  it('weighs a long proof by its bytes', () => {
    const chain = baseChain();
    const good = evidence(chain, offender);
    const padded = (bytes) => {
      const trieNodes = [...good.keyOwnerProof.trieNodes, new Uint8Array(bytes)];
      const keyOwnerProof = { ...good.keyOwnerProof, trieNodes };
      return dispatchInfo(pallet.calls.reportEquivocation({ ...good, keyOwnerProof })).weight;
    };
    expect(padded(1_000_000)).toBeGreaterThan(2n * padded(20_000));
  });

  it('is not escaped by new keys or by leaving, for as long as the session is remembered', () => {
    const chain = baseChain({ plans: { 2: [alice] } });
    chain.call(bob, Session.calls.setKeys({ keys: outsider.keys, proof: new Uint8Array(0) }));
    chain.call(charlie, Session.calls.purgeKeys());
    const [first, second] = [evidence(chain, offender), evidence(chain, accomplice)];
    expect(ownership(chain, outsider)).toBeUndefined();
    for (let i = 0; i < 3; i++) chain.advance(4);
    expect([ownership(chain, offender), fails(chain, first)]).toEqual([undefined, undefined]);
    session.pruneHistoryUpTo(99);
    expect([fails(chain, second), Historical.storage.storedRange.get()]).toEqual([
      'InvalidKeyOwnershipProof',
      [3, 5],
    ]);
  });

  it('must be proved for its own session, after skipped epochs too', () => {
    const chain = baseChain({ plans: { 2: [bob, alice] } });
    const early = ownership(chain, offender);
    for (const slots of [4, 40]) chain.advance(slots);
    const late = evidence(chain, offender, { slot: FIRST_SLOT + 44n, setId: 1n });
    expect(fails(chain, { ...late, keyOwnerProof: early })).toBe(wrongSession);
    expect(fails(chain, { ...late, equivocationProof: equivocate(offender, AT_FIRST) })).toBe(wrongSession);
    expect([fails(chain, late), chain.heard.offences[0][2]]).toEqual([undefined, 2]);
  });

  it('needs two different messages signed by the key, and an exact proof of its owner', () => {
    const chain = baseChain();
    const good = evidence(chain, offender);
    const forger = { [key]: { publicKey: offender.keys[key], sign: accomplice[key].sign } };
    const same = equivocate(offender, AT_FIRST);
    if (key === 'babe') same.secondHeader = same.firstHeader;
    else same.equivocation.value.second = same.equivocation.value.first;
    for (const equivocationProof of [same, equivocate(forger, AT_FIRST)]) {
      expect(fails(chain, { ...good, equivocationProof })).toBe('InvalidEquivocationProof');
    }
    const { trieNodes } = good.keyOwnerProof;
    const changes = [
      ownership(chain, accomplice),
      { validatorCount: 400 },
      { trieNodes: trieNodes.slice(1) },
      { trieNodes: [...trieNodes, trieNodes[0]] },
      { trieNodes: [...trieNodes, alice] },
    ];
    for (const change of changes) {
      expect(fails(chain, { ...good, keyOwnerProof: { ...good.keyOwnerProof, ...change } })).toBe(
        'InvalidKeyOwnershipProof',
      );
    }
  });

  it("goes unsigned through the node's own pool, and rewards the author", () => {
    const chain = baseChain();
    const { equivocationProof, keyOwnerProof } = evidence(chain, offender);
    const input = concatBytes(
      codec.encode(equivocationProof),
      scale.bytes.encode(MembershipProof.encode(keyOwnerProof)),
    );
    expect(chain.api(`${name}Api_submit_report_equivocation_unsigned_extrinsic`, input)).toEqual(
      Uint8Array.of(1),
    );
    const [report] = chain.host.submitted;
    const refusal = (sent, source) => chain.validate(sent, source).error.value.type;
    expect(chain.validate(report, 'Local').value.propagate).toBe(false);
    expect(refusal(report, 'External')).toBe('Call');
    const unproved = { equivocationProof, keyOwnerProof: ownership(chain, accomplice) };
    expect(refusal(pallet.calls.reportEquivocationUnsigned(unproved), 'Local')).toBe('BadProof');
    chain.submit(report);
    expect([chain.heard.offences[0][0], refusal(report, 'Local')]).toEqual([
      [{ offender: bob, reporters: [alice] }],
      'Stale',
    ]);
  });
});
