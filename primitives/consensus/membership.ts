import * as scale from '../scale/index.ts';

/** Shows that a session key belonged to a validator in a session. */
export type MembershipProof = scale.Infer<typeof MembershipProof>;
export const MembershipProof = scale.named(
  'sp_session::MembershipProof',
  scale.struct({ session: scale.u32, trieNodes: scale.vec(scale.bytes), validatorCount: scale.u32 }),
);
