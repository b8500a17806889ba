import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Balances } from '../../../../runtime/pallets/balances/index.ts';
import { session } from '../../../../runtime/pallets/session/index.ts';
import { Staking } from '../../../../runtime/pallets/staking/index.ts';
import { DEFAULT_INFLATION } from '../../../../runtime/pallets/staking/inflation.ts';
import { System } from '../../../../runtime/pallets/system/index.ts';
import { sortedVoters, VoterList } from '../../../../runtime/pallets/voter-list/index.ts';
import { A, B, C, D, id, N, PERCENT, ROOT, stakingChain, storage, TREASURY, X, Y, Z } from './chain.ts';

const edit = (item, key, changes) => () => item.mutate(key, (value) => ({ ...value, ...changes }));
const { listNodes, listBags } = VoterList.storage;

test.each([
  ['as many ledgers', () => storage.ledger.remove(N)],
  ['as many payees', () => storage.payee.remove(N)],
  ['a ledger that names it', edit(storage.ledger, N, { stash: X })],
  ['sum to its total', edit(storage.ledger, N, { active: 1n })],
  ['Chunks must be non-zero', edit(storage.ledger, N, { unlocking: [{ value: 0n, era: 1 }] })],
  ["must be the ledger's total", (chain) => chain.setLock(N, 1n)],
  ['Only a stash may have the staking lock', (chain) => chain.setLock(X, 1n)],
  ['both validate and nominate', () => storage.validators.insert(N, storage.validators.get(A))],
  ['Only a stash may have a role', () => storage.validators.insert(X, storage.validators.get(A))],
  ['must be in the voter list', () => sortedVoters.remove(N)],
  ['nobody without a role', () => sortedVoters.insert(X, 1n)],
  ['Targets must be distinct', edit(storage.nominators, N, { targets: [A, A] })],
  ['fit MaxValidatorSet', () => storage.validatorCount.put(1001)],
  ['the active one or the next', () => storage.currentEra.put(2)],
  ['run to the active era', () => storage.bondedEras.kill()],
  ['lie in the history', () => storage.claimedRewards.insert([1, A], [])],
  ['exist and add up', edit(storage.erasStakersPaged, [0, A, 0], { pageTotal: 1n })],
  ['match its pages', edit(storage.erasStakersOverview, [0, A], { own: 1n })],
  ['equal the pages joined', edit(storage.erasStakers, [0, A], { others: [] })],
  ['belong to an overview', () => storage.erasStakersPaged.insert([0, A, 1], { pageTotal: 0n, others: [] })],
  ['sum exposures', () => storage.erasTotalStake.insert(0, 1n)],
  ['Claimed pages', () => storage.claimedRewards.insert([0, A], [1])],
  ['Points must add up', edit(storage.erasRewardPoints, 0, { total: 1 })],
  ['may have a pot', () => storage.erasValidatorReward.insert(0, 1n)],
  ['their keys must agree', () => storage.unappliedSlashKeys.insert(3, [[A, 1, 0]])],
  ['a listed span', () => storage.spanSlash.insert([A, 0], { slashed: 1n, paidOut: 0n })],
  [
    'offenders must be sorted',
    () =>
      storage.offendingValidators.put([
        [1, false],
        [0, false],
      ]),
  ],
  ['link back', edit(listNodes, B, { prev: C })],
  ["in its score's bag", edit(listNodes, B, { score: 2n ** 40n })],
  ['end at its tail', edit(listBags, 2n ** 30n, { tail: A })],
])('the invariants catch a break of "%s"', (rule, damage) => {
  const chain = stakingChain();
  damage(chain);
  expect(chain.check).toThrow(rule);
});

const EVERYONE = [A, B, C, D, N, X, Y, Z];
const account = fc.constantFrom(...EVERYONE);
const address = account.map(id);
/** Mostly one of these, so that both roles stay filled. */
const mostly = (...some) =>
  fc.oneof({ weight: 20, arbitrary: fc.constantFrom(...some) }, { weight: 1, arbitrary: account });
const [validator, backer, root] = [mostly(A, B, C, D), fc.constantFrom(N, X, Y, Z), fc.constant(ROOT)];
const amount = fc.oneof(
  fc.bigInt(0n, 25n),
  { weight: 6, arbitrary: fc.bigInt(0n, 1500n) },
  fc.constant(2n ** 100n),
);
const fraction = fc.oneof({ weight: 4, arbitrary: fc.nat(30 * PERCENT) }, fc.constantFrom(0, 100 * PERCENT));
const payee = fc.oneof(
  fc.constantFrom('Staked', 'Stash', 'Controller', 'None').map((type) => ({ type })),
  account.map((value) => ({ type: 'Account', value })),
);
/** Eras are drawn as distances from the active one. */
const erasAgo = fc.nat(4);
const configOp = (value) =>
  fc.oneof(
    fc.constant({ type: 'Remove' }),
    value.map((value) => ({ type: 'Set', value })),
  );

/** Each call's weight in the draw, its arguments, and its origin unless that is anybody. */
const CALLS = {
  bond: [16, { value: amount, payee }],
  bondWithController: [1, { controller: address, value: amount, payee }],
  bondExtra: [9, { maxAdditional: amount }],
  unbond: [16, { value: amount }],
  rebond: [3, { value: amount }],
  withdrawUnbonded: [5, { numSlashingSpans: fc.nat(1) }],
  validate: [
    6,
    { prefs: fc.record({ commission: fraction, blocked: fc.constantFrom(...Array(7).fill(false), true) }) },
    validator,
  ],
  nominate: [12, { targets: fc.array(validator.map(id), { minLength: 1, maxLength: 3 }) }, backer],
  chill: [1, {}],
  chillOther: [2, { stash: account }],
  kick: [2, { who: fc.subarray(EVERYONE.map(id), { minLength: 4 }) }, validator],
  setPayee: [1, { payee }],
  setController: [3, {}],
  setControllerTo: [1, { controller: address }],
  payoutStakers: [20, { validatorStash: validator, era: erasAgo }],
  payoutStakersByPage: [6, { validatorStash: validator, era: erasAgo, page: fc.nat(1) }],
  reapStash: [2, { stash: account, numSlashingSpans: fc.nat(1) }],
  forceApplyMinCommission: [1, { validatorStash: account }],
  vivid: [4, { months: fc.nat(2) }],
  unvivid: [4, {}],
  applySlash: [2, { slashEra: fc.constant(0) }],
  forceUnstake: [1, { stash: account, numSlashingSpans: fc.nat(1) }, root],
  manualSlash: [1, { validatorStash: account, era: erasAgo, slashFraction: fraction }, root],
  cancelDeferredSlash: [1, { era: fc.integer({ min: -3, max: 0 }), slashIndices: fc.constant([0]) }, root],
  setValidatorCount: [1, { new: fc.integer({ min: 2, max: 6 }) }, root],
  forceNewEra: [1, {}, root],
  setStakingActive: [2, { active: fc.constantFrom(...Array(7).fill(true), false) }, root],
  setStakingConfigs: [
    1,
    {
      minNominatorBond: configOp(fc.bigInt(0n, 300n)),
      minValidatorBond: configOp(fc.bigInt(0n, 300n)),
      maxNominatorCount: configOp(fc.integer({ min: 2, max: 8 })),
      maxValidatorCount: configOp(fc.integer({ min: 2, max: 8 })),
      chillThreshold: configOp(fc.nat(100)),
      minCommission: configOp(fc.nat(PERCENT)),
      maxStakedRewards: configOp(fc.nat(100)),
    },
    root,
  ],
};

const action = fc.oneof(
  ...Object.entries(CALLS).map(([name, [weight, args, origin = account]]) => ({
    weight,
    arbitrary: fc.record({ name: fc.constant(name), origin, args: fc.record(args) }),
  })),
  {
    weight: 5,
    arbitrary: fc.record({
      offender: fc.nat(),
      percent: fc.nat(15),
      sessionsAgo: fc.nat(8),
      reporters: fc.array(account, { maxLength: 2 }),
    }),
  },
  { weight: 2, arbitrary: fc.record({ payer: account, dest: address, value: amount }) },
);

/** Gives the Staking events of one action. */
function play(chain, step) {
  if ('offender' in step) {
    const offender = session.validators()[step.offender % session.validators().length];
    const index = Math.max(0, session.currentIndex() - step.sessionsAgo);
    return chain.offend(offender, step.percent, { session: index, reporters: step.reporters });
  }
  if ('payer' in step) chain.fails(step.payer, Balances.calls.transferKeepAlive(step));
  else {
    const active = storage.activeEra.get().index;
    const args = { ...step.args, era: Math.max(0, active - step.args.era), slashEra: active };
    args.slashKey = storage.unappliedSlashKeys.get(active)[0] ?? [A, 0, 0];
    const isForController = step.origin !== ROOT && !/^(bond|setController)/.test(step.name);
    const origin = (isForController && storage.bonded.get(step.origin)) || step.origin;
    if (chain.fails(origin, step.name, args)) return [];
  }
  chain.check();
  return chain.taken();
}

const SEEDS = Math.ceil(Number(process.env.LOAM_FUZZ_RUNS ?? 1) / 100);

test.each(Array.from({ length: SEEDS }, (_, seed) => seed))(
  '100 eras of random calls and offences, under each rule in turn, keep the invariants (seed %i)',
  (seed) => {
    const rules = {
      sessionsPerEra: 2,
      historyDepth: 5,
      slashDeferDuration: (seed + 1) % 3,
      maxExposurePageSize: 1,
      maxUnlockingChunks: 3,
    };
    const rewards = {
      inflation: DEFAULT_INFLATION,
      standardInterest: PERCENT,
      vividInterestPerMonth: PERCENT,
      erasPerMonth: 2,
    };
    const chain = stakingChain(
      { ...rules, ...rewards, slashRewardFraction: 20 * PERCENT, treasury: TREASURY },
      { slotDuration: 86_400_000, keyed: EVERYONE.slice(0, -1) },
    );
    const sessions = fc.sample(fc.array(action, { minLength: 8, maxLength: 8 }), {
      seed,
      numRuns: 600,
      unbiased: true,
    });
    const seen = new Set();
    const note = (events) => {
      for (const event of events) seen.add(event.split(' ')[0]);
      const accounts = [...System.storage.account.iterValues()];
      expect(accounts.reduce((sum, { data }) => sum + data.free + data.reserved, 0n)).toBe(chain.issuance());
    };

    for (const steps of sessions) {
      for (const step of steps) note(play(chain, step));
      if (session.currentIndex() % 30 === 29) {
        chain.upgrade({ polkadotRules: !Staking.constants.polkadotRules });
        note(chain.taken());
      } else note(chain.nextSession());
      const active = storage.activeEra.get().index;
      expect(storage.bondedEras.get()[0][0]).toBe(Math.max(0, active - 3));
      if (active === 100) break;
    }
    expect(storage.activeEra.get().index).toBe(100);
    expect([...seen]).toEqual(
      expect.arrayContaining([
        'Rewarded',
        'Slashed',
        'Withdrawn',
        'StakerRemoved',
        'Kicked',
        'CurrencyMigrated',
        'VividStakingScheduled',
      ]),
    );
  },
);
