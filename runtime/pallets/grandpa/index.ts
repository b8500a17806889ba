import {
  checkGrandpaEquivocation,
  GRANDPA_KEY_TYPE,
  GrandpaAuthorities,
  GrandpaEquivocationProof,
  GrandpaKey,
  GrandpaOwnershipProof,
} from '../../../primitives/consensus/index.ts';
import {
  apiMethod,
  BlockNumber,
  call,
  ensure,
  ensureRoot,
  genesis,
  host,
  invariant,
  refuseGenesis,
  runtimeApi,
  scale,
} from '../../frame/index.ts';
import { equivocationReports } from '../offences/equivocation.ts';
import { blockNumber } from '../system/index.ts';
import { constants, errors, implement, needs, storage } from './pallet.ts';
import { advancePendingChange } from './set-changes.ts';
import { weights } from './weights.ts';

export { grandpaSessionHandler } from './set-changes.ts';

const SetAndRound = scale.tuple(scale.u64, scale.u64);

function servedIn(setId: bigint, session: number): boolean {
  const before = setId === 0n ? -1 : storage.setIdSession.get(setId - 1n);
  const last = storage.setIdSession.get(setId);
  return before !== undefined && last !== undefined && before < session && session <= last;
}

const reports = equivocationReports({
  pallet: 'Grandpa',
  needs,
  errors,
  kind: 'grandpa:equivoca',
  keyType: GRANDPA_KEY_TYPE,
  proofCodec: GrandpaEquivocationProof,
  opaqueOwnership: GrandpaOwnershipProof,
  check(proof, session) {
    const holds = checkGrandpaEquivocation(proof, (signature, message, key) =>
      host().ed25519Verify(signature, message, key),
    );
    ensure(holds && servedIn(proof.setId, session), errors.InvalidEquivocationProof);
  },
  claim(proof) {
    const { identity, roundNumber } = proof.equivocation.value;
    return { key: identity, timeSlot: SetAndRound.encode([proof.setId, roundNumber]) };
  },
});

const api = runtimeApi('GrandpaApi', 3, {
  grandpaAuthorities: apiMethod({
    docs: "The voters that finalize this block's descendants.",
    returns: GrandpaAuthorities,
    run: () => storage.authorities.get(),
  }),
  submitReportEquivocationUnsignedExtrinsic: reports.submitReport,
  generateKeyOwnershipProof: apiMethod({
    docs: "Proves whose key this is in the state's own session: call it at a block of that set.",
    args: { setId: scale.u64, authorityId: GrandpaKey },
    returns: scale.option(GrandpaOwnershipProof),
    run: ({ authorityId }) => reports.proveOwnership(authorityId),
  }),
  currentSetId: apiMethod({
    docs: 'The id of the set that was announced last.',
    returns: scale.u64,
    run: () => storage.currentSetId.get(),
  }),
});

export const Grandpa = implement({
  calls: {
    ...reports.calls,
    noteStalled: call({
      index: 2,
      docs: "Root restarts finality: the next session's validators take over `delay` blocks into it, from the last finalized block.",
      args: { delay: BlockNumber, bestFinalizedBlockNumber: BlockNumber },
      weight: weights.noteStalled.base,
      run(origin, { delay, bestFinalizedBlockNumber }) {
        ensureRoot(origin);
        storage.stalled.put([delay, bestFinalizedBlockNumber]);
      },
    }),
  },
  genesis: genesis({
    fields: { authorities: GrandpaAuthorities },
    build({ authorities }) {
      if (authorities.length > 0) refuseGenesis('authorities', 'leave it empty: they come from session.keys');
    },
  }),
  checkParameters() {
    if (constants.maxSetIdSessionEntries < 2n)
      refuseGenesis('maxSetIdSessionEntries', 'it must be at least 2');
  },
  onFinalize: advancePendingChange,
  apis: [api],
  invariants() {
    invariant(storage.authorities.decodeLen() > 0, 'There are no voters');
    invariant(storage.setIdSession.containsKey(storage.currentSetId.get()), 'The current set has no session');
    const pending = storage.pendingChange.get();
    invariant(
      !pending || pending.scheduledAt + pending.delay >= blockNumber(),
      'A change of voters is overdue',
    );
  },
});
