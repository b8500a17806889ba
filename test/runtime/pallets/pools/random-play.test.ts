// Random pool, staking and proxy calls with offences, for 100 eras. Then every pool must be able to wind up.
import { expect, test } from 'vitest';
import { bytesEqual, bytesKey } from '../../../../primitives/bytes.ts';
import { testAccount } from '../../../../runtime/frame/testing/index.ts';
import {
  Balances,
  currency,
  DelegatedStaking,
  holdCurrency,
  loamRuntime,
  NominationPools,
  ProxyPallet,
  Staking,
  session,
} from '../../../../runtime/pallets/index.ts';
import { Random } from '../../../../scripts/simulation/random.ts';
import {
  A,
  B,
  bondedAccount,
  C,
  calls,
  D,
  delegators,
  id,
  limits,
  N,
  op,
  PERCENT,
  poolChain,
  pools,
  ROOT,
  rewardAccount,
  storage,
  TREASURY,
  X,
  Y,
  Z,
} from './chain.ts';

const VALIDATORS = [A, B, C, D];
const USERS = [N, X, Y, Z, ...['P', 'Q', 'R', 'S', 'T', 'U'].map(testAccount)];
const PERMISSIONS = ['Permissioned', 'PermissionlessCompound', 'PermissionlessWithdraw', 'PermissionlessAll'];
const PROXY_TYPES = ['Any', 'NonTransfer', 'Staking', 'NominationPools'];
const CALLS_PER_SESSION = 8;
const SEEDS = Math.ceil(Number(process.env.LOAM_FUZZ_RUNS ?? 1) / 100);

const activeEra = () => storage.activeEra.get().index;

/** Each move's weight in the draw, and what it sends. Most are drawn from the state, so that many succeed. */
function movesOf(random, unit) {
  const pick = (items) => random.pick(items);
  const seldom = (rare, usual) => (random.chance(0.1) ? rare() : usual());
  const user = () =>
    seldom(
      () => pick(VALIDATORS),
      () => pick(USERS),
    );
  const member = () => seldom(user, () => pick([...pools.poolMembers.iterKeys()]) ?? user());
  const poolId = () =>
    seldom(
      () => random.between(0, 6),
      () => pick([...pools.bondedPools.iterKeys()]) ?? 1,
    );
  const amount = () =>
    seldom(
      () => BigInt(random.between(0, 12)),
      () => BigInt(random.between(1, 1500)) * unit + BigInt(random.between(0, 9)),
    );
  const percent = (most) => random.between(0, most) * PERCENT;
  const limit = (value) => pick([undefined, null, value]);
  const targets = () => random.shuffled(VALIDATORS).slice(0, random.between(1, 2));
  const pointsOf = (who) => pools.poolMembers.get(who)?.points ?? 0n;

  const byRoot = (call, args) => () => {
    const chosen = poolId();
    const root = pools.bondedPools.get(chosen)?.roles.root;
    return [seldom(user, () => root ?? user()), call({ poolId: chosen, numSlashingSpans: 0, ...args?.() })];
  };
  const onMember = (call, args) => () => {
    const who = member();
    const named = { member: id(who), memberAccount: id(who), other: who, numSlashingSpans: 0 };
    return [random.chance(0.75) ? who : user(), call({ ...named, ...args?.(who) })];
  };
  const byUser = (call, args) => () => [
    user(),
    call({ numSlashingSpans: 0, stash: bondedAccount(poolId()), ...args?.() }),
  ];
  const newPool = () => ({ amount: amount(), root: id(user()), nominator: id(user()), bouncer: id(user()) });
  const extra = () => ({ extra: pick([{ type: 'Rewards' }, { type: 'FreeBalance', value: amount() }]) });
  const staking = Staking.calls;

  return [
    [4, byUser(calls.create, newPool)],
    [1, byUser(calls.createWithPoolId, () => ({ ...newPool(), poolId: random.between(0, 6) }))],
    [12, byUser(calls.join, () => ({ amount: amount(), poolId: poolId() }))],
    [1, () => ((who) => [who, calls.join({ amount: currency.freeBalance(who), poolId: poolId() })])(user())],
    [4, onMember(calls.bondExtra, extra)],
    [3, onMember(calls.bondExtraOther, extra)],
    [3, onMember(calls.claimPayout)],
    [3, onMember(calls.claimPayoutOther)],
    [1, onMember(calls.setClaimPermission, () => ({ permission: pick(PERMISSIONS) }))],
    [7, onMember(calls.unbond, (who) => ({ unbondingPoints: pointsOf(who) }))],
    [
      7,
      onMember(calls.unbond, (who) => ({
        unbondingPoints: seldom(amount, () => pointsOf(who) / BigInt(random.between(2, 9))),
      })),
    ],
    [14, onMember(calls.withdrawUnbonded)],
    [3, onMember(calls.applySlash)],
    [2, byRoot(calls.poolWithdrawUnbonded)],
    [8, byRoot(calls.nominate, () => ({ validators: targets() }))],
    [1, byRoot(calls.chill)],
    [2, byRoot(calls.setState, () => ({ state: pick(['Open', 'Open', 'Open', 'Blocked', 'Destroying']) }))],
    [
      1,
      byRoot(calls.updateRoles, () => ({
        newRoot: op(user()),
        newNominator: op(limit(user())),
        newBouncer: op(),
      })),
    ],
    [3, byRoot(calls.setCommission, () => ({ newCommission: [percent(100), user()] }))],
    [1, byRoot(calls.setCommissionMax, () => ({ maxCommission: 100 * PERCENT - percent(60) }))],
    [2, byRoot(calls.claimCommission)],
    [
      2,
      () => [
        ROOT,
        calls.setConfigs(
          limits({ globalMaxCommission: limit(percent(60)), minJoinBond: limit(amount() / 10n) }),
        ),
      ],
    ],
    [
      2,
      byUser(Balances.calls.transferAllowDeath, () => ({
        dest: id(rewardAccount(poolId())),
        value: amount() / 10n,
      })),
    ],
    [2, byUser(Balances.calls.transferAllowDeath, () => ({ dest: id(user()), value: amount() }))],
    [
      8,
      byUser(staking.payoutStakers, () => ({
        validatorStash: pick(VALIDATORS),
        era: Math.max(0, activeEra() - random.between(1, 3)),
      })),
    ],
    [2, byUser(staking.bond, () => ({ value: amount(), payee: { type: 'Staked' } }))],
    [1, byUser(staking.bondExtra, () => ({ maxAdditional: amount() }))],
    [1, () => [pick(USERS), staking.nominate({ targets: targets().map(id) })]],
    [2, () => [pick(USERS), staking.unbond({ value: amount() })]],
    [1, () => [pick(USERS), staking.withdrawUnbonded({ numSlashingSpans: 0 })]],
    [1, () => byUser(pick([staking.reapStash, staking.withdrawOverstake, staking.chillOther]))()],
    [1, () => [pick(VALIDATORS), staking.kick({ who: [id(bondedAccount(poolId()))] })]],
    [
      2,
      byUser(ProxyPallet.calls.addProxy, () => ({
        delegate: id(user()),
        proxyType: pick(PROXY_TYPES),
        delay: 0,
      })),
    ],
    [1, byUser(ProxyPallet.calls.removeProxies)],
  ].flatMap(([weight, move]) => Array(weight).fill(move));
}

/** A signer that has a proxy often lets it send the call. */
function throughProxy(random, [origin, call]) {
  const [list] = origin === ROOT ? [[]] : ProxyPallet.storage.proxies.get(origin);
  const { delegate, proxyType } = random.pick(list) ?? {};
  if (!delegate || random.chance(0.5)) return [origin, call];
  return [delegate, ProxyPallet.calls.proxy({ real: id(origin), forceProxyType: proxyType, call })];
}

/** Follows the events, to check what the state alone cannot show. */
function auditor(chain) {
  const seen = new Set();
  const slashed = new Set();
  const staked = new Map([
    [bytesKey(X), 1000n],
    [bytesKey(Y), 500n],
  ]);
  const add = (who, amount) => staked.set(bytesKey(who), (staked.get(bytesKey(who)) ?? 0n) + amount);
  const rules = {
    'NominationPools.Bonded': ({ member, bonded }) => add(member, bonded),
    'NominationPools.Withdrawn': ({ member, balance }) => add(member, -balance),
    'DelegatedStaking.Slashed': ({ delegator, amount }) => add(delegator, -amount),
    'NominationPools.PoolSlashed': ({ poolId }) => slashed.add(poolId),
    'NominationPools.Destroyed': ({ poolId }) => slashed.delete(poolId),
    'NominationPools.Unbonded': ({ poolId, balance, points }) =>
      slashed.has(poolId) || expect(points).toBe(balance),
    'NominationPools.MemberRemoved'({ poolId, member, releasedBalance }) {
      expect(staked.get(bytesKey(member)), 'all that it staked was released or slashed').toBe(
        releasedBalance,
      );
      if (!slashed.has(poolId)) expect(releasedBalance).toBe(0n);
      staked.delete(bytesKey(member));
    },
  };
  function audit() {
    for (const { pallet, name, fields } of chain.raw.takeEvents()) {
      seen.add(`${pallet}.${name}`);
      rules[`${pallet}.${name}`]?.(fields);
      if (pallet === DelegatedStaking.name && name === 'Slashed')
        expect([...slashed].some((poolId) => bytesEqual(bondedAccount(poolId), fields.agent))).toBe(true);
    }
    // Every pallet's invariants take too long for this, and are checked as each era begins.
    for (const { name } of [NominationPools, DelegatedStaking]) loamRuntime.mount(name).pallet.invariants();
    expect(chain.log()).not.toMatch(/failed|could not/);
  }
  return { seen, audit };
}

/** Root gives each pool a root, who marks it for destruction. Then the members go, and the depositors last. */
function windUp(chain, audit, nextSession) {
  const send = (origin, call) => {
    chain.raw.call(origin, call);
    audit();
  };
  for (const [poolId, { state }] of [...pools.bondedPools.iter()]) {
    send(ROOT, calls.updateRoles({ poolId, newRoot: op(A), newNominator: op(), newBouncer: op() }));
    if (state !== 'Destroying') send(A, calls.setState({ poolId, state: 'Destroying' }));
    send(A, calls.chill({ poolId }));
  }
  // An account that staked all it had cannot be paid less than the existential deposit.
  for (const who of pools.poolMembers.iterKeys()) currency.mint(who, currency.existentialDeposit());

  for (const deadline = activeEra() + 15; pools.bondedPools.count() > 0; nextSession()) {
    expect(activeEra(), 'every pool is gone in time').toBeLessThan(deadline);
    for (const [who, { poolId, points, unbondingEras }] of [...pools.poolMembers.iter()]) {
      const { roles, memberCounter } = pools.bondedPools.get(poolId);
      const isDepositor = bytesEqual(roles.depositor, who);
      const [signer, memberAccount] = [isDepositor ? who : Z, id(who)];
      const chunks = storage.ledger
        .get(bondedAccount(poolId))
        .unlocking.filter(({ era }) => era > activeEra());
      if (unbondingEras.some(([era]) => era <= activeEra())) {
        send(signer, calls.withdrawUnbonded({ memberAccount, numSlashingSpans: 0 }));
      } else if (points > 0n && (!isDepositor || memberCounter === 1)) {
        const hasRoom =
          Math.max(chunks.length, unbondingEras.length) < NominationPools.constants.maxUnbonding;
        if (hasRoom) send(signer, calls.unbond({ memberAccount, unbondingPoints: points }));
      }
    }
  }
}

function play(seed, polkadotRules) {
  const random = new Random(2 * seed + Number(polkadotRules));
  // Amounts near the existential deposit bring out dust, and large ones the rounding of points.
  const unit = (seed + Number(polkadotRules)) % 2 === 0 ? 1n : 10n ** 15n;
  const chain = poolChain(
    {
      polkadotRules,
      ...{ sessionsPerEra: 2, historyDepth: 4, slashDeferDuration: seed % 3, maxUnlockingChunks: 3 },
      ...{ minNominatorBond: 50, standardInterest: 2 * PERCENT, slashRewardFraction: 20 * PERCENT },
      treasury: TREASURY,
    },
    { maxPools: 3 },
    { others: { proxy: { proxyDepositBase: 20, proxyDepositFactor: 2 } } },
  );
  const { seen, audit } = auditor(chain);
  const moves = movesOf(random, unit);
  const nextSession = () => {
    const era = activeEra();
    chain.openBlock();
    if (activeEra() > era) chain.raw.checkInvariants();
    audit();
  };

  while (activeEra() < 100) {
    // Those whom slashes have drained are kept in the game.
    const who = random.pick(USERS);
    if (currency.freeBalance(who) < 3000n * unit) currency.mint(who, 5000n * unit);
    for (const stash of VALIDATORS.filter((each) => (storage.ledger.get(each)?.active ?? 0n) < 500n)) {
      currency.mint(stash, 2000n);
      chain.raw.tryCall(stash, Staking.calls.bond({ value: 1000n, payee: { type: 'Staked' } }));
      chain.raw.tryCall(stash, Staking.calls.bondExtra({ maxAdditional: 1000n }));
      chain.raw.tryCall(stash, Staking.calls.validate({ prefs: { commission: 0, blocked: false } }));
    }
    for (let i = 0; i < CALLS_PER_SESSION; i++) {
      const error = chain.raw.tryCall(...throughProxy(random, random.pick(moves)()));
      expect(String(error)).not.toMatch(/Defensive.*NotFound|DelegatedStaking/);
      if (error === undefined) audit();
    }
    if (random.chance(0.12)) {
      const percent = random.chance(0.15) ? random.pick([95, 100]) : random.between(1, 40);
      const index = Math.max(0, session.currentIndex() - random.between(0, 5));
      chain.report(random.pick(session.validators()), percent, { session: index, reporters: [N] });
      audit();
    }
    nextSession();
  }
  windUp(chain, audit, nextSession);
  chain.raw.checkInvariants();
  expect([...holdCurrency.holders(DelegatedStaking.holdReasons.StakingDelegation)]).toEqual([]);
  expect([delegators.count(), pools.poolMembers.count(), pools.totalValueLocked.get()]).toEqual([0, 0, 0n]);
  expect([...Balances.storage.freezes.iterKeys()]).toEqual([]);
  return seen;
}

test.each(Array.from({ length: SEEDS }, (_, seed) => seed))(
  '100 eras of random calls and slashes under each rule keep the invariants, and every pool winds up (seed %i)',
  (seed) => {
    const seen = [false, true].flatMap((polkadotRules) => [...play(seed, polkadotRules)]);
    const ofPools = ['Created', 'PaidOut', 'PoolCommissionClaimed', 'PoolSlashed', 'Destroyed'];
    expect(seen).toEqual(
      expect.arrayContaining([
        ...ofPools.map((name) => `NominationPools.${name}`),
        ...['DelegatedStaking.Slashed', 'Staking.Rewarded', 'Proxy.ProxyExecuted'],
      ]),
    );
  },
);
