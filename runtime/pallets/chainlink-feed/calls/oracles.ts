import { AccountId, Balance, call, ensure, ensureSigned, scale } from '../../../frame/index.ts';
import { changeFeed } from '../feeds.ts';
import { fundAccount } from '../fund.ts';
import { errors, needs, storage } from '../pallet.ts';
import { acceptRole, cancelOffer, ensureHolder, offerRole, oracleAdmin } from '../roles.ts';
import { hasRested, prunable, requestRound, roundsAfter, submit } from '../rounds.ts';
import { FeedId } from '../types.ts';
import { weights } from '../weights.ts';

export const oracleCalls = {
  submit: call({
    index: 5,
    docs: 'An oracle reports a value to a round, and earns its payment. Naming the next round opens it.',
    args: { feedId: scale.compactU32, roundId: scale.compactU32, submission: scale.compactU128 },
    weight({ feedId }) {
      const feed = storage.feeds.get(feedId);
      const rounds = feed ? prunable(feed, feed.reportingRound + 1, feed.pruningWindow) : 0;
      const listening = (needs.listeners ?? []).reduce((sum, { weight = 0n }) => sum + weight, 0n);
      return weights.submit.base + weights.submit.perItem * BigInt(rounds) + listening;
    },
    run: (origin, { feedId, roundId, submission }) =>
      submit(ensureSigned(origin), feedId, roundId, submission),
  }),
  requestNewRound: call({
    index: 10,
    docs: 'A requester opens a round for the oracles to join.',
    args: { feedId: FeedId },
    weight: weights.requestNewRound.base,
    run(origin, { feedId }) {
      const sender = ensureSigned(origin);
      const requester = storage.requesters.get([feedId, sender]);
      ensure(requester, errors.NotAuthorizedRequester);
      changeFeed(feedId, (feed) => {
        const roundId = roundsAfter(feed.reportingRound, 1);
        ensure(hasRested(requester.lastStartedRound, requester.delay, roundId), errors.CannotRequestRoundYet);
        requestRound(feedId, feed, sender);
        storage.requesters.insert([feedId, sender], { ...requester, lastStartedRound: roundId });
      });
    },
  }),
  withdrawPayment: call({
    index: 11,
    docs: "An oracle's admin pays out what the oracle has earned.",
    args: { oracle: AccountId, recipient: AccountId, amount: Balance },
    weight: weights.withdraw.base,
    run(origin, { oracle, recipient, amount }) {
      ensureHolder(origin, oracleAdmin(oracle));
      const fund = fundAccount();
      const meta = storage.oracles.get(oracle);
      ensure(meta && amount <= meta.withdrawable, errors.InsufficientFunds);
      ensure(amount <= needs.currency.reservedBalance(fund), errors.InsufficientReserve);
      storage.oracles.insert(oracle, { ...meta, withdrawable: meta.withdrawable - amount });
      needs.currency.unreserve(fund, amount);
      needs.currency.transfer(fund, recipient, amount, 'KeepAlive');
    },
  }),
  transferAdmin: call({
    index: 12,
    docs: "An oracle's admin offers the role to another account, in place of any earlier offer.",
    args: { oracle: AccountId, newAdmin: AccountId },
    weight: weights.administer.base,
    run: (origin, { oracle, newAdmin }) => offerRole(origin, oracleAdmin(oracle), newAdmin),
  }),
  cancelAdminTransfer: call({
    index: 13,
    docs: "An oracle's admin takes the offer of the role back.",
    args: { oracle: AccountId },
    weight: weights.administer.base,
    run: (origin, { oracle }) => cancelOffer(origin, oracleAdmin(oracle)),
  }),
  acceptAdmin: call({
    index: 14,
    docs: "Becomes an oracle's admin, if the role was offered to the sender.",
    args: { oracle: AccountId },
    weight: weights.administer.base,
    run: (origin, { oracle }) => acceptRole(origin, oracleAdmin(oracle)),
  }),
};
