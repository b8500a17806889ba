import { invariant, type RuntimeCall } from '../../../runtime/frame/index.ts';
import { currency, Staking, sortedVoters, VoterList } from '../../../runtime/pallets/index.ts';
import { cases } from '../case.ts';
import type { Sent } from '../lab.ts';
import { id, LOAM, must, named, times, USERS, user, VALIDATORS, validator } from '../world.ts';

const { calls, constants, storage } = Staking;
const BOND = 1000n * LOAM;
const STAKED = { type: 'Staked' } as const;
const PREFS = { commission: 50_000_000, blocked: false };

const root = (call: RuntimeCall): Sent => ({ from: 'root', call });
const activeEra = () => storage.activeEra.get()?.index ?? 0;
/** A second account for each user that a case uses. */
const partner = (index: number) => user(USERS - 1 - index);

export function candidates(count: number) {
  return times(count, (i) => {
    const who = named('candidate', i);
    if (currency.freeBalance(who) === 0n) {
      currency.mint(who, 2n * BOND);
      must(who, calls.bond({ value: BOND, payee: STAKED }));
      must(who, calls.validate({ prefs: PREFS }));
    }
    return id(who);
  });
}

/** A nominator with the most targets and unlocking chunks, the first of which can be withdrawn. */
function staker(who: Uint8Array, controller = who): Uint8Array {
  must(who, calls.bondWithController({ controller: id(controller), value: BOND, payee: STAKED }));
  must(controller, calls.nominate({ targets: candidates(constants.maxNominations) }));
  const unlocking = times(constants.maxUnlockingChunks, (i) => ({ value: LOAM, era: activeEra() + i }));
  storage.ledger.mutate(
    controller,
    (ledger) => ledger && { ...ledger, unlocking, active: BOND - BigInt(unlocking.length) * LOAM },
  );
  return who;
}

/** A call that a full staker sends, after `change`. */
const byStaker =
  (call: (who: Uint8Array, index: number) => RuntimeCall, change?: (who: Uint8Array) => void) =>
  (index: number): Sent => {
    const who = staker(user(index));
    change?.(who);
    return { from: who, call: call(who, index) };
  };

const rootOnStaker: typeof byStaker = (call, change) => (index) => root(byStaker(call, change)(index).call);

export function payout(index: number, nominators: number, byPage: boolean): Sent {
  const validatorStash = validator(index % VALIDATORS);
  const pages = storage.erasStakersOverview.get([0, validatorStash])?.pageCount ?? 1;
  const nth = Math.floor(index / VALIDATORS);
  const [era, page] = [Math.floor(nth / pages), nth % pages];
  const exposed = storage.erasStakersPaged.get([era, validatorStash, page]);
  invariant(exposed, 'There are not that many pages to pay');
  storage.erasStakersPaged.insert([era, validatorStash, page], {
    ...exposed,
    others: exposed.others.slice(0, nominators),
  });
  const call = byPage
    ? calls.payoutStakersByPage({ validatorStash, era, page })
    : calls.payoutStakers({ validatorStash, era });
  return { from: user(index), call };
}

const set = <T>(value: T) => ({ type: 'Set', value }) as const;

const settings = [
  calls.setValidatorCount({ new: 10 }),
  calls.increaseValidatorCount({ additional: 1 }),
  calls.scaleValidatorCount({ factor: 0 }),
  calls.forceNoEras(),
  calls.forceNewEra(),
  calls.forceNewEraAlways(),
  calls.setInvulnerables({ invulnerables: times(20, validator) }),
  calls.setMinCommission({ new: 1 }),
  calls.setStakingActive({ active: true }),
  calls.setStakingConfigs({
    minNominatorBond: set(LOAM),
    minValidatorBond: set(LOAM),
    maxNominatorCount: set(10_000),
    maxValidatorCount: set(1000),
    chillThreshold: set(50),
    minCommission: set(1),
    maxStakedRewards: set(90),
  }),
];

const staking = cases('staking', {
  bond: [
    (i) => ({ from: user(i), call: calls.bond({ value: BOND, payee: STAKED }) }),
    (i) => ({
      from: user(i),
      call: calls.bondWithController({ controller: id(partner(i)), value: BOND, payee: STAKED }),
    }),
  ],
  // Each of these moves the staker to another bag.
  bondExtra: [byStaker(() => calls.bondExtra({ maxAdditional: 100n * BOND }))],
  unbond: [byStaker(() => calls.unbond({ value: (BOND * 9n) / 10n }))],
  rebond: [
    byStaker(
      () => calls.rebond({ value: BOND }),
      (who) => must(who, calls.unbond({ value: (BOND * 9n) / 10n })),
    ),
  ],
  withdrawUnbonded: [
    byStaker(() => calls.withdrawUnbonded({ numSlashingSpans: 0 })),
    byStaker(
      () => calls.withdrawUnbonded({ numSlashingSpans: 0 }),
      (who) =>
        storage.ledger.mutate(
          who,
          (ledger) => ledger && { ...ledger, active: 0n, unlocking: [{ value: BOND, era: 0 }] },
        ),
    ),
  ],
  validate: [byStaker(() => calls.validate({ prefs: PREFS }))],
  nominate: [
    {
      grows: ['perTarget', 1, 16],
      make: (i, size) =>
        byStaker(
          () => calls.nominate({ targets: candidates(size) }),
          (who) => must(who, calls.validate({ prefs: PREFS })),
        )(i),
    },
  ],
  chill: [byStaker(() => calls.chill())],
  chillOther: [byStaker((stash) => calls.chillOther({ stash }))],
  kick: [
    {
      grows: ['perNominator', 1, 10],
      count: 50,
      make: (i, size) => ({
        from: named('candidate', 0),
        call: calls.kick({ who: times(size, (n) => id(staker(user(i * size + n)))) }),
      }),
    },
  ],
  setPayee: [
    byStaker((_, i) => calls.setPayee({ payee: { type: 'Account', value: partner(i) } })),
    byStaker(
      (controller) => calls.updatePayee({ controller }),
      (who) => storage.payee.insert(who, { type: 'Controller' }),
    ),
  ],
  setController: [
    (i) => ({ from: staker(user(i), partner(i)), call: calls.setController() }),
    byStaker((_, i) => calls.setControllerTo({ controller: id(partner(i)) })),
  ],
  deprecateControllerBatch: [
    {
      grows: ['perController', 1, 10],
      count: 50,
      make(i, size) {
        const indices = times(size, (n) => i * size + n);
        for (const index of indices) staker(user(index), partner(index));
        return root(calls.deprecateControllerBatch({ controllers: indices.map(partner) }));
      },
    },
  ],
  payoutStakers: [false, true].map((byPage) => ({
    grows: ['perNominator', 1, 64],
    count: 32,
    make: (i, size) => payout(i, size, byPage),
  })),
  setConfig: settings.map((call) => () => root(call)),
  removeStaker: [
    rootOnStaker((stash) => calls.forceUnstake({ stash, numSlashingSpans: 0 })),
    byStaker(
      (stash) => calls.reapStash({ stash, numSlashingSpans: 0 }),
      (who) =>
        storage.ledger.mutate(who, (ledger) => ledger && { ...ledger, total: 1n, active: 1n, unlocking: [] }),
    ),
  ],
  repairLedger: [
    rootOnStaker(
      (stash) =>
        calls.restoreLedger({
          stash,
          maybeController: undefined,
          maybeTotal: undefined,
          maybeUnlocking: undefined,
        }),
      (who) => storage.ledger.remove(who),
    ),
    byStaker(
      (stash) => calls.migrateCurrency({ stash }),
      (who) => currency.setLock('staking ', who, 1n),
    ),
    (i) => {
      const stash = staker(user(i));
      currency.slash(stash, currency.freeBalance(stash) - BOND / 10n);
      return { from: partner(i), call: calls.withdrawOverstake({ stash }) };
    },
  ],
  forceApplyMinCommission: [
    byStaker(
      (validatorStash) => calls.forceApplyMinCommission({ validatorStash }),
      (who) => must(who, calls.validate({ prefs: PREFS })),
    ),
  ],
  vivid: [
    byStaker(() => calls.vivid({ months: 12 })),
    byStaker(
      () => calls.unvivid(),
      (who) => must(who, calls.vivid({ months: 1 })),
    ),
  ],
});

/** Two stakers of one bag, the heavier behind. */
function pair(index: number) {
  const [lighter, heavier] = [staker(partner(index)), staker(user(index))];
  must(heavier, calls.bondExtra({ maxAdditional: LOAM }));
  sortedVoters.update(lighter, VoterList.storage.listNodes.get(heavier)?.score ?? 0n);
  return { heavier, lighter };
}

const voterList = cases('voter-list', {
  rebag: [
    byStaker(
      (who) => VoterList.calls.rebag({ dislocated: id(who) }),
      (who) => sortedVoters.update(who, 1n),
    ),
  ],
  putInFrontOf: [
    (i) => {
      const { heavier, lighter } = pair(i);
      return { from: heavier, call: VoterList.calls.putInFrontOf({ lighter: id(lighter) }) };
    },
    (i) => {
      const { heavier, lighter } = pair(i);
      return {
        from: lighter,
        call: VoterList.calls.putInFrontOfOther({ heavier: id(heavier), lighter: id(lighter) }),
      };
    },
  ],
});

export const stakingCases = [...staking, ...voterList];
