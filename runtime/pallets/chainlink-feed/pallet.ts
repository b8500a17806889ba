import { keyBytes } from '../../../primitives/bytes.ts';
import {
  AccountId,
  Balance,
  constant,
  declarePallet,
  hashers,
  interfaces,
  parameter,
  scale,
  stored,
} from '../../frame/index.ts';
import type { AnswerListener, Currency } from '../interfaces/index.ts';
import { errors as declaredErrors } from './errors.ts';
import { events as declaredEvents } from './events.ts';
import {
  FeedId,
  feedConfig,
  OracleMeta,
  OracleStatus,
  Requester,
  Round,
  RoundDetails,
  RoundId,
} from './types.ts';

export const PALLET_ID = 'linkfeed';
const RESERVE_IN_DEPOSITS = 1000n;

const byFeed = hashers.twox64Concat(FeedId);
const byRound = hashers.twox64Concat(RoundId);
const byAccount = hashers.blake2_128Concat(AccountId);

const stringLimit = parameter(scale.u32, 30, "The most bytes in a feed's description.", { fixed: true });
const minimumReserve = parameter(
  scale.option(Balance),
  undefined,
  'Replaces the default of `MinimumReserve`.',
  {
    hidden: true,
    name: 'ChosenMinimumReserve',
  },
);

function reserveFloor(): bigint {
  return minimumReserve.get() ?? RESERVE_IN_DEPOSITS * needs.currency.existentialDeposit();
}

export const { storage, events, errors, constants, needs, log, implement } = declarePallet('ChainlinkFeed', {
  docs: 'Price feeds: oracles report values in rounds, and the median of each round is its answer.',
  needs: interfaces<{ currency: Currency; listeners?: readonly AnswerListener[] }>(),
  constants: {
    palletId: constant(
      scale.named('frame_support::PalletId', scale.fixedBytes(8)),
      keyBytes(PALLET_ID),
      'The fund that pays oracles is the account `modl`, these bytes, and zeros.',
    ),
    minimumReserve,
    reserveFloor: constant(Balance, reserveFloor, 'What `withdraw_funds` must leave in the fund.', {
      name: 'MinimumReserve',
    }),
    stringLimit,
    oracleCountLimit: parameter(scale.u32, 25, 'The most oracles in one feed.'),
    feedLimit: parameter(FeedId, 100, 'The most feeds.'),
  },
  storage: {
    palletAdmin: stored
      .value(AccountId)
      .orDefault()
      .docs('Who manages the fund and names feed creators. Zeros mean nobody.'),
    pendingPalletAdmin: stored.value(AccountId).docs("Who has been offered the role of the pallet's admin."),
    feedCounter: stored.value(FeedId).orDefault().docs('How many feeds there are, and so the next id.'),
    feeds: stored.map(byFeed, feedConfig(stringLimit.get)).docs("Each feed's terms, progress and debt."),
    feedCreators: stored.map(byAccount, scale.unit).docs('The accounts that may create feeds.'),
    rounds: stored
      .doubleMap(byFeed, byRound, Round)
      .docs("Each round's answer. Round 0 is a placeholder, not a price."),
    details: stored
      .doubleMap(byFeed, byRound, RoundDetails)
      .docs('The submissions and terms of a round that still takes them.'),
    oracles: stored.map(byAccount, OracleMeta).docs("Each oracle's admin and earnings, over all feeds."),
    oracleStatuses: stored.doubleMap(byFeed, byAccount, OracleStatus).docs("An oracle's rounds in one feed."),
    requesters: stored
      .doubleMap(byFeed, byAccount, Requester)
      .docs('The accounts that may request rounds of a feed.'),
  },
  events: declaredEvents,
  errors: declaredErrors,
});
