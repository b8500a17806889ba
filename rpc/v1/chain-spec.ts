import { toHex } from '../../primitives/hex.ts';
import type { Backend } from '../backend.ts';
import { type MethodGroup, method } from '../method.ts';

export function chainSpecMethods({ info, chain }: Backend): MethodGroup {
  return {
    chainSpec_v1_chainName: method({ params: {}, run: () => info.chainName }),
    chainSpec_v1_genesisHash: method({ params: {}, run: () => toHex(chain.genesis.hash) }),
    chainSpec_v1_properties: method({ params: {}, run: () => info.properties }),
  };
}
