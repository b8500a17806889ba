// The runtime's GenesisBuilder API, run over a state that holds only its code.
import { stringifyJson } from '../../../chain-spec/json.ts';
import {
  type ChainSpec,
  ChainSpecError,
  type RawGenesis,
  type RawStorage,
} from '../../../chain-spec/types.ts';
import { bytesKey } from '../../../primitives/bytes.ts';
import { CODE_KEY } from '../../../primitives/code.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { callInMemory } from '../../chain/executor/in-memory.ts';
import { isWasm } from '../../chain/executor/wasm/blob.ts';
import { builtInRuntime } from '../../support/assets.ts';
import { FrameGenesis } from './frame-genesis.ts';
import { rawGenesisOfMap } from './raw-state.ts';
import { givenGenesis } from './unsupported.ts';

const MaybeText = scale.option(scale.str);
const BuildResult = scale.result(scale.unit, scale.str);

const stateWith = (code: Uint8Array) => new Map([[bytesKey(CODE_KEY), code]]);

/** JSON with a key for each pallet that has a genesis. */
export function defaultGenesisConfig(code: Uint8Array): string {
  if (isWasm(code)) return stringifyJson(new FrameGenesis(code, undefined).defaults());
  const output = callInMemory(stateWith(code), 'GenesisBuilder_get_preset', MaybeText.encode(undefined));
  return MaybeText.decode(output) ?? '{}';
}

/** `timeLimit` is as in `ChainChoice`. */
export function rawGenesis({ genesis }: ChainSpec, timeLimit?: number): RawGenesis {
  if (genesis.kind !== 'plain') return givenGenesis(genesis);
  const { code = builtInRuntime(), patch, isWholeConfig = false } = genesis;
  if (isWasm(code)) return rawGenesisOfMap(new FrameGenesis(code, timeLimit).build(patch, isWholeConfig));
  const state = stateWith(code);
  const config = scale.str.encode(stringifyJson(patch));
  const built = BuildResult.decode(callInMemory(state, 'GenesisBuilder_build_state', config));
  if (!built.ok) throw new ChainSpecError(`The genesis is refused: ${built.error}`);
  return rawGenesisOfMap(state);
}

/** For a runtime that has no child tries. */
export function genesisStorage(spec: ChainSpec): RawStorage {
  return rawGenesis(spec).top;
}
