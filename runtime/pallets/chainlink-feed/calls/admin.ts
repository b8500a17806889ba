import { min } from '../../../../primitives/arithmetic/unsigned.ts';
import { AccountId, Balance, call, ensure, ensureRoot } from '../../../frame/index.ts';
import { changeFeed } from '../feeds.ts';
import { fundAccount } from '../fund.ts';
import { constants, errors, events, needs, storage } from '../pallet.ts';
import { acceptRole, appoint, cancelOffer, ensureHolder, offerRole, palletAdmin } from '../roles.ts';
import { FeedId } from '../types.ts';
import { weights } from '../weights.ts';

export const adminCalls = {
  withdrawFunds: call({
    index: 15,
    docs: "The pallet's admin takes tokens that no oracle has earned out of the fund, down to `MinimumReserve`.",
    args: { recipient: AccountId, amount: Balance },
    weight: weights.withdraw.base,
    run(origin, { recipient, amount }) {
      ensureHolder(origin, palletAdmin);
      const left = needs.currency.freeBalance(fundAccount()) - amount;
      ensure(left >= 0n, errors.InsufficientFunds);
      ensure(left >= constants.reserveFloor, errors.InsufficientReserve);
      needs.currency.transfer(fundAccount(), recipient, amount, 'KeepAlive');
    },
  }),
  reduceDebt: call({
    index: 16,
    docs: "The pallet's admin pays up to this much of a feed's debt from the fund, so that oracles can withdraw it.",
    args: { feedId: FeedId, amount: Balance },
    weight: weights.withdraw.base,
    run(origin, { feedId, amount }) {
      ensureHolder(origin, palletAdmin);
      changeFeed(feedId, (feed) => {
        const repaid = min(amount, feed.debt);
        needs.currency.reserve(fundAccount(), repaid);
        feed.debt -= repaid;
      });
    },
  }),
  forceSetPalletAdmin: call({
    index: 17,
    docs: "Root names the pallet's admin, and drops any offer of the role.",
    args: { newPalletAdmin: AccountId },
    weight: weights.administer.base,
    run(origin, { newPalletAdmin }) {
      ensureRoot(origin);
      appoint(palletAdmin(), newPalletAdmin);
    },
  }),
  transferPalletAdmin: call({
    index: 18,
    docs: "The pallet's admin offers the role to another account, in place of any earlier offer.",
    args: { newPalletAdmin: AccountId },
    weight: weights.administer.base,
    run: (origin, { newPalletAdmin }) => offerRole(origin, palletAdmin, newPalletAdmin),
  }),
  cancelPalletAdminTransfer: call({
    index: 19,
    docs: "The pallet's admin takes the offer of the role back.",
    weight: weights.administer.base,
    run: (origin) => cancelOffer(origin, palletAdmin),
  }),
  acceptPalletAdmin: call({
    index: 20,
    docs: "Becomes the pallet's admin, if the role was offered to the sender.",
    weight: weights.administer.base,
    run: (origin) => acceptRole(origin, palletAdmin),
  }),
  setFeedCreator: call({
    index: 21,
    docs: "The pallet's admin lets an account create feeds, which the fund then pays for.",
    args: { newCreator: AccountId },
    weight: weights.administer.base,
    run(origin, { newCreator }) {
      ensureHolder(origin, palletAdmin);
      storage.feedCreators.insert(newCreator, null);
      events.FeedCreator({ who: newCreator });
    },
  }),
  removeFeedCreator: call({
    index: 22,
    docs: "The pallet's admin stops an account from creating feeds. Those that it made stay.",
    args: { creator: AccountId },
    weight: weights.administer.base,
    run(origin, { creator }) {
      ensureHolder(origin, palletAdmin);
      storage.feedCreators.remove(creator);
      events.FeedCreatorRemoved({ who: creator });
    },
  }),
};
