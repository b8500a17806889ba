// The runtime's GenesisBuilder API, run over a state that holds only its code.
import { stringifyJson } from '../../../chain-spec/json.ts';
import { type ChainSpec, ChainSpecError, type RawStorage } from '../../../chain-spec/types.ts';
import { bytesKey, keyBytes } from '../../../primitives/bytes.ts';
import { CODE_KEY } from '../../../primitives/code.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { callInMemory } from '../../chain/executor/in-memory.ts';
import { builtInRuntime } from '../../support/assets.ts';
import { givenStorage, refuseWasm } from './unsupported.ts';

const MaybeText = scale.option(scale.str);
const BuildResult = scale.result(scale.unit, scale.str);

const stateWith = (code: Uint8Array) => new Map([[bytesKey(CODE_KEY), code]]);

/** JSON with a key for each pallet that has a genesis. */
export function defaultGenesisConfig(code: Uint8Array): string {
  const output = callInMemory(stateWith(code), 'GenesisBuilder_get_preset', MaybeText.encode(undefined));
  return MaybeText.decode(output) ?? '{}';
}

export function genesisStorage({ genesis }: ChainSpec): RawStorage {
  if (genesis.kind !== 'plain') return givenStorage(genesis);
  refuseWasm(genesis.code);
  const state = stateWith(genesis.code ?? builtInRuntime());
  const config = scale.str.encode(stringifyJson(genesis.patch));
  const built = BuildResult.decode(callInMemory(state, 'GenesisBuilder_build_state', config));
  if (!built.ok) throw new ChainSpecError(`The genesis is refused: ${built.error}`);
  return Array.from(state, ([key, value]) => [keyBytes(key), value]);
}
