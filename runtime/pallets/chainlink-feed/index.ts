// Price feeds. An owner sets a feed's terms and oracles (feeds.ts), oracles report in rounds (rounds.ts), and
// one fund pays them (fund.ts). Names, indices and encodings are those of Chainlink's pallet for Substrate.
import { AccountId, atGenesisPath, genesis, invariant, scale, transactional } from '../../frame/index.ts';
import type { Feed, FeedOracle } from '../interfaces/index.ts';
import { adminCalls } from './calls/admin.ts';
import { oracleCalls } from './calls/oracles.ts';
import { ownerCalls } from './calls/owners.ts';
import { changeFeed, createFeed, loadFeed } from './feeds.ts';
import { checkInvariants } from './invariants.ts';
import { implement, storage } from './pallet.ts';
import { requestRound, roundData } from './rounds.ts';
import { NEW_FEED_FIELDS } from './types.ts';

const { submissionValueBounds, description, ...sharedFields } = NEW_FEED_FIELDS;
const GenesisFeed = scale.struct({
  owner: AccountId,
  valueBounds: submissionValueBounds,
  description: scale.option(description),
  ...sharedFields,
});

export const ChainlinkFeed = implement({
  calls: { ...ownerCalls, ...oracleCalls, ...adminCalls },
  genesis: genesis({
    fields: {
      palletAdmin: scale.option(AccountId),
      feedCreators: scale.vec(AccountId),
      feeds: scale.vec(GenesisFeed),
    },
    build({ palletAdmin, feedCreators, feeds }) {
      if (palletAdmin) storage.palletAdmin.put(palletAdmin);
      for (const creator of feedCreators) storage.feedCreators.insert(creator, null);
      for (const [i, { owner, valueBounds, description = new Uint8Array(0), ...rest }] of feeds.entries()) {
        atGenesisPath(`feeds[${i}]`, () =>
          createFeed(owner, { ...rest, description, submissionValueBounds: valueBounds }),
        );
      }
    },
  }),
  invariants: checkInvariants,
});

function handleOf(feedId: number): Feed {
  return {
    firstValidRound: () => loadFeed(feedId).firstValidRound,
    latestRound: () => loadFeed(feedId).latestRound,
    decimals: () => loadFeed(feedId).decimals,
    debt: () => loadFeed(feedId).debt,
    dataAt: (round) => roundData(feedId, round),
    latestData() {
      const data = roundData(feedId, loadFeed(feedId).latestRound);
      invariant(data, `The latest round of feed ${feedId} has no answer`);
      return data;
    },
  };
}

export const feedOracle: FeedOracle = {
  feed: (feedId) => (storage.feeds.containsKey(feedId) ? handleOf(feedId) : undefined),
  feedMut(feedId) {
    const handle = feedOracle.feed(feedId);
    const requestNewRound = (requester: AccountId) =>
      transactional(() => changeFeed(feedId, (feed) => requestRound(feedId, feed, requester)));
    return handle && { ...handle, requestNewRound };
  },
};
