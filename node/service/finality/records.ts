import { type Codec, ScaleError } from '../../../primitives/scale/index.ts';
import type { Chain } from '../../chain/blocks/types.ts';

/** Reads one of the records that GRANDPA keeps beside the chain. */
export function readRecord<T>(chain: Pick<Chain, 'getAux'>, key: string, codec: Codec<T>): T | undefined {
  const stored = chain.getAux(key);
  try {
    return stored && codec.decode(stored);
  } catch (error) {
    if (!(error instanceof ScaleError)) throw error;
    throw new Error(`The stored record ${key} is damaged: ${error.message}`, { cause: error });
  }
}
