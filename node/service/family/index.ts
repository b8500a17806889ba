// Tells which family a chain belongs to, once, as it is opened.
import { CODE_KEY } from '../../../primitives/code.ts';
import { isWasm } from '../../chain/executor/wasm/blob.ts';
import type { OpenedChain } from '../genesis/open-chain.ts';
import { Babe } from '../import/babe.ts';
import { enforceInherents } from '../import/inherents.ts';
import { Keystore } from '../keystore/index.ts';
import { loamFamily } from './loam.ts';
import type { Family } from './types.ts';

/** From then on the chain checks the header of each block. A caller that authors none needs no keystore. */
export async function openFamily(opened: OpenedChain, keystore = new Keystore()): Promise<Family> {
  const { chain, devControls } = opened;
  const code = chain.state(chain.best.hash).get(CODE_KEY);
  if (code && isWasm(code)) return (await import('./frame.ts')).frameFamily(opened, keystore);
  const babe = new Babe(chain, { devControls });
  enforceInherents(chain, babe);
  return loamFamily(chain, keystore, babe);
}
