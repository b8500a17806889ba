// How an era passes on a FRAME chain that holds its own staking, and how to tell that it never will.
import * as scale from '../../../../primitives/scale/index.ts';
import type { Chain } from '../../../chain/blocks/types.ts';
import type { StateReader } from '../../../chain/state/types.ts';
import { multiPhase } from '../../family/elections.ts';
import { hasPallet, session, staking, storedValue } from '../../well-known.ts';
import type { Eras } from '../advance.ts';
import { controlError } from '../errors.ts';

/** The unsigned phase opens in one of these blocks, and a later one takes the miner's solution. */
const ELECTION_SLOTS = 4;
/** Polkadot's. Only an era that outlasts it is worth reading the metadata for. */
const USUAL_SESSIONS_PER_ERA = 6;
/** Winners wait for a session before they serve. */
const SPARE_SESSIONS = 2;

const assetHubMode = storedValue(
  'StakingAhClient',
  'Mode',
  scale.plainEnum(['Passive', 'Buffered', 'Active']),
);

export function refuseMovedStaking(state: StateReader): void {
  const mode = assetHubMode(state) ?? 'Passive';
  if (mode === 'Passive') return;
  throw controlError(
    `This relay chain has left staking to its Asset Hub (StakingAhClient.Mode is ${mode}). Run Asset Hub's runtime`,
  );
}

async function readSessionsPerEra(chain: Chain): Promise<number> {
  const { RuntimeTypes } = await import('../../../support/runtime-types.ts');
  const types = new RuntimeTypes(scale.bytes.decode(chain.metadata(chain.best.hash)));
  return Number(types.constant('Staking', 'SessionsPerEra'));
}

function emergencyIn(state: StateReader): string | undefined {
  const hasWinners = (staking.currentEra(state) ?? 0) > (staking.activeEra(state) ?? 0);
  if (hasWinners || multiPhase.phase(state) !== 'Emergency') return undefined;
  return `an election has failed, and ${multiPhase.pallet} is in its Emergency phase. It needs enough candidates, and blocks in its unsigned phase, which a jump in time skips. Revert, or dispatch its governanceFallback as root`;
}

export function frameEras(chain: Chain): Eras {
  const head = chain.state(chain.best.hash);
  const hasStaking = hasPallet(head, 'Staking');
  // In 2019 an era began as it was elected, and there was no other kind.
  const eraOf = (state: StateReader) =>
    staking.activeEra(state) ?? staking.currentEra(state) ?? (hasStaking ? 0 : null);
  return {
    eraOf,
    closingSlots: hasPallet(head, multiPhase.pallet) ? ELECTION_SLOTS : 1,
    // It reports as offline whoever makes no block in a session, since nobody sends heartbeats.
    authorsEachSession: hasPallet(head, 'ImOnline'),
    watch() {
      refuseMovedStaking(head);
      let since = { era: eraOf(head), session: session.index(head) ?? 0 };
      return async (_, state) => {
        const now = { era: eraOf(state), session: session.index(state) ?? 0 };
        if (now.era !== since.era) since = now;
        const sessions = now.session - since.session;
        const isOverdue =
          sessions > USUAL_SESSIONS_PER_ERA + SPARE_SESSIONS &&
          sessions > (await readSessionsPerEra(chain)) + SPARE_SESSIONS;
        const overdue = `${sessions} sessions have passed with no election won. It needs Staking.MinimumValidatorCount candidates`;
        return emergencyIn(state) ?? (isOverdue ? overdue : undefined);
      };
    },
  };
}
