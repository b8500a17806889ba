// How an era passes on Loam's own runtime, which elects within a block.
import { CODE_KEY, splitCode } from '../../../primitives/code.ts';
import * as scale from '../../../primitives/scale/index.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import type { StateReader } from '../../chain/state/types.ts';
import { session, staking } from '../well-known.ts';
import type { Eras } from './advance.ts';

async function readSessionsPerEra(chain: Chain): Promise<number> {
  const { hash } = chain.best;
  const { parameters = '{}' } = splitCode(chain.state(hash).get(CODE_KEY) ?? new Uint8Array());
  const given = JSON.parse(parameters).staking?.sessionsPerEra;
  if (given !== undefined) return Number(given);
  // The runtime's default shows only in its metadata, which is slow to load.
  const { RuntimeTypes } = await import('../../support/runtime-types.ts');
  return Number(
    new RuntimeTypes(scale.bytes.decode(chain.metadata(hash))).constant('Staking', 'SessionsPerEra'),
  );
}

/** Whether the block that led from `before` to `after` opened a session and failed to elect in it. */
function electionFailed(before: StateReader, after: StateReader, sessionsPerEra: number): boolean {
  const planned = staking.currentEra(after) ?? 0;
  if (planned > (staking.activeEra(after) ?? 0)) return false;
  const forcing = staking.forceEra(before) ?? 'NotForcing';
  if (forcing !== 'NotForcing') return forcing !== 'ForceNone';
  const start = staking.eraStartSession(after, scale.u32.encode(planned)) ?? 0;
  return (session.index(after) ?? 0) + 1 - start >= sessionsPerEra;
}

export function palletEras(chain: Chain): Eras {
  return {
    eraOf: (state) => staking.activeEra(state) ?? null,
    closingSlots: 1,
    authorsEachSession: false,
    async watch() {
      const sessionsPerEra = await readSessionsPerEra(chain);
      return (before, after) =>
        electionFailed(before, after, sessionsPerEra)
          ? `the election in block #${chain.best.number} failed. It needs Staking.MinimumValidatorCount candidates, and a winner with session keys`
          : undefined;
    },
  };
}
