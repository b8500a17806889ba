import { describe, expect, it } from 'vitest';
import { NONE, ROOT, utf8Decode } from '../../../../runtime/frame/index.ts';
import { ChainlinkFeed } from '../../../../runtime/pallets/index.ts';
import {
  A,
  admin,
  B,
  C,
  calls,
  D,
  feed,
  feedChain,
  keeper,
  newFeed,
  owner,
  P,
  Q,
  round,
  storage,
  stranger,
} from './chain.ts';

describe('creating a feed', () => {
  it('stores it with a placeholder round', () => {
    const chain = feedChain({ feed: null });
    chain.call(owner, newFeed({ oracles: [A, B] }));
    expect(chain.told()).toEqual([
      ['OraclePermissionsUpdated', 0, A, true],
      ['OraclePermissionsUpdated', 0, B, true],
      ['RoundDetailsUpdated', 0, 20n, [2, 2], 0, 10],
      ['FeedCreated', 0, owner],
    ]);
    expect(feed()).toMatchObject({ owner, oracleCount: 2, pruningWindow: 2 ** 32 - 1, nextRoundToPrune: 1 });
    expect(round(0)).toEqual([1, 0n, 1, 0]);
  });

  it.each([
    [{ oracles: [], pruningWindow: 0 }, 'NoOracles'],
    [{ description: new Uint8Array(31), pruningWindow: 0 }, 'DescriptionTooLong'],
    [{ pruningWindow: 0, submissionValueBounds: [2n, 1n] }, 'CannotPruneRoundZero'],
    [{ submissionValueBounds: [2n, 1n] }, 'WrongBounds'],
    [{ oracles: Array(26).fill(A) }, 'OraclesLimitExceeded'],
    [{ oracles: [A, A] }, 'AlreadyEnabled'],
    [{ minSubmissions: 4, restartDelay: 3 }, 'WrongBounds'],
    [{ minSubmissions: 0, restartDelay: 3 }, 'DelayNotBelowCount'],
    [{ minSubmissions: 0 }, 'WrongBounds'],
  ])('with %# wrong argument fails', (changes, error) => {
    expect(feedChain({ feed: null }).fails(owner, newFeed(changes))).toBe(error);
  });

  it('takes a creator, and room', () => {
    const chain = feedChain({ genesis: { feedLimit: 2 } });
    expect(chain.fails(P, newFeed())).toBe('NotFeedCreator');
    chain.call(admin, calls.setFeedCreator({ newCreator: P }));
    chain.call(admin, calls.removeFeedCreator({ creator: owner }));
    expect(chain.told()).toEqual([
      ['FeedCreator', P],
      ['FeedCreatorRemoved', owner],
    ]);
    expect([owner, P, P].map((who) => chain.fails(who, newFeed()))).toEqual([
      'NotFeedCreator',
      undefined,
      'FeedLimitReached',
    ]);
  });
});

describe('genesis', () => {
  const listed = {
    owner,
    payment: 1,
    timeout: 0,
    value_bounds: [1, 9],
    min_submissions: 1,
    decimals: 2,
    restart_delay: 0,
    oracles: [[A, keeper]],
  };
  const start = (...feeds) => feedChain({ feed: null, genesis: { feeds } });

  it('makes feeds that work at once', () => {
    start({ ...listed, description: 'A / B', max_debt: 5 }, listed).report(A, 1, 9);
    expect([utf8Decode(feed().description), feed().maxDebt, storage.feedCounter.get()]).toEqual([
      'A / B',
      5n,
      2,
    ]);
  });

  it('checks them as the call does, and names the one at fault', () => {
    expect(() => start(listed, { ...listed, pruning_window: 0 })).toThrow(/feeds\[1\].*CannotPruneRoundZero/);
    expect(() => start({ ...listed, value_bounds: [9, 1] })).toThrow(/feeds\[0\].*WrongBounds/);
  });

  it('without an admin leaves the role to nobody, not to the zero account', () => {
    const chain = feedChain({ genesis: { palletAdmin: null } });
    const zero = new Uint8Array(32);
    expect(storage.palletAdmin.get()).toEqual(zero);
    expect(chain.fails(zero, calls.setFeedCreator({ newCreator: P }))).toBe('NotPalletAdmin');
  });

  it('keeps a thousand existential deposits in reserve by default', () => {
    feedChain({ genesis: { minimumReserve: null } });
    expect(ChainlinkFeed.constants.reserveFloor).toBe(1000n);
  });
});

describe('changing oracles', () => {
  const change = (toDisable, toAdd = []) => calls.changeOracles({ feedId: 0, toDisable, toAdd });

  it('brings one back with its history', () => {
    const chain = feedChain();
    chain.answer(1);
    chain.call(owner, change([A]));
    expect(feed().submissionCountBounds).toEqual([2, 3]);
    chain.report(B, 2);
    chain.call(owner, change([], [[A, keeper]]));
    expect(Object.values(storage.oracleStatuses.get([0, A]))).toEqual([2, undefined, 1, 1, 42n]);
  });

  it('refuses what would strand the feed, or take an oracle from its admin', () => {
    const chain = feedChain({ feed: { restartDelay: 2 } });
    const cases = [
      [change([A, B, C, D]), 'NotEnoughOracles'],
      [change([D]), 'OracleNotFound'],
      [change([A, A]), 'OracleDisabled'],
      [change([A], [[A, owner]]), 'OwnerCannotChangeAdmin'],
      [change([], [[A, keeper]]), 'AlreadyEnabled'],
      [change([A, B]), 'NotEnoughOracles'],
      [change([A]), 'DelayNotBelowCount'],
      [
        calls.updateFutureRounds({
          feedId: 0,
          payment: 0n,
          submissionCountBounds: [1, 4],
          restartDelay: 3,
          timeout: 0,
        }),
        'MaxExceededTotal',
      ],
    ];
    for (const [call, error] of cases) expect(chain.fails(owner, call)).toBe(error);
  });
});

describe.each([
  {
    role: 'Owner',
    holder: owner,
    subject: [0],
    errors: ['NotFeedOwner', 'NotPendingOwner'],
    offer: (newOwner) => calls.transferOwnership({ feedId: 0, newOwner }),
    cancel: calls.cancelOwnershipTransfer({ feedId: 0 }),
    accept: calls.acceptOwnership({ feedId: 0 }),
  },
  {
    role: 'OracleAdmin',
    holder: keeper,
    subject: [A],
    errors: ['NotAdmin', 'NotPendingAdmin'],
    offer: (newAdmin) => calls.transferAdmin({ oracle: A, newAdmin }),
    cancel: calls.cancelAdminTransfer({ oracle: A }),
    accept: calls.acceptAdmin({ oracle: A }),
  },
  {
    role: 'PalletAdmin',
    holder: admin,
    subject: [],
    errors: ['NotPalletAdmin', 'NotPendingPalletAdmin'],
    offer: (newPalletAdmin) => calls.transferPalletAdmin({ newPalletAdmin }),
    cancel: calls.cancelPalletAdminTransfer(),
    accept: calls.acceptPalletAdmin(),
  },
])(
  'the role of $role',
  ({ role, holder, subject, errors: [notHolder, notPending], offer, cancel, accept }) => {
    it('is offered, offered anew, taken back and accepted', () => {
      const chain = feedChain();
      expect([chain.fails(P, offer(P)), chain.fails(P, accept), chain.fails(holder, cancel)]).toEqual([
        notHolder,
        notPending,
        'NoPendingOwnershipTransfer',
      ]);
      for (const call of [offer(P), offer(holder), offer(Q), cancel, offer(P)]) chain.call(holder, call);
      expect([chain.fails(Q, accept), chain.fails(P, cancel), chain.fails(P, accept)]).toEqual([
        notPending,
        notHolder,
        undefined,
      ]);
      const event = (kind, pending) => [`${role}Update${kind}`, ...subject, holder, pending];
      expect(chain.told()).toEqual([
        event('Requested', P),
        event('Canceled', P),
        event('Requested', Q),
        event('Canceled', Q),
        event('Requested', P),
        [`${role}Updated`, ...subject, P],
      ]);
      expect([chain.fails(holder, offer(Q)), chain.fails(P, accept), chain.fails(P, offer(Q))]).toEqual([
        notHolder,
        notPending,
        undefined,
      ]);
    });
  },
);

it("Root names the pallet's admin, and drops the offer", () => {
  const chain = feedChain();
  const force = calls.forceSetPalletAdmin({ newPalletAdmin: Q });
  chain.call(admin, calls.transferPalletAdmin({ newPalletAdmin: P }));
  chain.takeEvents();
  expect([chain.fails(admin, force), chain.fails(ROOT, force)]).toEqual(['BadOrigin', undefined]);
  expect([chain.told(), storage.pendingPalletAdmin.get()]).toEqual([[['PalletAdminUpdated', Q]], undefined]);
});

it('every guarded call checks the origin, then its subject, then the sender', () => {
  const chain = feedChain();
  const common = {
    requester: P,
    delay: 0,
    recipient: P,
    amount: 0n,
    newCreator: P,
    creator: P,
    pruningWindow: 1,
    toDisable: [],
    toAdd: [],
    payment: 0n,
    submissionCountBounds: [1, 1],
    restartDelay: 0,
    timeout: 0,
  };
  const guards = [
    [
      ['setPruningWindow', 'changeOracles', 'updateFutureRounds', 'setRequester', 'removeRequester'],
      'FeedNotFound',
      'NotFeedOwner',
    ],
    [['withdrawPayment'], 'OracleNotFound', 'NotAdmin'],
    [
      ['withdrawFunds', 'reduceDebt', 'setFeedCreator', 'removeFeedCreator'],
      'NotPalletAdmin',
      'NotPalletAdmin',
    ],
  ];
  for (const [names, unknown, notAllowed] of guards) {
    for (const name of names) {
      const [missing, present] = [
        calls[name]({ ...common, feedId: 9, oracle: D }),
        calls[name]({ ...common, feedId: 0, oracle: A }),
      ];
      const results = [
        chain.fails(ROOT, missing),
        chain.fails(NONE, missing),
        chain.fails(stranger, missing),
        chain.fails(stranger, present),
      ];
      expect(results, name).toEqual(['BadOrigin', 'BadOrigin', unknown, notAllowed]);
    }
  }
  expect(chain.fails(stranger, calls.setPruningWindow({ feedId: 9, pruningWindow: 0 }))).toBe(
    'CannotPruneRoundZero',
  );
  expect(chain.fails(admin, calls.reduceDebt({ feedId: 9, amount: 1n }))).toBe('FeedNotFound');
});
