// Seals up to the first block of a later era or session.
import { bytesKey } from '../../../primitives/bytes.ts';
import { CODE_KEY, splitCode } from '../../../primitives/code.ts';
import * as scale from '../../../primitives/scale/index.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import type { StateReader } from '../../chain/state/types.ts';
import { Claims } from '../authoring/claims.ts';
import type { Claim } from '../authoring/types.ts';
import { session, staking } from '../well-known.ts';
import { type ControlContext, repeat } from './control.ts';
import { controlError } from './errors.ts';
import type { Sealer } from './sealer.ts';

export interface Distance {
  readonly eras: number;
  readonly sessions: number;
  readonly sparse: boolean;
}

export interface Position {
  /** Null in a runtime without staking. */
  readonly era: number | null;
  readonly session: number;
}

function positionOf(state: StateReader): Position {
  return { era: staking.activeEra(state) ?? null, session: session.index(state) ?? 0 };
}

/**
 * The next block of a sparse run: in a session, the slot of a validator that has no points in this era
 * yet, or else the last usable one. An era's pot is measured up to its last block.
 */
function sparseClaim(sealer: Sealer, authors: ReadonlySet<string>): Claim {
  const next = sealer.nextClaim();
  const claims = sealer.claims();
  // Only BABE ends a session by its slots.
  if (!(claims instanceof Claims)) return next;
  const epoch = claims.epochOf(next.slot);
  if (epoch.startSlot > claims.parentSlot) return next;
  const end = epoch.startSlot + epoch.duration;
  if (claims.usableKeys(epoch).some((key) => !authors.has(bytesKey(key)))) {
    for (let slot = next.slot; slot < end; slot++) {
      const claim = claims.at(slot);
      if (claim && !authors.has(bytesKey(claim.key))) return claim;
    }
  }
  for (let slot = end - 1n; slot > next.slot; slot--) {
    const claim = claims.at(slot);
    if (claim) return claim;
  }
  return next;
}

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

export async function advance(
  context: ControlContext,
  { eras, sessions, sparse }: Distance,
): Promise<Position> {
  const { sealer } = context;
  const { chain, pool } = sealer.node;
  const head = () => chain.state(chain.best.hash);
  const authors = new Set<string>();
  let at = positionOf(head());

  function step(): void {
    const claim = sparse ? sparseClaim(sealer, authors) : sealer.nextClaim();
    sealer.sealFromPool(claim);
    const { era } = at;
    at = positionOf(head());
    if (at.era !== era) authors.clear();
    authors.add(bytesKey(claim.key));
  }

  const progress = () => `Advancing: at #${chain.best.number}, session ${at.session}, era ${at.era}`;

  if (eras > 0) {
    if (at.era === null) throw controlError('No era can start: this chain has no active staking era');
    const goal = at.era + eras;
    const sessionsPerEra = await readSessionsPerEra(chain);
    const stuck = (cause: string) =>
      controlError(`No era can start after era ${staking.currentEra(head())}: ${cause}`);
    await repeat(context, {
      progress,
      done: () => (at.era ?? goal) >= goal,
      step() {
        const [before, sessionBefore] = [head(), at.session];
        // A waiting transaction might lift the ban.
        const banned = pool.usage.ready.count === 0 && staking.forceEra(before) === 'ForceNone';
        if (banned && (staking.currentEra(before) ?? 0) < goal) throw stuck('Staking.ForceEra is ForceNone');
        step();
        if (
          at.session === sessionBefore ||
          (at.era ?? goal) >= goal ||
          !electionFailed(before, head(), sessionsPerEra)
        )
          return;
        throw stuck(
          `the election in block #${chain.best.number} failed. It needs Staking.MinimumValidatorCount candidates, and a winner with session keys`,
        );
      },
    });
  }
  const goal = at.session + sessions;
  await repeat(context, { progress, step, done: () => at.session >= goal });
  return at;
}
