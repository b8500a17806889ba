// The validators and the genesis of a testnet. Its parameters are those of the `local` preset.
import { DEV_ACCOUNTS } from '../../../chain-spec/dev-accounts.ts';
import { isJsonObject } from '../../../chain-spec/json.ts';
import { applyOverrides, parseOverride } from '../../../chain-spec/overrides.ts';
import { LOAM, presetNamed } from '../../../chain-spec/presets.ts';
import type { Json, JsonObject, PlainChainSpec, RawStorage } from '../../../chain-spec/types.ts';
import { DEFAULT_RPC } from '../../../node/service/config.ts';
import { genesisStorage } from '../../../node/service/genesis/genesis-builder.ts';
import { editSpec } from '../../../node/service/genesis/load-spec.ts';
import { Keystore, SESSION_KEY_SCHEMES } from '../../../node/service/keystore/index.ts';
import { encodeAddress, pairFromSuri, type SignatureScheme } from '../../../primitives/crypto/index.ts';

const ENDOWMENT = 1_000_000n * LOAM;
const BOND = 100_000n * LOAM;
const LAST_PORT = 65_535;
const PRESET_VALIDATORS = ['Alice', 'Bob', 'Charlie', 'Dave'];

export interface TestnetOptions {
  readonly validators: number;
  readonly set?: readonly string[];
  readonly rpcPort?: number;
  readonly log?: readonly string[];
  readonly basePath?: string;
  readonly compose?: string;
  readonly chainName?: string;
  readonly chainId?: string;
  readonly nodeName?: string;
  readonly image?: string;
}

export interface Validator {
  /** Safe as a folder's, a host's and a compose service's name. */
  readonly name: string;
  readonly stashSuri: string;
  readonly sessionSuri: string;
}

export function addressOf(suri: string, scheme: SignatureScheme = 'sr25519'): string {
  return encodeAddress(pairFromSuri(scheme, suri).publicKey);
}

export function writeSessionKeys(directory: string, { sessionSuri }: Validator): void {
  const keystore = new Keystore({ directory });
  for (const type of Object.keys(SESSION_KEY_SCHEMES)) keystore.generate(type, sessionSuri);
}

/** 0 stands for a free port. */
export function rpcPorts({ rpcPort = DEFAULT_RPC.port, validators }: TestnetOptions): number[] {
  if (rpcPort + validators - 1 > LAST_PORT)
    throw new Error(`--rpc-port ${rpcPort} leaves no room for ${validators} nodes`);
  return Array.from({ length: validators }, (_, index) => rpcPort && rpcPort + index);
}

function localPreset(): PlainChainSpec {
  const preset = presetNamed('local');
  if (!preset) throw new Error('There is no local preset');
  return preset;
}

function listAt(patch: JsonObject, pallet: string, key: string): Json[] {
  const section = patch[pallet];
  const list = isJsonObject(section) && section[key];
  return Array.isArray(list) ? list : [];
}

function edited(
  spec: PlainChainSpec,
  edits: Readonly<Record<string, Json>>,
  set: readonly string[] = [],
): PlainChainSpec {
  const overrides = Object.entries(edits).map(([path, value]) => ({ steps: path.split('.'), value }));
  const patch = applyOverrides(spec.genesis.patch, [...overrides, ...set.map(parseOverride)]);
  return { ...spec, genesis: { ...spec.genesis, patch } };
}

/** The genesis keys that seat these validators, beside the accounts of `balances`. */
function seats(validators: readonly Validator[], balances: readonly Json[]): Record<string, Json> {
  const stashes = validators.map(({ stashSuri }) => addressOf(stashSuri));
  const unfunded = stashes.filter((stash) => !balances.some((row) => Array.isArray(row) && row[0] === stash));
  return {
    'balances.balances': [...balances, ...unfunded.map((stash) => [stash, ENDOWMENT])],
    'session.keys': validators.map(({ stashSuri, sessionSuri }) => {
      const stash = addressOf(stashSuri);
      return [stash, stash, { babe: addressOf(sessionSuri), grandpa: addressOf(sessionSuri, 'ed25519') }];
    }),
    'staking.validatorCount': validators.length,
    'staking.stakers': stashes.map((stash) => [stash, stash, BOND, 'Validator']),
  };
}

/** With public dev keys. Four validators give the `local` preset itself. */
export function localPlan({ validators: count, set }: TestnetOptions) {
  const validators = Array.from({ length: count }, (_, index): Validator => {
    const known = PRESET_VALIDATORS[index];
    const sessionSuri = known ? `//${known}` : `//Validator//${index + 1}`;
    return {
      name: known?.toLowerCase() ?? `validator-${index + 1}`,
      sessionSuri,
      stashSuri: `${sessionSuri}//stash`,
    };
  });
  const preset = localPreset();
  const balances = listAt(preset.genesis.patch, 'balances', 'balances');
  return {
    validators,
    spec: edited(preset, count === PRESET_VALIDATORS.length ? {} : seats(validators, balances), set),
  };
}

/** No dev account has any part in it. */
export function privateSpec(
  validators: readonly Validator[],
  sudoSuri: string,
  set?: readonly string[],
): PlainChainSpec {
  const preset = localPreset();
  const sudo = addressOf(sudoSuri);
  const devAccounts: Json[] = Object.values(DEV_ACCOUNTS).flatMap(({ account, stash }) => [account, stash]);
  const palletFunds = listAt(preset.genesis.patch, 'balances', 'balances').filter(
    (row) => Array.isArray(row) && !devAccounts.includes(row[0] ?? null),
  );
  const owners = {
    'sudo.key': sudo,
    'chainlinkFeed.palletAdmin': sudo,
    'chainlinkFeed.feedCreators': [sudo],
  };
  return edited(preset, { ...seats(validators, [...palletFunds, [sudo, ENDOWMENT]]), ...owners }, set);
}

/** Throws, with the JSON path and the cause, if the runtime refuses the genesis. */
export async function buildGenesis(spec: PlainChainSpec): Promise<RawStorage> {
  return genesisStorage(await editSpec(spec, { chain: 'a testnet', set: [] }));
}
