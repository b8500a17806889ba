import { keyBytes } from '../../../primitives/bytes.ts';
import type { RuntimeCall } from '../../../runtime/frame/index.ts';
import { ChainlinkFeed, currency } from '../../../runtime/pallets/index.ts';
import { type Case, cases } from '../case.ts';
import type { Sent } from '../lab.ts';
import { LOAM, must, named, SUDO_KEY, times, USERS, user } from '../world.ts';

const { calls, storage } = ChainlinkFeed;
const OWNER = SUDO_KEY;
const FUND = keyBytes('modllinkfeed'.padEnd(32, '\0'));
const ORACLES = 25;
const FEEDS = 50;
const TERMS = { payment: LOAM, restartDelay: 0, timeout: 1 };

const oracle = (feedId: number, index: number) => user(feedId * ORACLES + index);
const outsider = (feedId: number) => user(USERS - 1 - feedId);
const withAdmins = (accounts: Uint8Array[]) => accounts.map((who): [Uint8Array, Uint8Array] => [who, who]);

function createFeed(feedId: number, oracles = ORACLES) {
  return calls.createFeed({
    ...TERMS,
    submissionValueBounds: [0n, 10n ** 30n],
    minSubmissions: 1,
    decimals: 8,
    description: new Uint8Array(30),
    oracles: withAdmins(times(oracles, (n) => oracle(feedId, n))),
    pruningWindow: undefined,
    maxDebt: undefined,
  });
}

function submit(feedId: number, roundId: number, index: number) {
  const submission = 10n ** 20n + BigInt((index * 7919) % 101);
  return { from: oracle(feedId, index), call: calls.submit({ feedId, roundId, submission }) };
}

function report(feedId: number, rounds: number, oracles: number): void {
  for (let roundId = 1; roundId <= rounds; roundId++) {
    for (const { from, call } of times(oracles, (n) => submit(feedId, roundId, n))) must(from, call);
  }
}

/** Every oracle of each feed in turn, so that the later ones take the median of many values. */
export function submission(index: number): Sent {
  const feedId = Math.floor(index / ORACLES);
  if (index % ORACLES === 0) must(OWNER, createFeed(feedId));
  if (index === 0) currency.mint(FUND, 1_000_000n * LOAM);
  return submit(feedId, 1, index % ORACLES);
}

/** Each index has a full feed of its own. */
const onFeed = (make: Case['make'], grows?: Case['grows']): Omit<Case, 'entry'> => ({
  count: FEEDS,
  grows,
  make(feedId, size) {
    currency.mint(FUND, 1_000_000n * LOAM);
    must(OWNER, createFeed(feedId));
    return make(feedId, size);
  },
});

/** `first`, if given, is run now by the same sender. */
const sent = (from: Uint8Array, call: RuntimeCall, first?: RuntimeCall): Sent => {
  if (first) must(from, first);
  return { from, call };
};

const offerFeed = (feedId: number) => calls.transferOwnership({ feedId, newOwner: outsider(feedId) });
const offerOracle = (feedId: number) =>
  calls.transferAdmin({ oracle: oracle(feedId, 0), newAdmin: outsider(feedId) });
const offerPallet = calls.transferPalletAdmin({ newPalletAdmin: user(0) });
const addRequester = (feedId: number) =>
  calls.setRequester({ feedId, requester: outsider(feedId), delay: 0 });

export const feedCases = cases('chainlink-feed', {
  createFeed: [
    {
      grows: ['perItem', 1, ORACLES],
      count: FEEDS,
      make: (feedId, size) => sent(OWNER, createFeed(feedId, size)),
    },
  ],
  changeOracles: [
    onFeed(
      (feedId, size) => {
        const toDisable = times(size / 2, (n) => oracle(feedId, n));
        return sent(
          OWNER,
          calls.changeOracles({
            feedId,
            toDisable,
            toAdd: withAdmins(times(size / 2, (n) => named(`oracle ${feedId}`, n))),
          }),
        );
      },
      ['perItem', 2, 40],
    ),
  ],
  submit: [
    onFeed((feedId) => {
      report(feedId, 1, ORACLES - 1);
      return submit(feedId, 1, ORACLES - 1);
    }),
    onFeed(
      (feedId, size) => {
        report(feedId, size + 1, 1);
        storage.feeds.mutate(feedId, (feed) => feed && { ...feed, pruningWindow: 2 });
        return submit(feedId, size + 2, 0);
      },
      ['perItem', 0, 20],
    ),
  ],
  setPruningWindow: [
    onFeed(
      (feedId, size) => {
        report(feedId, size + 1, 1);
        return sent(OWNER, calls.setPruningWindow({ feedId, pruningWindow: 1 }));
      },
      ['perItem', 0, 20],
    ),
  ],
  requestNewRound: [
    onFeed((feedId) => {
      report(feedId, 1, ORACLES - 1);
      must(OWNER, addRequester(feedId));
      return sent(outsider(feedId), calls.requestNewRound({ feedId }));
    }),
  ],
  withdraw: [
    onFeed((feedId) => {
      report(feedId, 1, 1);
      return sent(
        oracle(feedId, 0),
        calls.withdrawPayment({ oracle: oracle(feedId, 0), recipient: named('fresh', feedId), amount: LOAM }),
      );
    }),
    onFeed((feedId) => sent(OWNER, calls.withdrawFunds({ recipient: named('fresh', feedId), amount: LOAM }))),
    onFeed((feedId) => {
      storage.feeds.mutate(feedId, (feed) => feed && { ...feed, debt: LOAM });
      return sent(OWNER, calls.reduceDebt({ feedId, amount: LOAM }));
    }),
  ],
  administer: [
    onFeed((feedId) => sent(OWNER, offerFeed(feedId))),
    onFeed((feedId) => sent(OWNER, calls.cancelOwnershipTransfer({ feedId }), offerFeed(feedId))),
    onFeed((feedId) => ({
      ...sent(OWNER, calls.acceptOwnership({ feedId }), offerFeed(feedId)),
      from: outsider(feedId),
    })),
    onFeed((feedId) => sent(oracle(feedId, 0), offerOracle(feedId))),
    onFeed((feedId) =>
      sent(oracle(feedId, 0), calls.cancelAdminTransfer({ oracle: oracle(feedId, 0) }), offerOracle(feedId)),
    ),
    onFeed((feedId) => ({
      ...sent(oracle(feedId, 0), calls.acceptAdmin({ oracle: oracle(feedId, 0) }), offerOracle(feedId)),
      from: outsider(feedId),
    })),
    onFeed((feedId) =>
      sent(OWNER, calls.updateFutureRounds({ feedId, ...TERMS, submissionCountBounds: [2, ORACLES] })),
    ),
    onFeed((feedId) => sent(OWNER, addRequester(feedId))),
    onFeed((feedId) =>
      sent(OWNER, calls.removeRequester({ feedId, requester: outsider(feedId) }), addRequester(feedId)),
    ),
    (i) => ({ from: 'root', call: calls.forceSetPalletAdmin({ newPalletAdmin: user(i) }) }),
    (i) => sent(OWNER, calls.transferPalletAdmin({ newPalletAdmin: user(i) })),
    { count: 1, make: () => sent(OWNER, calls.cancelPalletAdminTransfer(), offerPallet) },
    { count: 1, make: () => ({ ...sent(OWNER, calls.acceptPalletAdmin(), offerPallet), from: user(0) }) },
    (i) => sent(OWNER, calls.setFeedCreator({ newCreator: user(i) })),
    (i) =>
      sent(
        OWNER,
        calls.removeFeedCreator({ creator: user(i) }),
        calls.setFeedCreator({ newCreator: user(i) }),
      ),
  ],
});
