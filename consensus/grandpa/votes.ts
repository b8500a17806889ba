// A vote from a peer: taken if it is of our set, within one round of ours, and signed by a voter.
import { bytesEqual } from '../../primitives/bytes.ts';
import { sameTarget } from '../../primitives/consensus/grandpa.ts';
import { type Peer, VERDICTS, type Verdict } from './actions.ts';
import { equivocationProof, isSigned, MAX_BALLOTS_PER_STAGE } from './ballots.ts';
import { fetchIfMissing, judgeSetId, type SetContext } from './context.ts';
import type { VoteMessage } from './messages.ts';

export function receiveVote(context: SetContext, peer: Peer, message: VoteMessage): Verdict | undefined {
  const { voter, voters, gossip } = context;
  const { round, ballot } = message;
  const wrongSet = judgeSetId(context, message.setId);
  if (wrongSet) return wrongSet;
  if (round < voter.previous.number || round === 0n) return VERDICTS.past;
  const box = voter.box(round);
  if (box === undefined) return VERDICTS.future;

  const earlier = box.castBy(ballot.voter, ballot.stage);
  const known = earlier.find(({ target }) => sameTarget(target, ballot.target));
  if (known) {
    gossip.noteBallot(peer, known);
    // Whoever sent it first may not have had the block.
    fetchIfMissing(context, peer, known.target);
    return undefined;
  }
  if (earlier.length >= MAX_BALLOTS_PER_STAGE) return undefined;

  const primary = voters.primary(round);
  const mayCast =
    ballot.stage === 'proposal'
      ? primary && bytesEqual(primary, ballot.voter)
      : voters.weightOf(ballot.voter) > 0n;
  if (!mayCast) return VERDICTS.unknownVoter;
  if (!isSigned(ballot.stage, ballot, message, context.verify)) return VERDICTS.badSignature;

  box.add(ballot);
  gossip.noteBallot(peer, ballot);
  gossip.spreadBallot(message, ballot);
  fetchIfMissing(context, peer, ballot.target);
  const [first] = earlier;
  if (first && ballot.stage !== 'proposal') {
    context.emit({ type: 'equivocation', proof: equivocationProof(message, first, ballot) });
  }
  return VERDICTS.goodVote;
}
