// Creating a feed, and its owner's changes to it. Functions that take a `FeedConfig` change it in place,
// and their caller stores it.
import { U32 } from '../../../primitives/arithmetic/unsigned.ts';
import { type AccountId, bytesEqual, ensure, ensureSigned, type Origin } from '../../frame/index.ts';
import { blockNumber } from '../system/index.ts';
import { constants, errors, events, storage } from './pallet.ts';
import type { FeedConfig, NewFeed } from './types.ts';

const NEVER_PRUNE = Number(U32.max);

export function loadFeed(feedId: number): FeedConfig {
  const feed = storage.feeds.get(feedId);
  ensure(feed, errors.FeedNotFound);
  return feed;
}

export function changeFeed(feedId: number, change: (feed: FeedConfig) => void): void {
  const feed = loadFeed(feedId);
  change(feed);
  storage.feeds.insert(feedId, feed);
}

export function changeOwnFeed(origin: Origin, feedId: number, change: (feed: FeedConfig) => void): void {
  const sender = ensureSigned(origin);
  changeFeed(feedId, (feed) => {
    ensure(bytesEqual(feed.owner, sender), errors.NotFeedOwner);
    change(feed);
  });
}

export function addOracles(feedId: number, feed: FeedConfig, pairs: NewFeed['oracles']): void {
  feed.oracleCount += pairs.length;
  ensure(feed.oracleCount <= constants.oracleCountLimit, errors.OraclesLimitExceeded);
  for (const [oracle, admin] of pairs) {
    const meta = storage.oracles.get(oracle);
    if (meta) ensure(bytesEqual(meta.admin, admin), errors.OwnerCannotChangeAdmin);
    else storage.oracles.insert(oracle, { withdrawable: 0n, admin, pendingAdmin: undefined });
    const old = storage.oracleStatuses.get([feedId, oracle]);
    ensure(!old || old.endingRound !== undefined, errors.AlreadyEnabled);
    storage.oracleStatuses.insert([feedId, oracle], {
      startingRound: feed.reportingRound,
      endingRound: undefined,
      lastReportedRound: old?.lastReportedRound,
      lastStartedRound: old?.lastStartedRound,
      latestSubmission: old?.latestSubmission,
    });
    events.OraclePermissionsUpdated({ feedId, oracle, enabled: true });
  }
}

export function disableOracles(feedId: number, feed: FeedConfig, oracles: readonly AccountId[]): void {
  ensure(oracles.length <= feed.oracleCount, errors.NotEnoughOracles);
  feed.oracleCount -= oracles.length;
  for (const oracle of oracles) {
    const status = storage.oracleStatuses.get([feedId, oracle]);
    ensure(status, errors.OracleNotFound);
    ensure(status.endingRound === undefined, errors.OracleDisabled);
    storage.oracleStatuses.insert([feedId, oracle], { ...status, endingRound: feed.reportingRound });
    events.OraclePermissionsUpdated({ feedId, oracle, enabled: false });
  }
}

type Terms = Pick<FeedConfig, 'payment' | 'submissionCountBounds' | 'restartDelay' | 'timeout'>;

export function setTerms(feedId: number, feed: FeedConfig, terms: Terms): void {
  const [least, most] = terms.submissionCountBounds;
  ensure(least <= most, errors.WrongBounds);
  ensure(most <= feed.oracleCount, errors.MaxExceededTotal);
  ensure(terms.restartDelay < feed.oracleCount, errors.DelayNotBelowCount);
  ensure(least > 0, errors.WrongBounds);
  Object.assign(feed, terms);
  events.RoundDetailsUpdated({ feedId, ...terms });
}

export function createFeed(owner: AccountId, wanted: NewFeed): void {
  const { payment, timeout, restartDelay, submissionValueBounds, description, oracles } = wanted;
  const feedId = storage.feedCounter.get();
  ensure(oracles.length > 0, errors.NoOracles);
  ensure(description.length <= constants.stringLimit, errors.DescriptionTooLong);
  ensure(wanted.pruningWindow !== 0, errors.CannotPruneRoundZero);
  ensure(submissionValueBounds[0] <= submissionValueBounds[1], errors.WrongBounds);
  ensure(feedId < constants.feedLimit, errors.FeedLimitReached);

  const terms: Terms = {
    payment,
    submissionCountBounds: [wanted.minSubmissions, oracles.length],
    restartDelay,
    timeout,
  };
  const feed: FeedConfig = {
    ...terms,
    owner,
    pendingOwner: undefined,
    submissionValueBounds,
    decimals: wanted.decimals,
    description,
    reportingRound: 0,
    latestRound: 0,
    firstValidRound: undefined,
    oracleCount: 0,
    pruningWindow: wanted.pruningWindow ?? NEVER_PRUNE,
    nextRoundToPrune: 1,
    debt: 0n,
    maxDebt: wanted.maxDebt,
  };
  const now = blockNumber();
  storage.rounds.insert([feedId, 0], { startedAt: now, answer: 0n, updatedAt: now, answeredInRound: 0 });
  addOracles(feedId, feed, oracles);
  setTerms(feedId, feed, terms);
  storage.feeds.insert(feedId, feed);
  storage.feedCounter.put(feedId + 1);
  events.FeedCreated({ feedId, owner });
}
