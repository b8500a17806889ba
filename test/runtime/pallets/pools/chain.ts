// Staking's test chain, with slashes that apply at once, and one pool. X is its depositor with 1,000 and Y a member
// with 500, all of it on D. A is its root, B its nominator and C its bouncer. Z and N are strangers.
import { expect } from 'vitest';
import { concatBytes, utf8Encode } from '../../../../primitives/bytes.ts';
import { toHex } from '../../../../primitives/hex.ts';
import { u32, u128 } from '../../../../primitives/scale/index.ts';
import { currency, DelegatedStaking, NominationPools } from '../../../../runtime/pallets/index.ts';
import { A, B, C, D, id, names, PERCENT, ROOT, stakingChain, X, Y } from '../staking/chain.ts';

export * from '../staking/chain.ts';
export const { calls, storage: pools } = NominationPools;
export const { agents, delegators } = DelegatedStaking.storage;

const keyless = (kind, poolId) =>
  concatBytes(utf8Encode('modlpy/nopls'), Uint8Array.of(kind), u32.encode(poolId), new Uint8Array(15));
export const bondedAccount = (poolId) => keyless(0, poolId);
export const rewardAccount = (poolId) => keyless(1, poolId);
export const [POOL, POT] = [bondedAccount(1), rewardAccount(1)];

export const ROLES = { root: id(A), nominator: id(B), bouncer: id(C) };
export const FIRST_POOL = {
  ...{ depositor: X, amount: 1000, root: A, nominator: B, bouncer: C },
  ...{ members: [[Y, 500]], nominations: [D] },
};
export const RULES = [false, true].map((polkadotRules) => ({ polkadotRules }));
export const REWARDS = { type: 'Rewards' };
export const fromFree = (value) => ({ extra: { type: 'FreeBalance', value } });

/** `null` removes, and `undefined` keeps. */
export const op = (value) =>
  value === undefined ? { type: 'Noop' } : value === null ? { type: 'Remove' } : { type: 'Set', value };
const LIMITS = ['minJoinBond', 'minCreateBond', 'maxPools', 'maxMembers', 'maxMembersPerPool'];
export const limits = (changes) =>
  Object.fromEntries([...LIMITS, 'globalMaxCommission'].map((key) => [key, op(changes[key])]));

const inWords = (text) => text.replaceAll(toHex(POOL), 'POOL').replaceAll(toHex(POT), 'POT');

export function poolChain(staking = {}, nominationPools = {}, options = {}) {
  const chain = stakingChain(
    { slashDeferDuration: 0, ...staking },
    {
      ...options,
      others: { ...options.others, nominationPools: { pools: [FIRST_POOL], ...nominationPools } },
    },
  );
  /** A call is the pools' if it is given by name, and is for pool 1 unless it says otherwise. */
  const callOf = (call, args) =>
    typeof call === 'string' ? calls[call]({ poolId: 1, numSlashingSpans: 0, ...args }) : call;
  const wordsOf = (events) => events.map(({ name, fields }) => inWords(`${name} ${names(fields)}`));

  const self = {
    ...chain,
    staking: chain,
    /** The events of the last call, of these pallets. */
    heard: (...pallets) =>
      wordsOf(chain.raw.events().filter(({ pallet }) => pallets.some(({ name }) => name === pallet))),
    send(origin, call, args) {
      chain.outcome(origin, callOf(call, args));
      return self.heard(NominationPools);
    },
    /** Gives the error's name, having checked that the call changed nothing. */
    fails(origin, call, args) {
      const before = chain.raw.host.storageRoot();
      const error = chain.raw.tryCall(origin, callOf(call, args));
      if (error) expect(chain.raw.host.storageRoot()).toEqual(before);
      else chain.check();
      return error?.replace('NominationPools.', '');
    },

    join: (who, amount) => self.send(who, 'join', { amount }),
    unbond: (who, unbondingPoints, signer = who) =>
      self.send(signer, 'unbond', { memberAccount: id(who), unbondingPoints }),
    withdraw: (who, signer = who) => self.send(signer, 'withdrawUnbonded', { memberAccount: id(who) }),
    setState: (state) => self.send(A, 'setState', { state }),
    setCommission: (percent, payee = A) =>
      self.send(A, 'setCommission', { newCommission: [percent * PERCENT, payee] }),
    limit: (changes) => self.send(ROOT, 'setConfigs', limits(changes)),
    reward(amount) {
      currency.mint(POT, amount);
      chain.check();
    },
    /** Slashes D's backers for an offence of the active era, or of that session. */
    slash(percent, session) {
      chain.report(D, percent, { session });
      return self.heard(NominationPools);
    },

    /** A method of `NominationPoolsApi` that gives a balance. Numbers are pool ids, and bigints amounts. */
    api(method, ...args) {
      const encode = (arg) => ({ number: u32, bigint: u128 })[typeof arg]?.encode(arg) ?? arg;
      return u128.decode(chain.raw.api(`NominationPoolsApi_${method}`, concatBytes(...args.map(encode))));
    },
    /** `active points + points@era + ...` */
    points(who) {
      const { points, unbondingEras } = pools.poolMembers.get(who);
      return [points, ...unbondingEras.map(([era, each]) => `${each}@${era}`)].join(' + ');
    },
    /** `balance/points` of the merged sub-pool, and then of each era's. */
    subPools() {
      const { noEra, withEra } = pools.subPoolsStorage.get(1);
      const pot = ({ balance, points }) => `${balance}/${points}`;
      return [pot(noEra), ...withEra.map(([era, each]) => `${pot(each)}@${era}`)].join(' + ');
    },
  };
  return self;
}
