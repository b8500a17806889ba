// The `playground` preset's additions to `dev`: a small copy of staking as it looks on Polkadot.
//
// Apps works payouts out as if validators had no stake of their own. So they bond little beside their nominators,
// and their commissions are far above what that stake earns. The issuance must stay below 2^65 planck: from there
// on votes are scaled down, and Apps shows every staker as being in the wrong bag.
import { numberedAccounts } from '../primitives/crypto/index.ts';
import { toHex } from '../primitives/hex.ts';
import { DEV_ACCOUNTS, LOAM, WAITING_VALIDATORS } from './dev-accounts.ts';
import { drawsOf } from './dev-stakers.ts';
import type { Json, JsonObject } from './types.ts';

const NOMINATORS = 120;
const MEMBERS = 20;
const PERCENT = 10_000_000;
const VALIDATOR_BOND = 1000n * LOAM;

const { Alice, Bob, Charlie, Dave } = DEV_ACCOUNTS;
const seated = [Alice.stash, Bob.stash, Charlie.stash, Dave.stash];
const waiting = WAITING_VALIDATORS.map(({ stash }) => stash);

/** Apps takes a validator with no commission for an idle stash. */
const PROFILES = [
  ['Alder (Alice)', 3],
  ['Birch (Bob)', 5],
  ['Cedar (Charlie)', 2],
  ['Dogwood (Dave)', 8],
  ['Hazel', 3],
  ['Juniper', 4],
  ['Linden', 10],
] as const;

const profiles = [...seated, ...waiting].map((stash, index) => {
  const [name = '', percent = 0] = PROFILES[index] ?? [];
  return { stash, name, commission: percent * PERCENT };
});

/** A staker's figures come from its account, so they are the same on every run. */
function stakersOf(suri: string, count: number, least: bigint) {
  return numberedAccounts(suri, count).map((account) => {
    const draw = drawsOf(account);
    // From `least` to 64 times as much, with small bonds the commonest.
    const bond = (BigInt(1000 + draw(1000)) << BigInt(draw(6))) * (least / 1000n);
    return { who: toHex(account), bond, draw };
  });
}

/** Two or three of the seated. One in four adds a waiting validator, which is too few to seat it. */
function targetsOf(index: number, draw: (below: number) => number): string[] {
  const first = draw(seated.length);
  const targets = [...seated, ...seated].slice(first, first + 2 + draw(2));
  const hopeful = index % 4 === 0 && waiting[(index / 4) % waiting.length];
  return hopeful ? [...targets, hopeful] : targets;
}

function poolOf(name: string, members: { who: string; bond: bigint }[], nominations: string[], percent = 0) {
  const [depositor, ...joiners] = members;
  const who = depositor?.who ?? null;
  return {
    name,
    depositor: who,
    amount: depositor?.bond ?? null,
    members: joiners.map(({ who, bond }) => [who, bond]),
    nominations,
    commission: percent > 0 ? [percent * PERCENT, who] : null,
  };
}

/** The parts of `dev` that this adds to. */
interface DevPatch {
  balances: JsonObject & { balances: Json[] };
  session: { keys: Json[] };
  staking: JsonObject & { stakers: Json[][] };
  chainlinkFeed: JsonObject;
}

export function playgroundPatch(dev: DevPatch): JsonObject {
  const nominators = stakersOf('//Backer', NOMINATORS, 6000n * LOAM);
  const members = stakersOf('//Member', MEMBERS, 2500n * LOAM);
  return {
    ...dev,
    balances: {
      ...dev.balances,
      balances: [
        ...dev.balances.balances,
        ...waiting.map((stash) => [stash, 10n * VALIDATOR_BOND]),
        ...[...nominators, ...members].map(({ who, bond }) => [who, bond + bond / 10n]),
      ],
    },
    session: {
      keys: [
        ...dev.session.keys,
        ...WAITING_VALIDATORS.map(({ stash, grandpa }) => [stash, stash, { babe: stash, grandpa }]),
      ],
    },
    staking: {
      ...dev.staking,
      polkadotRules: true,
      maxExposurePageSize: 512,
      stakers: [
        ...profiles.map(({ stash }) => [stash, stash, VALIDATOR_BOND, 'Validator']),
        ...dev.staking.stakers.filter(([, , , role]) => role !== 'Validator'),
        ...nominators.map(({ who, bond, draw }, i) => [who, who, bond, { Nominator: targetsOf(i, draw) }]),
      ],
      commissions: profiles.map(({ stash, commission }) => [stash, commission]),
    },
    nominationPools: {
      maxPools: null,
      maxMembers: null,
      maxMembersPerPool: null,
      pools: [
        poolOf('Meadow', members.slice(0, 12), seated),
        poolOf('Orchard', members.slice(12), [Alice.stash, Charlie.stash], 5),
      ],
    },
    identity: { identities: profiles.map(({ stash, name }) => [stash, name]), registrars: [Alice.account] },
    chainlinkFeed: {
      ...dev.chainlinkFeed,
      feeds: [
        {
          owner: Alice.account,
          description: 'LOAM/USD',
          decimals: 8,
          valueBounds: [1, 10n ** 14n],
          oracles: [Alice, Bob, Charlie].map(({ account }) => [account, account]),
          minSubmissions: 1,
          payment: LOAM / 100n,
          timeout: 10,
          restartDelay: 0,
        },
      ],
    },
  };
}
