// A round takes submissions while it has Details. It is answered once it has the least number of them, and
// expired once its timeout has passed; in either case the next may open. A round that expires unanswered
// carries the answer of the one before.
import { U32 } from '../../../primitives/arithmetic/unsigned.ts';
import { type AccountId, attempt, ensure } from '../../frame/index.ts';
import type { RoundData } from '../interfaces/index.ts';
import { blockNumber } from '../system/index.ts';
import { loadFeed } from './feeds.ts';
import { payOracle } from './fund.ts';
import { errors, events, log, needs, storage } from './pallet.ts';
import type { FeedConfig } from './types.ts';

const ascending = (a: bigint, b: bigint) => Number(a > b) - Number(a < b);

/** Of one or more values; between two middle ones, their mean rounded down. */
export function median(values: readonly bigint[]): bigint {
  const sorted = values.toSorted(ascending);
  return ((sorted[(sorted.length - 1) >> 1] ?? 0n) + (sorted[sorted.length >> 1] ?? 0n)) / 2n;
}

export function roundsAfter(round: number, count: number): number {
  ensure(round + count <= U32.max, errors.Overflow);
  return round + count;
}

export function hasRested(lastStarted: number | undefined, delay: number, round: number): boolean {
  return lastStarted === undefined || round > roundsAfter(lastStarted, delay);
}

export function roundData(feedId: number, roundId: number): RoundData | undefined {
  const { startedAt = 0, answer, updatedAt, answeredInRound } = storage.rounds.get([feedId, roundId]) ?? {};
  if (answer === undefined || updatedAt === undefined || answeredInRound === undefined) return undefined;
  return { startedAt, answer, updatedAt, answeredInRound };
}

function isExpired(feedId: number, roundId: number): boolean {
  const timeout = storage.details.get([feedId, roundId])?.timeout ?? 0;
  return timeout > 0 && (storage.rounds.get([feedId, roundId])?.startedAt ?? 0) + timeout < blockNumber();
}

function isSupersedable(feedId: number, roundId: number): boolean {
  return roundData(feedId, roundId) !== undefined || isExpired(feedId, roundId);
}

function closeExpired(feedId: number, roundId: number): void {
  storage.details.remove([feedId, roundId]);
  const round = storage.rounds.get([feedId, roundId]);
  if (!round || round.updatedAt !== undefined) return;
  const { answer, answeredInRound } = roundData(feedId, roundId - 1) ?? {};
  storage.rounds.insert([feedId, roundId], { ...round, answer, answeredInRound, updatedAt: blockNumber() });
}

function openRound(feedId: number, feed: FeedConfig, starter: AccountId): void {
  const { reportingRound: last, submissionCountBounds, payment, timeout } = feed;
  const roundId = roundsAfter(last, 1);
  const startedAt = blockNumber();
  if (isExpired(feedId, last)) closeExpired(feedId, last);
  if (last > 0) storage.details.remove([feedId, last - 1]);
  storage.details.insert([feedId, roundId], { submissions: [], submissionCountBounds, payment, timeout });
  storage.rounds.insert([feedId, roundId], {
    startedAt,
    answer: undefined,
    updatedAt: undefined,
    answeredInRound: undefined,
  });
  feed.reportingRound = roundId;
  events.NewRound({ feedId, roundId, starter, startedAt });
}

export function requestRound(feedId: number, feed: FeedConfig, requester: AccountId): void {
  ensure(isSupersedable(feedId, feed.reportingRound), errors.RoundNotSupersedable);
  openRound(feedId, feed, requester);
}

/** How many rounds would go, were `latestRound` answered with this window. */
export function prunable({ nextRoundToPrune }: FeedConfig, latestRound: number, window: number): number {
  return Math.max(0, latestRound - window + 1 - nextRoundToPrune);
}

export function prune(feedId: number, feed: FeedConfig): void {
  for (let left = prunable(feed, feed.latestRound, feed.pruningWindow); left > 0; left--) {
    storage.rounds.remove([feedId, feed.nextRoundToPrune]);
    storage.details.remove([feedId, feed.nextRoundToPrune]);
    feed.nextRoundToPrune++;
  }
  if (feed.firstValidRound !== undefined)
    feed.firstValidRound = Math.max(feed.firstValidRound, feed.nextRoundToPrune);
}

function answerRound(feedId: number, feed: FeedConfig, roundId: number, answer: bigint): RoundData {
  const updatedAt = blockNumber();
  const startedAt = storage.rounds.get([feedId, roundId])?.startedAt ?? updatedAt;
  const data = { startedAt, answer, updatedAt, answeredInRound: roundId };
  storage.rounds.insert([feedId, roundId], data);
  feed.latestRound = roundId;
  feed.firstValidRound ??= roundId;
  storage.details.remove([feedId, roundId - 1]);
  prune(feedId, feed);
  events.AnswerUpdated({ feedId, roundId, answer, updatedAt });
  return data;
}

function tellListeners(feedId: number, data: RoundData): void {
  for (const listener of needs.listeners ?? []) {
    const told = attempt(() => listener.onAnswer(feedId, { ...data }));
    if (!told.ok) log.warn(`A listener to feed ${feedId} failed, and was undone: ${told.error}`);
  }
}

export function submit(oracle: AccountId, feedId: number, roundId: number, value: bigint): void {
  const feed = loadFeed(feedId);
  const status = storage.oracleStatuses.get([feedId, oracle]);
  ensure(status, errors.NotOracle);
  ensure(status.startingRound <= roundId, errors.OracleNotEnabled);
  ensure((status.endingRound ?? roundId) >= roundId, errors.OracleDisabled);
  ensure((status.lastReportedRound ?? -1) < roundId, errors.ReportingOrder);

  const newest = feed.reportingRound;
  const opens = roundId === newest + 1;
  const isLate = roundId === newest - 1 && roundData(feedId, newest) === undefined;
  ensure(roundId === newest || opens || isLate, errors.InvalidRound);
  ensure(!opens || isSupersedable(feedId, newest), errors.NotSupersedable);
  ensure(value >= feed.submissionValueBounds[0], errors.SubmissionBelowMinimum);
  ensure(value <= feed.submissionValueBounds[1], errors.SubmissionAboveMaximum);
  if (opens && hasRested(status.lastStartedRound, feed.restartDelay, roundId)) {
    openRound(feedId, feed, oracle);
    status.lastStartedRound = roundId;
  }

  const details = storage.details.get([feedId, roundId]);
  ensure(details, errors.NotAcceptingSubmissions);
  const {
    submissions,
    submissionCountBounds: [least, most],
  } = details;
  submissions.push(value);
  storage.oracleStatuses.insert([feedId, oracle], {
    ...status,
    lastReportedRound: roundId,
    latestSubmission: value,
  });
  events.SubmissionReceived({ feedId, roundId, value, oracle });

  const isAnswered = submissions.length >= least;
  const answer = isAnswered
    ? answerRound(feedId, feed, roundId, median(submissions.sort(ascending)))
    : undefined;
  payOracle(feed, oracle, details.payment);
  storage.details.set([feedId, roundId], submissions.length < most ? details : undefined);
  storage.feeds.insert(feedId, feed);
  if (answer) tellListeners(feedId, answer);
}
