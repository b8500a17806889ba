// Which round an oracle may report to. These are the pallet's checks seen from outside, so that no fee is
// paid for a submission that is bound to fail.
import type { FeedView } from './feed-view.ts';

export type Chance =
  | { readonly kind: 'join' | 'open'; readonly round: number }
  /** The next round will come by itself. */
  | { readonly kind: 'wait' }
  /** Somebody must act before the oracle can report. */
  | { readonly kind: 'barred'; readonly reason: string };

export function chanceToReport({ nextBlock, feed, status, round, details, spareFunds }: FeedView): Chance {
  if (!status) return { kind: 'barred', reason: "the account is not one of the feed's oracles" };

  const newest = feed.reportingRound;
  const answered = round?.updatedAt != null;
  const timeout = details?.timeout ?? 0;
  const expired = timeout > 0 && (round?.startedAt ?? 0) + timeout < nextBlock;
  // Adding to an old round that has its answer would stamp a median of old values with a new time.
  const joins = details !== undefined && status.lastReportedRound !== newest && !(answered && expired);
  const target = joins ? newest : newest + 1;

  if (status.endingRound !== null && status.endingRound < target) {
    return { kind: 'barred', reason: "the feed's owner has disabled this oracle" };
  }
  if (!joins) {
    const rested = status.lastStartedRound === null || target > status.lastStartedRound + feed.restartDelay;
    if (!rested || !(answered || expired)) return { kind: 'wait' };
  }
  const { payment } = joins ? details : feed;
  if (payment > spareFunds && feed.debt + payment > (feed.maxDebt ?? 0n)) {
    return { kind: 'barred', reason: 'the fund cannot pay, and the feed may take on no more debt' };
  }
  return { kind: joins ? 'join' : 'open', round: target };
}
