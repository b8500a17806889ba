// The whole runtime in memory, with one block to a session, an existential deposit of 10 and no inflation.
// Eight accounts hold 10,000 each. A to D validate with 1,000, and N puts 500 on A.
import { expect } from 'vitest';
import { TIMESTAMP_INHERENT } from '../../../../primitives/block/index.ts';
import { bytesEqual, concatBytes, utf8Encode } from '../../../../primitives/bytes.ts';
import { CODE_KEY, joinCode, splitCode } from '../../../../primitives/code.ts';
import { babePreDigestItem } from '../../../../primitives/consensus/index.ts';
import { ss58Encode } from '../../../../primitives/crypto/ss58.ts';
import { blake2_256, blake2_512 } from '../../../../primitives/hash.ts';
import { toHex } from '../../../../primitives/hex.ts';
import { bool, u32, u64, u128 } from '../../../../primitives/scale/index.ts';
import { ROOT } from '../../../../runtime/frame/index.ts';
import { testAccount, testChain } from '../../../../runtime/frame/testing/index.ts';
import { Balances, currency } from '../../../../runtime/pallets/balances/index.ts';
import { offences } from '../../../../runtime/pallets/offences/index.ts';
import { Session, session } from '../../../../runtime/pallets/session/index.ts';
import { Staking } from '../../../../runtime/pallets/staking/index.ts';
import { time } from '../../../../runtime/pallets/timestamp/index.ts';
import loamRuntime from '../../../../runtime/runtime.ts';

const NAMES = ['A', 'B', 'C', 'D', 'N', 'X', 'Y', 'Z', 'TREASURY'];
const ACCOUNTS = NAMES.map(testAccount);
export const [A, B, C, D, N, X, Y, Z, TREASURY] = ACCOUNTS;
export { ROOT };
export const { storage } = Staking;
export const PERCENT = 10_000_000;
export const STAKED = { type: 'Staked' };
export const STASH = { type: 'Stash' };

export const id = (value) => ({ type: 'Id', value });
export const prefs = (percent, blocked = false) => ({ prefs: { commission: percent * PERCENT, blocked } });
export const validators = (...stashes) => stashes.map((stash) => [stash, stash, 1000, 'Validator']);
export const nominator = (stash, value, ...targets) => [stash, stash, value, { Nominator: targets }];

/** Any value as words, with accounts by name. */
export function names(value) {
  if (value instanceof Uint8Array)
    return NAMES[ACCOUNTS.findIndex((known) => bytesEqual(known, value))] ?? toHex(value);
  if (value === undefined) return '-';
  return typeof value === 'object' ? Object.values(value).map(names).join(' ') : String(value);
}

const FIRST_SLOT = 10_000_000n;
const keysOf = (who) => ({ babe: who, grandpa: blake2_256(who) });
const CONFIG_OPS = [
  'minNominatorBond',
  'minValidatorBond',
  'maxNominatorCount',
  'maxValidatorCount',
  'chillThreshold',
  'minCommission',
  'maxStakedRewards',
];

export function stakingChain(settings = {}, options = {}) {
  const {
    balance = 10_000n,
    slotDuration = 3000,
    slashListeners = [],
    voterList = {},
    keyed = [A, B, C, D],
    others = {},
    add = [],
  } = options;
  let runtime = loamRuntime.extend({ add, configure: [Staking.with({ needs: { slashListeners } })] });
  let authorIndex = () => 0;
  let isSound = true;
  let incidents = 0;
  const chain = testChain({
    runtime,
    invariants: 'manual',
    genesis: {
      babe: { epochDuration: 1, slotDuration },
      balances: { existentialDeposit: 10, balances: ACCOUNTS.slice(0, -1).map((who) => [who, balance]) },
      session: { keys: keyed.map((who) => [who, who, keysOf(who)]) },
      staking: {
        validatorCount: 4,
        inflation: null,
        stakers: [...validators(A, B, C, D), nominator(N, 500, A)],
        ...settings,
      },
      voterList,
      ...others,
    },
    nextBlock: (number) => ({
      digest: [babePreDigestItem(authorIndex(), FIRST_SLOT + BigInt(number))],
      inherents: { [TIMESTAMP_INHERENT]: u64.encode((FIRST_SLOT + BigInt(number)) * BigInt(slotDuration)) },
    }),
  });

  function check() {
    if (!isSound) return;
    chain.checkInvariants();
    // The pallet cannot demand this, because Root may lower a balance.
    for (const { stash, total } of storage.ledger.iterValues()) {
      if (storage.virtualStakers.containsKey(stash)) continue;
      if (!Staking.constants.polkadotRules && total > currency.freeBalance(stash))
        throw new Error(`${names(stash)} has bonded more than it has`);
    }
  }

  /** Validators take turns, unless one is named. A disabled one may not author. */
  function pickAuthor(wanted) {
    const next = Session.storage.queuedKeys.get().map(([who]) => who);
    if (wanted) return next.findIndex((who) => bytesEqual(who, wanted));
    const disabled = session.disabledValidators().map(({ index }) => index);
    const able = [...next.keys()].filter((index) => !disabled.includes(index));
    return able[chain.blockNumber % able.length];
  }
  authorIndex = pickAuthor;
  check();

  const api = (name, result, ...args) => result.decode(chain.api(name, concatBytes(...args)));
  const until = (isDone) => {
    const events = [];
    for (let sessions = 0; !isDone(); sessions++) {
      if (sessions > 100) throw new Error('The chain does not get there');
      events.push(...self.nextSession());
    }
    return events;
  };
  const callOf = (call, args) => (typeof call === 'string' ? Staking.calls[call](args) : call);

  const self = {
    raw: chain,
    check,
    run: (body) => chain.run(body),
    /** The events since they were last taken, such as `Bonded X 100`. */
    taken: (pallet = Staking) =>
      chain.takeEvents(pallet).map(({ name, fields }) => `${name} ${names(fields)}`.trim()),

    /** Runs a call that must succeed, given by its name in Staking or as a value. */
    outcome(origin, call, args) {
      chain.takeEvents();
      const outcome = chain.call(origin, callOf(call, args));
      check();
      return outcome;
    },
    send(origin, call, args) {
      self.outcome(origin, call, args);
      return self.taken();
    },
    /** Gives the error's name, having checked that the call changed nothing. */
    fails(origin, call, args) {
      const before = chain.host.storageRoot();
      const error = chain.tryCall(origin, callOf(call, args));
      if (error) expect(chain.host.storageRoot()).toEqual(before);
      return error?.replace('Staking.', '');
    },
    /** Holds the invariants off while `body` breaks the state. It must mend it again. */
    broken(body) {
      isSound = false;
      body();
      isSound = true;
      check();
    },

    openBlock(author) {
      authorIndex = () => pickAuthor(author);
      chain.nextBlock();
    },
    nextSession(author) {
      self.openBlock(author);
      check();
      return self.taken();
    },
    toSession: (index) => until(() => session.currentIndex() >= index),
    toEra: (index) => until(() => storage.activeEra.get().index >= index),
    /** Takes one session. */
    upgrade(staking, others = {}) {
      const { bundle, parameters } = splitCode(chain.host.storageGet(CODE_KEY));
      const present = JSON.parse(parameters);
      const changed = { ...present, ...others, staking: { ...present.staking, ...staking } };
      chain.host.storageSet(CODE_KEY, joinCode(bundle, JSON.stringify(changed)));
      runtime = runtime.extend({ version: { specVersion: runtime.version.specVersion + 1 } });
      authorIndex = pickAuthor;
      chain.upgrade(runtime);
      check();
    },

    bond: (who, value) => self.send(who, 'bond', { value, payee: STAKED }),
    withdraw: (who) => self.send(who, 'withdrawUnbonded', { numSlashingSpans: 0 }),
    payout: (validatorStash, era) => self.send(Z, 'payoutStakers', { validatorStash, era }),
    /** `null` removes a limit. */
    configure(changes) {
      const op = (value) =>
        value === undefined ? { type: 'Noop' } : value === null ? { type: 'Remove' } : { type: 'Set', value };
      self.send(
        ROOT,
        'setStakingConfigs',
        Object.fromEntries(CONFIG_OPS.map((key) => [key, op(changes[key])])),
      );
    },
    report(validator, percent, { session: index = session.currentIndex(), reporters = [] } = {}) {
      chain.takeEvents();
      const incident = { kind: 'test:misbehaving', timeSlot: utf8Encode(`${incidents++}`), session: index };
      offences.report(
        { ...incident, offenders: [validator], slashFraction: () => percent * PERCENT },
        reporters,
      );
      check();
    },
    offend(...offence) {
      self.report(...offence);
      return self.taken();
    },
    setKeys: (who) => self.send(who, Session.calls.setKeys({ keys: keysOf(who), proof: new Uint8Array(0) })),
    transfer: (from, to, value) =>
      chain.tryCall(from, Balances.calls.transferAllowDeath({ dest: id(to), value })),
    setBalance: (who, newFree) => self.send(ROOT, Balances.calls.forceSetBalance({ who: id(who), newFree })),
    setLock: (who, amount) => currency.setLock('staking ', who, amount),

    /** `total = active + value@era + ...` */
    ledger(stash) {
      const { total, active, unlocking } = storage.ledger.get(storage.bonded.get(stash));
      return `${total} = ${[active, ...unlocking.map(({ value, era }) => `${value}@${era}`)].join(' + ')}`;
    },
    /** `free + reserved` */
    funds: (who) => `${currency.freeBalance(who)} + ${currency.reservedBalance(who)}`,
    free: (who) => currency.freeBalance(who),
    issuance: () => currency.totalIssuance(),
    now: () => time.now(),
    validators: () => names(session.validators()),
    disabled: () => names(session.disabledValidators().map(({ index }) => session.validators()[index])),
    /** The lines since it was last read. */
    log: () =>
      chain.host.logs
        .splice(0)
        .map(({ message }) => message)
        .join('\n'),
    address: (who) => ss58Encode(who, 42, blake2_512),
    estimate: (who) => api('VividStakingApi_estimate_staking_payout', u128, who),
    pageCount: (era, who) => api('StakingApi_eras_stakers_page_count', u32, u32.encode(era), who),
    pendingRewards: (era, who) => api('StakingApi_pending_rewards', bool, u32.encode(era), who),
  };
  return self;
}
