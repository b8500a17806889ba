// The same accounts and stake on both sides, with Loam's parameters taken from the other's constants.
import { applyOverrides, type Override } from '../../chain-spec/overrides.ts';
import { presetNamed } from '../../chain-spec/presets.ts';
import type { Json, JsonObject } from '../../chain-spec/types.ts';
import { FrameGenesis } from '../../node/service/genesis/frame-genesis.ts';
import { genesisStorage } from '../../node/service/genesis/genesis-builder.ts';
import { bytesKey } from '../../primitives/bytes.ts';
import { CODE_KEY } from '../../primitives/code.ts';
import { ss58Encode } from '../../primitives/crypto/ss58.ts';
import { blake2_512 } from '../../primitives/hash.ts';
import { fromHex } from '../../primitives/hex.ts';
import { ANCHOR, MULTISIGS, TREASURY, USERS } from './accounts.ts';
import { Schema, Unsupported } from './schema.ts';
import { quietRuntime, Side } from './side.ts';
import { listAt, numberAt } from './value.ts';

export const SLOTS_PER_SESSION = 10n;
const SEATS = 4;
/** Loam's exposures are given to both sides, so small pages let a few stakers fill several. */
const PAGE_SIZE = 2;
/** In existential deposits. */
export const FORTUNE = 10_000_000n;

const NEEDED_PALLETS = ['Staking', 'StakingRcClient', 'NominationPools', 'Proxy', 'Multisig', 'Scheduler'];
const FOLLOWED_CONSTANTS = {
  Balances: ['ExistentialDeposit'],
  Staking: ['BondingDuration', 'HistoryDepth', 'MaxUnlockingChunks', 'MaxValidatorSet', 'MaxInvulnerables'],
  DelegatedStaking: ['SlashRewardFraction'],
  Multisig: ['DepositBase', 'DepositFactor', 'MaxSignatories'],
  Proxy: [
    'ProxyDepositBase',
    'ProxyDepositFactor',
    'AnnouncementDepositBase',
    'AnnouncementDepositFactor',
    'MaxProxies',
    'MaxPending',
  ],
};

const lowerFirst = (name: string) => name.charAt(0).toLowerCase() + name.slice(1);
const address = (who: string) => ss58Encode(fromHex(who), 42, blake2_512);
const overrides = (edits: JsonObject): Override[] =>
  Object.entries(edits).map(([path, value]) => ({ steps: path.split('.'), value }));
const fortuneOn = (schema: Schema) => FORTUNE * numberAt(schema.constant('Balances', 'ExistentialDeposit'));

function sharedEdits(schema: Schema): JsonObject {
  const funded = [...USERS, ...MULTISIGS.map(({ account }) => account), TREASURY];
  const fortune = fortuneOn(schema);
  return {
    'balances.balances': [[address(ANCHOR), 200n * fortune], ...funded.map((who) => [address(who), fortune])],
    'staking.validatorCount': SEATS,
  };
}

export function wasmSide(code: Uint8Array): Side {
  const runtime = quietRuntime(code);
  const schema = new Schema(runtime.metadata);
  const missing = NEEDED_PALLETS.filter((name) => !schema.hasPallet(name));
  if (missing.length > 0)
    throw new Unsupported(`The runtime has no ${missing.join(', ')}. Give one that stakes as Asset Hub does`);
  const edits = {
    ...sharedEdits(schema),
    'staking.stakers': [[address(ANCHOR), 100n * fortuneOn(schema), 'Validator']],
    // It is handed Loam's winners, and must not begin an election of its own.
    'staking.forceEra': 'ForceNone',
  };
  const genesis = new FrameGenesis(code, undefined).build(applyOverrides({}, overrides(edits)), false);
  const side = new Side(runtime, genesis, schema);
  // Until its move from the relay chain is over, Asset Hub filters the calls of these pallets.
  if (schema.hasItem('AhMigrator.AhMigrationStage'))
    side.set('AhMigrator.AhMigrationStage', [], 'MigrationDone');
  return side;
}

export function loamSide(other: Schema, given: readonly Override[]): Side {
  const followed = Object.entries(FOLLOWED_CONSTANTS).flatMap(([pallet, names]) =>
    names.map((name): [string, Json] => [
      `${lowerFirst(pallet)}.${lowerFirst(name)}`,
      numberAt(other.constant(pallet, name)),
    ]),
  );
  const edits = {
    ...Object.fromEntries(followed),
    ...sharedEdits(other),
    'voterList.bagThresholds': listAt(other.constant('VoterList', 'BagThresholds')).map((one) =>
      numberAt(one),
    ),
    'babe.epochDuration': SLOTS_PER_SESSION,
    'session.keys': [[ANCHOR, ANCHOR, { babe: ANCHOR, grandpa: ANCHOR }]],
    'staking.polkadotRules': true,
    'staking.stakers': [[ANCHOR, ANCHOR, 100n * fortuneOn(other), 'Validator']],
    // One session before the next era is elected, and one after.
    'staking.sessionsPerEra': 2,
    // Loam counts the whole eras in between, so its slashes fall due in the same era with one less.
    'staking.slashDeferDuration': numberAt(other.constant('Staking', 'SlashDeferDuration')) - 1n,
    'staking.maxExposurePageSize': PAGE_SIZE,
  };
  const spec = presetNamed('dev');
  if (!spec) throw new Error('There is no dev preset');
  const patch = applyOverrides(spec.genesis.patch, [...overrides(edits), ...given]);
  const storage = genesisStorage({ ...spec, genesis: { ...spec.genesis, patch } });
  const genesis = new Map(storage.map(([key, value]) => [bytesKey(key), value]));
  const runtime = quietRuntime(genesis.get(bytesKey(CODE_KEY)) ?? new Uint8Array(0));
  return new Side(runtime, genesis, new Schema(runtime.metadata));
}
