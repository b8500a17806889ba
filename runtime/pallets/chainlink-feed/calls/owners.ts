import { AccountId, Balance, BlockNumber, call, ensure, ensureSigned, scale } from '../../../frame/index.ts';
import { addOracles, changeOwnFeed, createFeed, disableOracles, setTerms } from '../feeds.ts';
import { errors, events, storage } from '../pallet.ts';
import { acceptRole, cancelOffer, ensureHolder, feedOwner, offerRole } from '../roles.ts';
import { prunable, prune } from '../rounds.ts';
import { CountBounds, FeedId, NEW_FEED_FIELDS, OracleList, RoundId } from '../types.ts';
import { weights } from '../weights.ts';

export const ownerCalls = {
  createFeed: call({
    index: 0,
    docs: 'A feed creator makes a feed, and owns it. `oracles` pairs each oracle with its admin. A `timeout` of 0 and no `pruning_window` mean never; no `max_debt` means none.',
    args: NEW_FEED_FIELDS,
    weight: ({ oracles }) => weights.createFeed.base + weights.createFeed.perItem * BigInt(oracles.length),
    run(origin, wanted) {
      const owner = ensureSigned(origin);
      ensure(storage.feedCreators.containsKey(owner), errors.NotFeedCreator);
      createFeed(owner, wanted);
    },
  }),
  transferOwnership: call({
    index: 1,
    docs: 'The owner offers the feed to another account, in place of any earlier offer.',
    args: { feedId: FeedId, newOwner: AccountId },
    weight: weights.administer.base,
    run: (origin, { feedId, newOwner }) => offerRole(origin, feedOwner(feedId), newOwner),
  }),
  cancelOwnershipTransfer: call({
    index: 2,
    docs: 'The owner takes the offer of the feed back.',
    args: { feedId: FeedId },
    weight: weights.administer.base,
    run: (origin, { feedId }) => cancelOffer(origin, feedOwner(feedId)),
  }),
  acceptOwnership: call({
    index: 3,
    docs: 'Takes a feed that was offered to the sender.',
    args: { feedId: FeedId },
    weight: weights.administer.base,
    run: (origin, { feedId }) => acceptRole(origin, feedOwner(feedId)),
  }),
  setPruningWindow: call({
    index: 4,
    docs: 'The owner sets how many rounds are kept, and older ones go at once. Each adds to the weight, so shorten a long history in steps.',
    args: { feedId: FeedId, pruningWindow: RoundId },
    weight({ feedId, pruningWindow }) {
      const feed = storage.feeds.get(feedId);
      const rounds = feed ? prunable(feed, feed.latestRound, pruningWindow) : 0;
      return weights.setPruningWindow.base + weights.setPruningWindow.perItem * BigInt(rounds);
    },
    run(origin, { feedId, pruningWindow }) {
      ensureSigned(origin);
      ensure(pruningWindow > 0, errors.CannotPruneRoundZero);
      changeOwnFeed(origin, feedId, (feed) => {
        feed.pruningWindow = pruningWindow;
        prune(feedId, feed);
      });
    },
  }),
  changeOracles: call({
    index: 6,
    docs: 'The owner disables oracles, then adds others with their admins. A disabled one keeps its earnings.',
    args: { feedId: FeedId, toDisable: scale.vec(AccountId), toAdd: OracleList },
    weight: ({ toDisable, toAdd }) =>
      weights.changeOracles.base + weights.changeOracles.perItem * BigInt(toDisable.length + toAdd.length),
    run: (origin, { feedId, toDisable, toAdd }) =>
      changeOwnFeed(origin, feedId, (feed) => {
        disableOracles(feedId, feed, toDisable);
        addOracles(feedId, feed, toAdd);
        ensure(feed.oracleCount >= feed.submissionCountBounds[0], errors.NotEnoughOracles);
        ensure(feed.oracleCount > feed.restartDelay, errors.DelayNotBelowCount);
      }),
  }),
  updateFutureRounds: call({
    index: 7,
    docs: 'The owner sets the terms of the rounds to come. Open rounds keep theirs.',
    args: {
      feedId: FeedId,
      payment: Balance,
      submissionCountBounds: CountBounds,
      restartDelay: RoundId,
      timeout: BlockNumber,
    },
    weight: weights.administer.base,
    run: (origin, { feedId, ...terms }) =>
      changeOwnFeed(origin, feedId, (feed) => setTerms(feedId, feed, terms)),
  }),
  setRequester: call({
    index: 8,
    docs: 'The owner lets an account request rounds, with `delay` others between any two of its own.',
    args: { feedId: FeedId, requester: AccountId, delay: RoundId },
    weight: weights.administer.base,
    run(origin, { feedId, requester, delay }) {
      ensureHolder(origin, feedOwner(feedId));
      storage.requesters.mutate([feedId, requester], (old) => ({
        delay,
        lastStartedRound: old?.lastStartedRound,
      }));
      events.RequesterPermissionsSet({ feedId, requester, allowed: true, delay });
    },
  }),
  removeRequester: call({
    index: 9,
    docs: 'The owner stops an account from requesting rounds.',
    args: { feedId: FeedId, requester: AccountId },
    weight: weights.administer.base,
    run(origin, { feedId, requester }) {
      ensureHolder(origin, feedOwner(feedId));
      const old = storage.requesters.take([feedId, requester]);
      ensure(old, errors.RequesterNotFound);
      events.RequesterPermissionsSet({ feedId, requester, allowed: false, delay: old.delay });
    },
  }),
};
