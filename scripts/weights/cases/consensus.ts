// Session, BABE and GRANDPA.
import { babePreDigestItem, babeSealItem, plainSlotsConfig } from '../../../primitives/consensus/babe.ts';
import { invariant } from '../../../runtime/frame/index.ts';
import { Babe, Grandpa, keyOwnership, Session } from '../../../runtime/pallets/index.ts';
import { type Case, cases } from '../case.ts';
import { must, named, user } from '../world.ts';
import { expose, OFFENDER } from './slashes.ts';

export const setKeys = (index: number, name = 'key') =>
  Session.calls.setKeys({
    keys: { babe: named(name, index), grandpa: named(name, index) },
    proof: new Uint8Array(),
  });

const SIGNATURE = new Uint8Array(64);

function ownership(keyType: string, nodes: number) {
  const proof = keyOwnership.prove(keyType, OFFENDER);
  invariant(proof, 'The offender has no session key');
  const padding = Array.from({ length: nodes }, (_, i) => new Uint8Array(512).fill(i).with(0, i >> 8));
  return { ...proof, trieNodes: [...proof.trieNodes, ...padding] };
}

export function babeEvidence(nodes: number, nominators = 0) {
  expose(nominators);
  const slot = Babe.storage.currentSlot.get();
  const header = (number: number) => {
    const digest = [babePreDigestItem(1, slot), babeSealItem(SIGNATURE)];
    return {
      parentHash: named('parent'),
      number,
      stateRoot: named('state'),
      extrinsicsRoot: named('body'),
      digest,
    };
  };
  const equivocationProof = { offender: OFFENDER, slot, firstHeader: header(1), secondHeader: header(2) };
  return { equivocationProof, keyOwnerProof: ownership('babe', nodes) };
}

function grandpaEvidence(nodes: number): Parameters<typeof Grandpa.calls.reportEquivocation>[0] {
  expose(0);
  const target = (number: number) => ({ hash: named('block', number), number });
  return {
    equivocationProof: {
      setId: Grandpa.storage.currentSetId.get(),
      equivocation: {
        type: 'Prevote',
        value: {
          roundNumber: 1n,
          identity: OFFENDER,
          first: [target(1), SIGNATURE],
          second: [target(2), SIGNATURE],
        },
      },
    },
    keyOwnerProof: ownership('gran', nodes),
  };
}

/** A padded proof is refused, but only once its nodes are hashed. */
const report = (make: Case['make']) =>
  [
    { count: 1, make },
    { count: 1, make, grows: ['perItem', 1000, 5000], fails: true },
  ] as const;

export const consensusCases = [
  ...cases('session', {
    setKeys: [
      (i) => {
        must(user(i), setKeys(i, 'old key'));
        return { from: user(i), call: setKeys(i) };
      },
    ],
    purgeKeys: [
      (i) => {
        must(user(i), setKeys(i));
        return { from: user(i), call: Session.calls.purgeKeys({}) };
      },
    ],
  }),
  ...cases('babe', {
    planConfigChange: [
      () => ({
        from: 'root',
        call: Babe.calls.planConfigChange({ config: { type: 'V1', value: plainSlotsConfig() } }),
      }),
    ],
  }),
  ...cases('grandpa', {
    noteStalled: [
      (i) => ({
        from: 'root',
        call: Grandpa.calls.noteStalled({ delay: 1000, bestFinalizedBlockNumber: i }),
      }),
    ],
  }),
  ...cases('offences', {
    reportEquivocation: [
      ...report((_, nodes) => ({ from: user(0), call: Babe.calls.reportEquivocation(babeEvidence(nodes)) })),
      { count: 1, make: () => ({ call: Babe.calls.reportEquivocationUnsigned(babeEvidence(0)) }) },
      ...report((_, nodes) => ({
        from: user(0),
        call: Grandpa.calls.reportEquivocation(grandpaEvidence(nodes)),
      })),
      { count: 1, make: () => ({ call: Grandpa.calls.reportEquivocationUnsigned(grandpaEvidence(0)) }) },
    ],
  }),
];
