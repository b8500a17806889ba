// GRANDPA's digests, votes and proofs: all that the runtime and the node must agree on.
import { Hash } from '../block/basic.ts';
import { type DigestItem, engineMessages, Header } from '../block/header.ts';
import { bytesEqual } from '../bytes.ts';
import * as scale from '../scale/index.ts';
import type { Verify } from './tools.ts';

export const GRANDPA_ENGINE = 'FRNK';
export const GRANDPA_KEY_TYPE = 'gran';

export const GrandpaKey = scale.named('sp_consensus_grandpa::app::Public', scale.fixedBytes(32));
export const GrandpaSignature = scale.named('sp_consensus_grandpa::app::Signature', scale.fixedBytes(64));

/** A key and its weight. */
export type GrandpaAuthority = scale.Infer<typeof GrandpaAuthority>;
export const GrandpaAuthority = scale.tuple(GrandpaKey, scale.u64);
export const GrandpaAuthorities = scale.vec(GrandpaAuthority);

export type GrandpaLog = scale.Infer<typeof GrandpaLog>;
export const GrandpaLog = scale.variant(
  {
    ScheduledChange: scale.struct({ authorities: GrandpaAuthorities, delay: scale.u32 }),
    ForcedChange: scale.struct({ median: scale.u32, authorities: GrandpaAuthorities, delay: scale.u32 }),
    OnDisabled: scale.u64,
    Pause: scale.u32,
    Resume: scale.u32,
  },
  { indices: { ScheduledChange: 1 } },
);

export function grandpaLogItem(log: GrandpaLog): DigestItem {
  return { type: 'Consensus', value: { engine: GRANDPA_ENGINE, data: GrandpaLog.encode(log) } };
}

/** Throws a `ScaleError` if one is malformed. */
export function grandpaLogs(digest: readonly DigestItem[]): GrandpaLog[] {
  return engineMessages(digest, 'Consensus', GRANDPA_ENGINE).map((data) => GrandpaLog.decode(data));
}

/** A block that a vote names. */
export interface Target {
  readonly hash: Uint8Array;
  readonly number: number;
}
export const Target: scale.Codec<Target> = scale.struct({ hash: Hash, number: scale.u32 });

export function sameTarget(a: Target, b: Target): boolean {
  return a.number === b.number && bytesEqual(a.hash, b.hash);
}

export type Stage = scale.Infer<typeof Stage>;
export const Stage = scale.plainEnum(['prevote', 'precommit', 'proposal']);

const VotePayload = scale.tuple(Stage, Target, scale.u64, scale.u64);

/** What a voter signs. */
export function votePayload(stage: Stage, target: Target, round: bigint, setId: bigint): Uint8Array {
  return VotePayload.encode([stage, target, round, setId]);
}

export type SignedVote = scale.Infer<typeof SignedVote>;
export const SignedVote = scale.struct({ target: Target, signature: GrandpaSignature, voter: GrandpaKey });

export type GrandpaJustification = scale.Infer<typeof GrandpaJustification>;
export const GrandpaJustification = scale.struct({
  round: scale.u64,
  target: Target,
  precommits: scale.vec(SignedVote),
  ancestries: scale.vec(Header),
});

const targetParams = { H: Hash, N: scale.u32 };

function equivocationOf(votePath: string) {
  const vote = scale.mapped(
    scale.named(votePath, scale.struct({ targetHash: Hash, targetNumber: scale.u32 }), targetParams),
    ({ targetHash, targetNumber }): Target => ({ hash: targetHash, number: targetNumber }),
    ({ hash, number }) => ({ targetHash: hash, targetNumber: number }),
  );
  const signed = scale.tuple(vote, GrandpaSignature);
  return scale.named(
    'finality_grandpa::Equivocation',
    scale.struct({ roundNumber: scale.u64, identity: GrandpaKey, first: signed, second: signed }),
    { Id: GrandpaKey, V: vote, S: GrandpaSignature },
  );
}

export type GrandpaEquivocationProof = scale.Infer<typeof GrandpaEquivocationProof>;
export const GrandpaEquivocationProof = scale.named(
  'sp_consensus_grandpa::EquivocationProof',
  scale.struct({
    setId: scale.u64,
    equivocation: scale.named(
      'sp_consensus_grandpa::Equivocation',
      scale.variant({
        Prevote: equivocationOf('finality_grandpa::Prevote'),
        Precommit: equivocationOf('finality_grandpa::Precommit'),
      }),
      targetParams,
    ),
  }),
  targetParams,
);

/** `verify` checks ed25519. */
export function checkGrandpaEquivocation(proof: GrandpaEquivocationProof, verify: Verify): boolean {
  const stage = proof.equivocation.type === 'Prevote' ? 'prevote' : 'precommit';
  const { roundNumber, identity, first, second } = proof.equivocation.value;
  return (
    !sameTarget(first[0], second[0]) &&
    [first, second].every(([target, signature]) =>
      verify(signature, votePayload(stage, target, roundNumber, proof.setId), identity),
    )
  );
}

/** An encoded `MembershipProof`. */
export const GrandpaOwnershipProof = scale.named('sp_runtime::OpaqueValue', scale.bytes);
