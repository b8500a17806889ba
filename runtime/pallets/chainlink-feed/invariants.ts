import { type AccountId, bytesEqual, invariant } from '../../frame/index.ts';
import { fundAccount } from './fund.ts';
import { constants, needs, storage } from './pallet.ts';
import { median } from './rounds.ts';
import type { FeedConfig } from './types.ts';

type Check = (condition: unknown, fault: string) => void;

const isOfferedToHolder = (holder: AccountId, pending: AccountId | undefined) =>
  pending !== undefined && bytesEqual(holder, pending);

function checkMembers(feedId: number, feed: FeedConfig, check: Check): void {
  const [least, most] = feed.submissionCountBounds;
  let enabled = 0;
  for (const [[, oracle], status] of storage.oracleStatuses.iter([feedId])) {
    if (status.endingRound === undefined) enabled++;
    check(storage.oracles.containsKey(oracle), 'an oracle has no entry in Oracles');
    const last = Math.max(status.lastReportedRound ?? 0, status.lastStartedRound ?? 0);
    check(last <= feed.reportingRound, 'an oracle is ahead of the newest round');
  }
  for (const { lastStartedRound = 0 } of storage.requesters.iterValues([feedId])) {
    check(lastStartedRound <= feed.reportingRound, 'a requester is ahead of the newest round');
  }
  check(enabled === feed.oracleCount, 'oracle_count is not the number of enabled oracles');
  check(least >= 1 && least <= most && least <= enabled, 'its least number of submissions is out of bounds');
  check(enabled <= constants.oracleCountLimit, 'it has too many oracles');
  check(feed.restartDelay < enabled, 'its restart delay is not below its number of oracles');
}

function checkRounds(feedId: number, feed: FeedConfig, check: Check): void {
  const {
    reportingRound,
    latestRound,
    nextRoundToPrune,
    submissionValueBounds: [lowest, highest],
  } = feed;
  check(latestRound <= reportingRound, 'latest_round is past the newest round');
  check(latestRound - nextRoundToPrune < feed.pruningWindow, 'it keeps more rounds than its window');
  let count = 0;
  let firstValid: number | undefined;
  for (const [[, id], { answer, updatedAt, answeredInRound }] of storage.rounds.iter([feedId])) {
    count++;
    check(id === 0 || (id >= nextRoundToPrune && id <= reportingRound), `round ${id} should not be stored`);
    if (answer === undefined || updatedAt === undefined || answeredInRound === undefined) {
      check((answer ?? updatedAt ?? answeredInRound) === undefined, `round ${id} is partly answered`);
      check(
        id === reportingRound && storage.details.containsKey([feedId, id]),
        `round ${id} can never be answered`,
      );
      check(id !== latestRound, 'latest_round has no answer');
      continue;
    }
    check(
      id === latestRound ? answeredInRound === id : answeredInRound <= id,
      `round ${id} has a wrong answered_in_round`,
    );
    if (answeredInRound === 0) continue;
    check(answer >= lowest && answer <= highest, `the answer of round ${id} is out of bounds`);
    firstValid = Math.min(firstValid ?? id, id);
  }
  check(count === reportingRound - nextRoundToPrune + 2, 'a round is missing');
  check(feed.firstValidRound === firstValid, 'first_valid_round is not the oldest round with a real answer');
  check((firstValid === undefined) === (latestRound === 0), 'latest_round disagrees with first_valid_round');
}

function checkDetails(feedId: number, { reportingRound }: FeedConfig, check: Check): void {
  for (const [
    [, id],
    {
      submissions,
      submissionCountBounds: [least, most],
    },
  ] of storage.details.iter([feedId])) {
    check(id === reportingRound || id === reportingRound - 1, `round ${id} is too old to have details`);
    check(submissions.length < most, `round ${id} is full, but still has details`);
    const answer = storage.rounds.get([feedId, id])?.answer;
    check(
      submissions.length < least || answer === median(submissions),
      `the answer of round ${id} is not its median`,
    );
  }
}

export function checkInvariants(): void {
  const feedCount = storage.feedCounter.get();
  const feeds = [...storage.feeds.iter()];
  invariant(feeds.length === feedCount && feeds.every(([id]) => id < feedCount), 'Feed ids have a gap');
  invariant(feedCount <= constants.feedLimit, 'There are more than FeedLimit feeds');
  const { rounds, details, oracleStatuses, requesters } = storage;
  for (const keys of [
    rounds.iterKeys(),
    details.iterKeys(),
    oracleStatuses.iterKeys(),
    requesters.iterKeys(),
  ]) {
    for (const [feedId] of keys)
      invariant(feedId < feedCount, `Something is stored for feed ${feedId}, which does not exist`);
  }

  let covered = needs.currency.reservedBalance(fundAccount());
  for (const [feedId, feed] of feeds) {
    const check: Check = (condition, fault) => invariant(condition, `Feed ${feedId}: ${fault}`);
    covered += feed.debt;
    check(feed.debt <= (feed.maxDebt ?? 0n), 'its debt is above max_debt');
    check(!isOfferedToHolder(feed.owner, feed.pendingOwner), 'it is offered to its owner');
    checkMembers(feedId, feed, check);
    checkRounds(feedId, feed, check);
    checkDetails(feedId, feed, check);
  }

  let earned = 0n;
  for (const { withdrawable, admin, pendingAdmin } of storage.oracles.iterValues()) {
    earned += withdrawable;
    invariant(!isOfferedToHolder(admin, pendingAdmin), "An oracle's admin is offered its own role");
  }
  invariant(
    earned === covered,
    `What oracles have earned, less the fund's reserve and the debts, is ${earned - covered}`,
  );
  const isOwnOffer = isOfferedToHolder(storage.palletAdmin.get(), storage.pendingPalletAdmin.get());
  invariant(!isOwnOffer, "The pallet's admin is offered its own role");
}
