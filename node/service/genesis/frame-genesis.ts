// The genesis of a FRAME runtime, through its GenesisBuilder API.
//
// Unlike Loam's own runtime it takes only a whole config. So a patch, which is what a plain spec or one of the
// runtime's presets holds, is first merged over the runtime's defaults.
import { isJsonObject, parseJson, refuse, stringifyJson } from '../../../chain-spec/json.ts';
import { applyOverrides, type Override } from '../../../chain-spec/overrides.ts';
import { ChainSpecError, type Json, type JsonObject } from '../../../chain-spec/types.ts';
import { bytesKey } from '../../../primitives/bytes.ts';
import { CODE_KEY } from '../../../primitives/code.ts';
import { apiVersion } from '../../../primitives/runtime-apis.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { closestName } from '../../../primitives/spelling.ts';
import { callInMemory } from '../../chain/executor/in-memory.ts';
import { loadNewRuntime } from '../../chain/executor/load.ts';
import { failedWith } from '../../chain/executor/types.ts';
import { logger } from '../../support/log.ts';
import { type DevStakers, MAX_GENESIS_SECONDS } from '../config.ts';

const log = logger('node');

const NO_INPUT = new Uint8Array(0);
const NO_ENTRY_POINT = /has no entry point/;
const MaybeText = scale.option(scale.str);
const BuildResult = scale.result(scale.unit, scale.str);

/** A call may take this long, and a build more for each byte of its config and each key that it must derive. */
const BASE_LIMIT_MS = 20_000;
const LIMIT_MS_PER_BYTE = 0.01;
const LIMIT_MS_PER_KEY = 30;
/** From this many keys on, a build takes long enough to explain. */
const MANY_KEYS = 2000;

const fieldsOf = (json: Json | undefined): JsonObject => (isJsonObject(json) ? json : {});

function merged(base: Json | undefined, patch: Json): Json {
  if (!isJsonObject(base) || !isJsonObject(patch)) return patch;
  const changed = Object.entries(patch).map(([key, value]) => [key, merged(base[key], value)]);
  return { ...base, ...Object.fromEntries(changed) };
}

/** The accounts that a config asks the runtime to make up. */
function keysToDerive({ staking, balances }: JsonObject): number {
  const { devStakers } = fieldsOf(staking);
  const { devAccounts } = fieldsOf(balances);
  const counts = [
    ...(Array.isArray(devStakers) ? devStakers : []),
    Array.isArray(devAccounts) && devAccounts[0],
  ];
  return counts.reduce<number>((sum, count) => sum + (typeof count === 'number' ? Math.max(count, 0) : 0), 0);
}

export class FrameGenesis {
  readonly specName: string;
  readonly #code: Uint8Array;
  readonly #timeLimit: number | undefined;

  /** `timeLimit` is in milliseconds, for each call. Without one it follows from the work asked for. */
  constructor(code: Uint8Array, timeLimit: number | undefined) {
    const { version } = loadNewRuntime(code);
    if (apiVersion(version, 'GenesisBuilder') === undefined) {
      throw new ChainSpecError(
        `The runtime ${JSON.stringify(version.specName)} cannot build a genesis, as it has no GenesisBuilder API. Give a raw chain spec of it to --chain`,
      );
    }
    this.specName = version.specName;
    this.#code = code;
    this.#timeLimit = timeLimit;
  }

  presetNames(): string[] {
    const output = this.#callIfPresent(this.#newState(), 'preset_names', NO_INPUT);
    return output ? scale.vec(scale.str).decode(output) : [];
  }

  /** Its patch. */
  preset(name: string): JsonObject {
    const names = this.presetNames();
    const text = names.includes(name) ? this.#presetText(name) : undefined;
    if (text !== undefined)
      return fieldsOf(parseJson(text, `The preset ${JSON.stringify(name)}`, () => true));
    const offer = names.length > 0 ? `Give --preset one of: ${names.join(', ')}` : 'It has none';
    throw new ChainSpecError(`The runtime has no preset ${JSON.stringify(name)}. ${offer}`);
  }

  defaults(): JsonObject {
    const text =
      this.#presetText(undefined) ??
      scale.str.decode(this.#call(this.#newState(), 'create_default_config', NO_INPUT));
    return fieldsOf(parseJson(text, "The runtime's default genesis", () => true));
  }

  /** Refuses a pallet or a key that the runtime lacks, by its name. */
  withOverrides(patch: JsonObject, overrides: readonly Override[]): JsonObject {
    const defaults = overrides.length > 0 ? this.defaults() : {};
    let result = patch;
    for (const override of overrides) {
      const [pallet = '', key, inside] = override.steps;
      const flag = `--set ${override.steps.join('.')}`;
      refuseUnknown(flag, 'the runtime', pallet, defaults);
      if (key !== undefined) refuseUnknown(flag, pallet, key, fieldsOf(defaults[pallet]));
      // An edit within a value goes on from the whole of it.
      if (key !== undefined && inside !== undefined)
        result = fieldsOf(merged({ [pallet]: { [key]: fieldsOf(defaults[pallet])[key] ?? null } }, result));
      result = applyOverrides(result, [override]);
    }
    return result;
  }

  withDevStakers(patch: JsonObject, { validators, nominators }: DevStakers): JsonObject {
    if (!Object.hasOwn(fieldsOf(this.defaults().staking), 'devStakers'))
      refuse(
        '--dev-stakers',
        "the runtime's genesis has no staking.devStakers. List them with --set staking.stakers",
      );
    return fieldsOf(merged(patch, { staking: { devStakers: [validators, nominators] } }));
  }

  /** Gives the state by `bytesKey`, or by `childKey`. */
  build(patch: JsonObject, isWholeConfig: boolean): Map<string, Uint8Array> {
    const config = isWholeConfig ? patch : fieldsOf(merged(this.defaults(), patch));
    const keys = keysToDerive(config);
    if (keys >= MANY_KEYS) {
      log.info(
        `This genesis makes up ${keys} accounts, which may take minutes. For a quick start, give --dev-stakers 20,200`,
      );
    }
    const input = scale.str.encode(stringifyJson(config));
    const limit = BASE_LIMIT_MS + Math.ceil(input.length * LIMIT_MS_PER_BYTE + keys * LIMIT_MS_PER_KEY);
    const state = this.#newState();
    const built = BuildResult.decode(
      this.#callIfPresent(state, 'build_state', input, limit) ??
        this.#call(state, 'build_config', input, limit),
    );
    if (built.ok) return state;
    // The place is one in the merged text, which the user never sees.
    throw new ChainSpecError(`The genesis is refused: ${built.error.replace(/ at line \d+ column \d+/, '')}`);
  }

  #newState(): Map<string, Uint8Array> {
    return new Map([[bytesKey(CODE_KEY), this.#code]]);
  }

  #presetText(name: string | undefined): string | undefined {
    const output = this.#callIfPresent(this.#newState(), 'get_preset', MaybeText.encode(name));
    return output && MaybeText.decode(output);
  }

  /** The API's entry points were renamed in 2024, and kept their version. */
  #callIfPresent(state: Map<string, Uint8Array>, name: string, input: Uint8Array, limit?: number) {
    try {
      return this.#call(state, name, input, limit);
    } catch (error) {
      if (failedWith(error, 'RuntimeFailed') && NO_ENTRY_POINT.test(error.message)) return undefined;
      throw error;
    }
  }

  #call(state: Map<string, Uint8Array>, name: string, input: Uint8Array, limit = BASE_LIMIT_MS): Uint8Array {
    const timeLimit = this.#timeLimit ?? Math.min(limit, MAX_GENESIS_SECONDS * 1000);
    try {
      return callInMemory(state, `GenesisBuilder_${name}`, input, { timeLimit });
    } catch (error) {
      if (!failedWith(error, 'DeadlineExceeded')) throw error;
      throw new ChainSpecError(
        `The genesis was not built: ${error.message}. If the runtime does not loop, give it longer with --genesis-timeout`,
      );
    }
  }
}

function refuseUnknown(flag: string, owner: string, key: string, known: JsonObject): void {
  const names = Object.keys(known);
  if (names.includes(key)) return;
  const meant = closestName(key, names);
  const offer = meant ? `Did you mean ${meant}?` : `It has ${names.join(', ') || 'none'}`;
  refuse(flag, `${owner} has no genesis key ${JSON.stringify(key)}. ${offer}`);
}
