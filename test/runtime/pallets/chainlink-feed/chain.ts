import { ROOT, utf8Encode } from '../../../../runtime/frame/index.ts';
import { testAccount, testChain } from '../../../../runtime/frame/testing/index.ts';
import { Balances, ChainlinkFeed, currency } from '../../../../runtime/pallets/index.ts';

export const { calls, storage } = ChainlinkFeed;
export const [admin, owner, keeper, stranger, A, B, C, D, P, Q] = 'admin owner keeper stranger A B C D P Q'
  .split(' ')
  .map(testAccount);
export const FUND = Uint8Array.of(...utf8Encode('modllinkfeed'), ...new Uint8Array(20));

export function newFeed({ oracles = [A, B, C], ...changes } = {}) {
  return calls.createFeed({
    payment: 20n,
    timeout: 10,
    submissionValueBounds: [1n, 1000n],
    minSubmissions: 2,
    decimals: 5,
    description: utf8Encode('X / USD'),
    restartDelay: 0,
    oracles: oracles.map((oracle) => [oracle, keeper]),
    pruningWindow: undefined,
    maxDebt: undefined,
    ...changes,
  });
}

/** At block 1, with feed 0 made from `feed` unless that is null. `keeper` is every oracle's admin. */
export function feedChain({ feed = {}, fund = 10_000n, genesis = {}, listeners = [] } = {}) {
  const chain = testChain({
    pallets: [Balances.at(3), ChainlinkFeed.at(15, { currency, listeners })],
    genesis: {
      balances: { existentialDeposit: 1, balances: [[FUND, fund]] },
      chainlinkFeed: { minimumReserve: 100, palletAdmin: admin, feedCreators: [owner], ...genesis },
    },
  });
  if (feed) chain.call(owner, newFeed(feed));
  chain.takeEvents();
  const submission = (roundId, value) => calls.submit({ feedId: 0, roundId, submission: BigInt(value) });
  return Object.assign(chain, {
    report: (oracle, roundId, value = 42) => chain.call(oracle, submission(roundId, value)),
    tryReport: (oracle, roundId, value = 42) =>
      chain.tryCall(oracle, submission(roundId, value))?.replace('ChainlinkFeed.', ''),
    answer(roundId, value = 42) {
      for (const oracle of [A, B]) chain.call(oracle, submission(roundId, value));
    },
    /** The error's name without its pallet. */
    fails: (origin, call) => chain.tryCall(origin, call)?.replace('ChainlinkFeed.', ''),
    setFund: (newFree) =>
      chain.call(ROOT, Balances.calls.forceSetBalance({ who: { type: 'Id', value: FUND }, newFree })),
    /** Each as its name and then its fields in order. */
    told: () => chain.takeEvents(ChainlinkFeed).map(({ name, fields }) => [name, ...Object.values(fields)]),
  });
}

export const feed = () => storage.feeds.get(0);
export const round = (id) => Object.values(storage.rounds.get([0, id]) ?? {});
export const storedRounds = () => [...storage.rounds.iterKeys([0])].map(([, id]) => id).sort((a, b) => a - b);
export const details = (id) => storage.details.get([0, id]);
export const fundBalances = () => [currency.freeBalance(FUND), currency.reservedBalance(FUND)];
