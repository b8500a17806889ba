import { AccountId, Balance, BlockNumber, scale } from '../../frame/index.ts';
import { CountBounds, FeedId, RoundId, Value } from './types.ts';

const oracleOffer = { oracle: AccountId, admin: AccountId, pending: AccountId };
const ownerOffer = { feedId: FeedId, owner: AccountId, pending: AccountId };
const adminOffer = { admin: AccountId, pending: AccountId };

export const events = {
  FeedCreated: { docs: 'A feed was created.', fields: { feedId: FeedId, owner: AccountId } },
  NewRound: {
    docs: 'An oracle or a requester opened a round.',
    fields: { feedId: FeedId, roundId: RoundId, starter: AccountId, startedAt: BlockNumber },
  },
  SubmissionReceived: {
    docs: 'An oracle reported a value.',
    fields: { feedId: FeedId, roundId: RoundId, value: Value, oracle: AccountId },
  },
  AnswerUpdated: {
    docs: 'A round has an answer: the median of its submissions so far.',
    fields: { feedId: FeedId, roundId: RoundId, answer: Value, updatedAt: BlockNumber },
  },
  RoundDetailsUpdated: {
    docs: 'The rounds to come have new terms.',
    fields: {
      feedId: FeedId,
      payment: Balance,
      submissionCountBounds: CountBounds,
      restartDelay: RoundId,
      timeout: BlockNumber,
    },
  },
  OracleAdminUpdateRequested: {
    docs: "An oracle's admin offered the role to another account.",
    fields: oracleOffer,
  },
  OracleAdminUpdateCanceled: {
    docs: "An offer to be an oracle's admin was taken back.",
    fields: oracleOffer,
  },
  OracleAdminUpdated: { docs: 'An oracle has a new admin.', fields: { oracle: AccountId, admin: AccountId } },
  OraclePermissionsUpdated: {
    docs: 'An oracle was added to a feed, or disabled in it.',
    fields: { feedId: FeedId, oracle: AccountId, enabled: scale.bool },
  },
  RequesterPermissionsSet: {
    docs: 'An account gained or lost the right to request rounds.',
    fields: { feedId: FeedId, requester: AccountId, allowed: scale.bool, delay: RoundId },
  },
  OwnerUpdateRequested: { docs: 'A feed was offered to another account.', fields: ownerOffer },
  OwnerUpdateCanceled: { docs: 'The offer of a feed was taken back.', fields: ownerOffer },
  OwnerUpdated: { docs: 'A feed has a new owner.', fields: { feedId: FeedId, owner: AccountId } },
  PalletAdminUpdateRequested: {
    docs: "The pallet's admin offered the role to another account.",
    fields: adminOffer,
  },
  PalletAdminUpdateCanceled: {
    docs: "An offer to be the pallet's admin was taken back.",
    fields: adminOffer,
  },
  PalletAdminUpdated: { docs: 'The pallet has a new admin.', fields: { admin: AccountId } },
  FeedCreator: { docs: 'An account may create feeds.', fields: { who: AccountId } },
  FeedCreatorRemoved: { docs: 'An account may no longer create feeds.', fields: { who: AccountId } },
};
