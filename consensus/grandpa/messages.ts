// The messages of the grandpa/1 protocol.
import { GrandpaKey, GrandpaSignature, SignedVote, Target } from '../../primitives/consensus/grandpa.ts';
import * as scale from '../../primitives/scale/index.ts';
import { Ballot } from './ballots.ts';

const roundId = { round: scale.u64, setId: scale.u64 };

export type VoteMessage = scale.Infer<typeof VoteMessage>;
const VoteMessage = scale.struct({ ...roundId, ballot: Ballot });

/** A justification without its headers. On the wire, targets and signatures are two lists. */
export type Commit = scale.Infer<typeof Commit>;
const Commit = scale.mapped(
  scale.struct({
    ...roundId,
    target: Target,
    targets: scale.vec(Target),
    signatures: scale.vec(scale.struct({ signature: GrandpaSignature, voter: GrandpaKey })),
  }),
  ({ round, setId, target, targets, signatures }) => {
    const precommits: SignedVote[] = signatures.flatMap((signed, index) => {
      const voted = targets[index];
      return voted ? { target: voted, ...signed } : [];
    });
    if (targets.length === 0 || targets.length !== signatures.length) {
      throw new scale.ScaleError(
        `A commit has ${targets.length} precommits and ${signatures.length} signatures`,
      );
    }
    return { round, setId, target, precommits };
  },
  ({ round, setId, target, precommits }) => {
    return { round, setId, target, targets: precommits.map((vote) => vote.target), signatures: precommits };
  },
);

/** Where a node stands, as it tells its neighbours. */
export type View = scale.Infer<typeof View>;
const View = scale.struct({ ...roundId, finalizedNumber: scale.u32 });

/** A completed round. */
export type CatchUp = scale.Infer<typeof CatchUp>;
const CatchUp = scale.struct({
  setId: scale.u64,
  round: scale.u64,
  prevotes: scale.vec(SignedVote),
  precommits: scale.vec(SignedVote),
  base: Target,
});

export type GossipMessage = scale.Infer<typeof GossipMessage>;
export const GossipMessage = scale.variant({
  Vote: VoteMessage,
  Commit,
  Neighbor: scale.variant({ V1: View }, { indices: { V1: 1 } }),
  CatchUpRequest: scale.struct(roundId),
  CatchUp,
});
