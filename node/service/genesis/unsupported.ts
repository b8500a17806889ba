// What a valid chain spec may hold and a Loam node cannot honour. Commands that run nothing accept it all.
import { refuse } from '../../../chain-spec/json.ts';
import type { ChainSpec, RawGenesis, RawStorage, RootGenesis } from '../../../chain-spec/types.ts';
import { bytesEqual, keyBytes, startsWith } from '../../../primitives/bytes.ts';
import { CODE_KEY } from '../../../primitives/code.ts';
import { fromHex } from '../../../primitives/hex.ts';

const CHILD_STORAGE = keyBytes(':child_storage:');

/** How Wasm begins, and how Substrate marks it once it is compressed. */
const WASM_PREFIXES = ['0x0061736d', '0x52bc537646db8e05'].map(fromHex);

const cannotRun = (path: string, reason: string) => refuse(`The chain spec cannot be run: ${path}`, reason);

export function refuseWasm(code: Uint8Array | undefined): void {
  if (code && WASM_PREFIXES.some((prefix) => startsWith(code, prefix)))
    cannotRun('genesis', "its runtime is Wasm, and Loam's runtimes are JavaScript");
}

/** The state of a genesis that needs no building. */
export function givenStorage(genesis: RawGenesis | RootGenesis): RawStorage {
  if (genesis.kind === 'root') {
    return cannotRun(
      'genesis.stateRootHash',
      'a state root is enough only for a light client; a node needs the state',
    );
  }
  const { top, childrenDefault = [] } = genesis;
  if (childrenDefault.some(([, storage]) => storage.length > 0))
    cannotRun('genesis.raw.childrenDefault', 'Loam has no child tries');
  if (top.some(([key]) => startsWith(key, CHILD_STORAGE)))
    cannotRun('genesis.raw.top', 'keys under :child_storage: are kept for the roots of child tries');
  const code = top.find(([key]) => bytesEqual(key, CODE_KEY))?.[1];
  if (!code) cannotRun('genesis.raw.top', 'there is no runtime under :code (0x3a636f6465)');
  refuseWasm(code);
  return top;
}

/** Throws before a node has made any folder for the chain. */
export function refuseUnsupported({ codeSubstitutes, genesis }: ChainSpec): void {
  if (genesis.kind === 'plain') refuseWasm(genesis.code);
  else givenStorage(genesis);
  if (codeSubstitutes?.length)
    cannotRun('codeSubstitutes', 'Loam runs only the code that the chain holds, and no substitute');
}
