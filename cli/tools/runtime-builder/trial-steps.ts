// Tries a runtime before any chain runs it: it must load and describe itself, and as an upgrade it must make
// the next block, migrations included, on a copy of the chain's state.
import { isJsonObject, parseJson, stringifyJson } from '../../../chain-spec/json.ts';
import { applyOverrides, parseOverride } from '../../../chain-spec/overrides.ts';
import type { Json, JsonObject } from '../../../chain-spec/types.ts';
import { callInMemory, runtimeInMemory } from '../../../node/chain/executor/in-memory.ts';
import { ExecutionError } from '../../../node/chain/executor/types.ts';
import { MapState } from '../../../node/chain/state/map-state.ts';
import { Overlay } from '../../../node/chain/state/overlay.ts';
import { defaultGenesisConfig } from '../../../node/service/genesis/genesis-builder.ts';
import { inherentProblem } from '../../../node/service/import/inherents.ts';
import { session, storedValue } from '../../../node/service/well-known.ts';
import {
  ApplyExtrinsicResult,
  BABE_INHERENT,
  Body,
  Header,
  InherentData,
  RuntimeVersion,
  TIMESTAMP_INHERENT,
} from '../../../primitives/block/index.ts';
import { bytesKey } from '../../../primitives/bytes.ts';
import { CODE_KEY, joinCode, splitCode } from '../../../primitives/code.ts';
import { babePreDigestItem } from '../../../primitives/consensus/babe.ts';
import * as scale from '../../../primitives/scale/index.ts';
import type { ChainCopy } from './state-copy.ts';

export interface TrialRequest {
  readonly code: Uint8Array;
  /** The chain that is to take it as an upgrade. */
  readonly chain?: ChainCopy;
  /** As `--set`. */
  readonly set?: readonly string[];
}

export interface TrialReport {
  readonly specName: string;
  readonly specVersion: number;
  /** For an upgrade, with its parameters. */
  readonly code: Uint8Array;
  /** What is wrong with the state after an upgrade: what it brought about, and what was so before. */
  readonly newProblems: readonly string[];
  readonly oldProblems: readonly string[];
}

type Storage = Map<string, Uint8Array>;

const NO_INPUT = new Uint8Array(0);
const KIT_FRAME = /runtime\/frame\/|loam-runtime-entry|at runtime\.js:/;
const CODE = bytesKey(CODE_KEY);
const currentSlot = storedValue('Babe', 'CurrentSlot', scale.u64);

const fieldsOf = (json: Json | undefined): JsonObject => (isJsonObject(json) ? json : {});

/** The whole new value of each parameter that `--set` touches. */
async function changedParameters(
  bundle: Uint8Array,
  present: string,
  set: readonly string[],
): Promise<JsonObject> {
  if (set.length === 0) return {};
  const overrides = set.map(parseOverride);
  const defaults = fieldsOf(parseJson(defaultGenesisConfig(bundle)));
  const onChain = fieldsOf(parseJson(present));
  const touched: JsonObject = {};
  for (const { steps } of overrides) {
    const [pallet = '', key = '', inside] = steps;
    const whole = fieldsOf(onChain[pallet])[key] ?? fieldsOf(defaults[pallet])[key];
    if (inside !== undefined && whole !== undefined)
      touched[pallet] = { ...fieldsOf(touched[pallet]), [key]: whole };
  }
  const { resolveDevUris } = await import('../../../chain-spec/dev-uris.ts');
  return resolveDevUris(applyOverrides(touched, overrides));
}

async function withParameters(
  code: Uint8Array,
  chain: ChainCopy,
  set: readonly string[],
): Promise<Uint8Array> {
  const { bundle, parameters } = splitCode(code);
  const present = splitCode(chain.storage.get(CODE) ?? NO_INPUT).parameters ?? '{}';
  const change = (from: string, changes: string) => {
    const input = scale.tuple(scale.str, scale.str).encode([from, changes]);
    const output = callInMemory(new Map([[CODE, bundle]]), 'UpgradeTrial_change_parameters', input);
    const trailer = scale.result(scale.str, scale.str).decode(output);
    if (!trailer.ok) throw new Error(`The parameters are refused: ${trailer.error}`);
    return trailer.value;
  };
  const start = parameters === undefined ? present : change(present, parameters);
  return joinCode(bundle, change(start, stringifyJson(await changedParameters(bundle, start, set))));
}

/** A block in the slot after the copy's, with its inherents and no transaction. */
function runNextBlock({ storage, hash, number }: ChainCopy): void {
  const state = { get: (key: Uint8Array) => storage.get(bytesKey(key)) };
  const slotMillis = new scale.Reader(callInMemory(storage, 'BabeApi_configuration', NO_INPUT)).u64();
  const slot = (currentSlot(state) || BigInt(Date.now()) / slotMillis) + 1n;
  let author = 0;
  for (const index of session.disabled(state) ?? []) if (index === author) author++;

  const blank = new Uint8Array(32);
  const digest = [babePreDigestItem(author, slot)];
  const header = { parentHash: hash, number: number + 1, stateRoot: blank, extrinsicsRoot: blank, digest };
  const parent = new MapState(new Map(storage));
  callInMemory(storage, 'Core_initialize_block', Header.encode(header));
  const data = InherentData.encode({
    data: [
      [BABE_INHERENT, scale.u64.encode(slot)],
      [TIMESTAMP_INHERENT, scale.u64.encode(slot * slotMillis)],
    ],
  });
  const extrinsics = Body.decode(callInMemory(storage, 'BlockBuilder_inherent_extrinsics', data));
  for (const inherent of extrinsics) {
    const applied = ApplyExtrinsicResult.decode(
      callInMemory(storage, 'BlockBuilder_apply_extrinsic', inherent),
    );
    if (!applied.ok) throw new Error(`The next block's inherent is refused as ${applied.error.value.type}`);
  }
  callInMemory(storage, 'BlockBuilder_finalize_block', NO_INPUT);

  const runtime = runtimeInMemory(parent);
  if (!runtime.checksInherents) return;
  const onParent = (name: string, input: Uint8Array) => runtime.call(new Overlay(parent), name, input);
  const problem = inherentProblem(onParent, Number(slotMillis), { header, extrinsics });
  if (problem !== undefined) throw new Error(`The next block would be refused for its inherents: ${problem}`);
}

/** The message, and the frames of pallets. */
export function explain(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const stack = error instanceof ExecutionError ? error.runtimeStack : undefined;
  const frames = stack?.split('\n').filter((line) => /^\s+at /.test(line) && !KIT_FRAME.test(line)) ?? [];
  return [error.message, ...frames].join('\n');
}

function stateProblems(storage: Storage): string[] {
  return scale.vec(scale.str).decode(callInMemory(storage, 'UpgradeTrial_state_problems', NO_INPUT));
}

export async function runTrial({ code: given, chain, set = [] }: TrialRequest): Promise<TrialReport> {
  const alone: Storage = new Map([[CODE, splitCode(given).bundle]]);
  const { specName, specVersion } = RuntimeVersion.decode(callInMemory(alone, 'Core_version', NO_INPUT));
  callInMemory(alone, 'Metadata_metadata', NO_INPUT);
  if (!chain) return { specName, specVersion, code: given, newProblems: [], oldProblems: [] };

  if (specName !== chain.specName) {
    throw new Error(
      `The runtime's spec_name is ${JSON.stringify(specName)}, and the chain's is ${JSON.stringify(chain.specName)}`,
    );
  }
  if (specVersion <= chain.specVersion) {
    throw new Error(
      `The runtime's spec_version is ${specVersion}, and must be above the chain's ${chain.specVersion}`,
    );
  }
  const code = await withParameters(given, chain, set);
  const before = new Map(chain.storage);
  chain.storage.set(CODE, code);
  runNextBlock(chain);
  const problems = stateProblems(chain.storage);
  const oldProblems =
    problems.length > 0 ? stateProblems(before).filter((old) => problems.includes(old)) : [];
  const newProblems = problems.filter((problem) => !oldProblems.includes(problem));
  return { specName, specVersion, code, newProblems, oldProblems };
}
