// From `--chain` and the flags that edit a genesis, to a chain spec.
import fs from 'node:fs';
import { isJsonObject, parseJson } from '../../../chain-spec/json.ts';
import { applyOverrides, parseOverride } from '../../../chain-spec/overrides.ts';
import { PRESET_NAMES, presetNamed } from '../../../chain-spec/presets.ts';
import { type ChainSpec, ChainSpecError, type Json, type JsonObject } from '../../../chain-spec/types.ts';
import { isWasm } from '../../chain/executor/wasm/blob.ts';
import { builtInRuntime } from '../../support/assets.ts';
import { logger } from '../../support/log.ts';
import { readTextFile } from '../../support/text-file.ts';
import type { ChainChoice } from '../config.ts';
import { FrameGenesis } from './frame-genesis.ts';
import { defaultGenesisConfig } from './genesis-builder.ts';

const log = logger('node');

export function isPreset(chain: string): boolean {
  return PRESET_NAMES.includes(chain);
}

/** Whether the genesis is that of one of Loam's presets. A Wasm runtime takes only the preset's folder. */
export function choosesPreset({ chain, runtime }: ChainChoice): boolean {
  return isPreset(chain) && !(runtime && isWasm(runtime));
}

/** The preset or file as it stands. */
export async function readSpec(chain: string): Promise<ChainSpec> {
  const preset = presetNamed(chain);
  if (preset) return preset;
  const name = JSON.stringify(chain);
  if (!fs.existsSync(chain)) {
    throw new ChainSpecError(`--chain ${name} is neither a preset (${PRESET_NAMES.join(', ')}) nor a file`);
  }
  const text = readTextFile(chain);
  const { parseChainSpec } = await import('../../../chain-spec/read.ts');
  try {
    return parseChainSpec(text, (doubt) => log.warn(`Chain spec ${name}: ${doubt}`));
  } catch (error) {
    throw error instanceof ChainSpecError
      ? new ChainSpecError(`Chain spec ${name}: ${error.message}`)
      : error;
  }
}

/** As `readSpec`, or the spec of one of a Wasm runtime's own presets. */
export async function chosenSpec(choice: ChainChoice): Promise<ChainSpec> {
  const { chain, runtime: code, preset } = choice;
  if (!code || !isPreset(chain) || choosesPreset(choice)) {
    if (preset === undefined) return readSpec(chain);
    throw new ChainSpecError(
      isPreset(chain)
        ? '--preset names a preset of a Wasm runtime: give its file to --runtime'
        : '--preset and a chain spec both give a genesis: leave one of them out',
    );
  }
  const spec = await readSpec(chain);
  const builder = new FrameGenesis(code, choice.genesisTimeLimit);
  // These are the SDK's names. A runtime with no preset at all begins with its defaults.
  const usual = spec.chainType === 'Development' ? 'development' : 'local_testnet';
  const name = preset ?? (builder.presetNames().length > 0 ? usual : undefined);
  return {
    ...spec,
    name: name === undefined ? builder.specName : `${builder.specName} ${name}`,
    properties: {},
    genesis: { kind: 'plain', code, patch: name === undefined ? {} : builder.preset(name) },
  };
}

function keysIn(known: Json | undefined, object: JsonObject): [string, Json][] {
  return Object.entries(object).filter(([key]) => isJsonObject(known) && Object.hasOwn(known, key));
}

/** Drops what the runtime has no use for: it may lack a pallet, or have an older one or its own by that name. */
function forPalletsOf(code: Uint8Array, patch: JsonObject): JsonObject {
  const defaults = parseJson(defaultGenesisConfig(code));
  const sections = keysIn(defaults, patch).map(([pallet, section]) => {
    const known = isJsonObject(defaults) ? defaults[pallet] : undefined;
    return [pallet, isJsonObject(section) ? Object.fromEntries(keysIn(known, section)) : section];
  });
  return Object.fromEntries(sections);
}

async function editFramePatch(code: Uint8Array, patch: JsonObject, choice: ChainChoice): Promise<JsonObject> {
  const { resolveDevUris } = await import('../../../chain-spec/dev-uris.ts');
  const builder = new FrameGenesis(code, choice.genesisTimeLimit);
  const edited = resolveDevUris(builder.withOverrides(patch, choice.set.map(parseOverride)));
  return choice.devStakers ? builder.withDevStakers(edited, choice.devStakers) : edited;
}

/** Applies the flags to a spec. A plain result has its code, and addresses in place of dev URIs. */
export async function editSpec(spec: ChainSpec, choice: ChainChoice): Promise<ChainSpec> {
  const { chain, set, devStakers, runtime } = choice;
  if (spec.genesis.kind !== 'plain') {
    const flag = (set.length > 0 && '--set') || (devStakers && '--dev-stakers') || (runtime && '--runtime');
    if (!flag) return spec;
    throw new ChainSpecError(
      `${flag} edits a preset or a plain chain spec, and ${JSON.stringify(chain)} is raw`,
    );
  }
  let { patch } = spec.genesis;
  const code = runtime ?? spec.genesis.code ?? builtInRuntime();
  if (isWasm(code))
    return { ...spec, genesis: { ...spec.genesis, code, patch: await editFramePatch(code, patch, choice) } };
  if (runtime && isPreset(chain)) patch = forPalletsOf(runtime, patch);
  patch = applyOverrides(patch, set.map(parseOverride));
  // The presets hold no dev URI, so that a plain start need not look for any.
  if (set.length > 0 || !isPreset(chain))
    patch = (await import('../../../chain-spec/dev-uris.ts')).resolveDevUris(patch);
  if (devStakers)
    patch = (await import('../../../chain-spec/dev-stakers.ts')).addDevStakers(patch, devStakers);
  return { ...spec, genesis: { ...spec.genesis, code, patch } };
}
