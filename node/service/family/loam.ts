// The family of Loam's own runtime, and of those that are built with its pallet kit.
import type { Chain } from '../../chain/blocks/types.ts';
import { palletSteering } from '../dev/steering.ts';
import type { Babe } from '../import/babe.ts';
import type { Keystore } from '../keystore/index.ts';
import { babeEngine, slotInherent } from './babe.ts';
import { plainQueries } from './queries.ts';
import type { Family } from './types.ts';

export function loamFamily(chain: Chain, keystore: Keystore, babe: Babe): Family {
  return {
    description: 'a Loam chain',
    engine: babeEngine(chain, keystore, babe),
    queries: plainQueries(chain),
    inherents: (claim) => [slotInherent(claim)],
    steering: palletSteering,
  };
}
