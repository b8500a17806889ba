// What a valid chain spec may hold and a Loam node cannot honour. Commands that run nothing accept it all.
import { refuse } from '../../../chain-spec/json.ts';
import type { ChainInfo, ChainSpec, RawGenesis, RootGenesis } from '../../../chain-spec/types.ts';
import { bytesEqual, keyBytes, startsWith } from '../../../primitives/bytes.ts';
import { CODE_KEY } from '../../../primitives/code.ts';
import { CHILD_STORAGE } from '../../chain/state/child-keys.ts';

const RESERVED = keyBytes(CHILD_STORAGE);

const cannotRun = (path: string, reason: string) => refuse(`The chain spec cannot be run: ${path}`, reason);

/** Nothing for this release's runtime, or for a spec that holds no code. */
export function codeOf({ genesis }: ChainSpec): Uint8Array | undefined {
  if (genesis.kind === 'raw') return genesis.top.find(([key]) => bytesEqual(key, CODE_KEY))?.[1];
  return genesis.kind === 'plain' ? genesis.code : undefined;
}

/** A genesis that needs no building. */
export function givenGenesis(genesis: RawGenesis | RootGenesis): RawGenesis {
  if (genesis.kind === 'root') {
    return cannotRun(
      'genesis.stateRootHash',
      'a state root is enough only for a light client; a node needs the state',
    );
  }
  const { top } = genesis;
  if (top.some(([key]) => startsWith(key, RESERVED)))
    cannotRun('genesis.raw.top', 'keys under :child_storage: are kept for the roots of child tries');
  if (!top.some(([key]) => bytesEqual(key, CODE_KEY)))
    cannotRun('genesis.raw.top', 'there is no runtime under :code (0x3a636f6465)');
  return genesis;
}

export function refuseSubstitutes({ codeSubstitutes }: ChainInfo): void {
  if (codeSubstitutes?.length)
    cannotRun('codeSubstitutes', 'Loam runs only the code that the chain holds, and no substitute');
}
