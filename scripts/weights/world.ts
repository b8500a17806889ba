// The genesis on which weights are measured, and the helpers that cases set themselves up with.
import { applyOverrides } from '../../chain-spec/overrides.ts';
import { presetNamed } from '../../chain-spec/presets.ts';
import type { ChainSpec, Json } from '../../chain-spec/types.ts';
import { bytesKey, utf8Encode } from '../../primitives/bytes.ts';
import type { KeyPair } from '../../primitives/crypto/index.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import { toHex } from '../../primitives/hex.ts';
import { dispatch, type LookupSource, ROOT, type RuntimeCall, signed } from '../../runtime/frame/index.ts';
import { LOAM, senderKeys } from '../bench/senders.ts';

export { LOAM };
export const SLOT_MS = 3000n;
export const SLOTS_PER_SESSION = 100n;
export const VALIDATORS = 8;
/** Whole pages of them, for payouts. */
export const NOMINATORS_EACH = 512;
/** Funded, with no role. */
export const USERS = 5000;

export const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, i) => make(i));
export const named = (name: string, index = 0): Uint8Array => blake2_256(utf8Encode(`${name} ${index}`));
export const id = (value: Uint8Array): LookupSource => ({ type: 'Id', value });

const keys = senderKeys(USERS);
const keysByAccount = new Map(keys.map((key) => [bytesKey(key.accountId), key]));

export function keyOf(who: Uint8Array): KeyPair {
  const key = keysByAccount.get(bytesKey(who));
  if (!key) throw new Error(`${toHex(who)} has no key`);
  return key;
}

export function user(index: number): Uint8Array {
  const key = keys[index];
  if (!key) throw new Error(`There are only ${USERS} users`);
  return key.accountId;
}

export const validator = (index: number) => named('validator', index);
export const SUDO_KEY = named('sudo');

/** Runs a call at once, to set a case up. */
export function must(from: Uint8Array | 'root', call: RuntimeCall): void {
  const { failure } = dispatch(call, from === 'root' ? ROOT : signed(from));
  if (failure) throw new Error(`Setting up with ${call.pallet}.${call.name}: ${failure}`);
}

export function labGenesis(nominatorsEach: number): ChainSpec {
  const spec = presetNamed('dev');
  if (!spec) throw new Error('There is no dev preset');
  const validators = times(VALIDATORS, (i) => toHex(validator(i)));
  const nominators = times(VALIDATORS * nominatorsEach, (i) => toHex(named('nominator', i)));
  const funded = [toHex(SUDO_KEY), ...validators, ...nominators, ...keys.map((key) => toHex(key.accountId))];
  const edits: Record<string, Json> = {
    'babe.epochDuration': SLOTS_PER_SESSION,
    'balances.balances': funded.map((who) => [who, 1_000_000n * LOAM]),
    'session.keys': validators.map((who) => [who, who, { babe: who, grandpa: who }]),
    'staking.validatorCount': VALIDATORS,
    'staking.bondingDuration': 40,
    'staking.standardInterest': 1000,
    'staking.slashRewardFraction': 100_000_000,
    'staking.stakers': [
      ...validators.map((who) => [who, who, 100_000n * LOAM, 'Validator']),
      ...nominators.map((who, i) => [
        who,
        who,
        BigInt(100 + i) * LOAM,
        { Nominator: [toHex(validator(i % VALIDATORS))] },
      ]),
    ],
    'sudo.key': toHex(SUDO_KEY),
    'chainlinkFeed.palletAdmin': toHex(SUDO_KEY),
    'chainlinkFeed.feedCreators': [toHex(SUDO_KEY)],
  };
  const overrides = Object.entries(edits).map(([path, value]) => ({ steps: path.split('.'), value }));
  return { ...spec, genesis: { ...spec.genesis, patch: applyOverrides(spec.genesis.patch, overrides) } };
}
