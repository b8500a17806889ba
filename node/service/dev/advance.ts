// Seals up to the first block of a later era or session.
import { bytesKey } from '../../../primitives/bytes.ts';
import type { StateReader } from '../../chain/state/types.ts';
import { Claims } from '../authoring/claims.ts';
import type { Claim } from '../authoring/types.ts';
import { session, staking } from '../well-known.ts';
import { type Awaitable, type ControlContext, repeat } from './control.ts';
import { controlError } from './errors.ts';
import type { Sealer } from './sealer.ts';

/** Over a week of blocks. It stops a chain whose sessions never end. */
const MAX_SESSION_BLOCKS = 200_000;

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

/** Takes the states around a block that opened a session, and gives the reason if no era can follow. */
type ElectionCheck = (before: StateReader, after: StateReader) => Awaitable<string | undefined>;

/** What differs between the runtimes whose eras follow from their own sessions. */
export interface Eras {
  eraOf(state: StateReader): number | null;
  /** How many of a session's last usable slots a sparse run must seal. */
  readonly closingSlots: number;
  /** Whether a sparse run must give each validator a block in every session, and not only in every era. */
  readonly authorsEachSession: boolean;
  /** Asked once, before any era is passed. */
  watch(): Awaitable<ElectionCheck>;
}

/**
 * The next block of a sparse run: in a session, the slot of a validator that has no points in this era
 * yet, or else one of the last usable ones. An era's pot is measured up to its last block.
 */
function sparseClaim(sealer: Sealer, authors: ReadonlySet<string>, closingSlots: number): Claim {
  const next = sealer.nextClaim();
  const claims = sealer.claims();
  // Only BABE ends a session by its slots.
  if (!(claims instanceof Claims)) return next;
  const epoch = claims.epochOf(next.slot);
  if (epoch.startSlot > claims.parentSlot) return next;
  const end = epoch.startSlot + epoch.duration;
  const closing: Claim[] = [];
  for (let slot = end - 1n; slot >= next.slot && closing.length < closingSlots; slot--) {
    const claim = claims.at(slot);
    if (claim) closing.push(claim);
  }
  const latest = closing.at(-1) ?? next;
  if (claims.usableKeys(epoch).some((key) => !authors.has(bytesKey(key)))) {
    for (let slot = next.slot; slot < latest.slot; slot++) {
      const claim = claims.at(slot);
      if (claim && !authors.has(bytesKey(claim.key))) return claim;
    }
  }
  return latest.slot > next.slot ? latest : next;
}

export async function advance(
  context: ControlContext,
  { eras, sessions, sparse }: Distance,
  rules: Eras,
): Promise<Position> {
  const { sealer } = context;
  const { chain, pool } = sealer.node;
  const head = () => chain.state(chain.best.hash);
  const authors = new Set<string>();
  const position = () => ({ era: rules.eraOf(head()), session: session.index(head()) ?? 0 });
  let at: Position = position();
  let sessionBlocks = 0;

  function step(): void {
    const claim = sparse ? sparseClaim(sealer, authors, rules.closingSlots) : sealer.nextClaim();
    sealer.sealFromPool(claim);
    const before = at;
    at = position();
    const isNewSession = at.session !== before.session;
    if (at.era !== before.era || (isNewSession && rules.authorsEachSession)) authors.clear();
    authors.add(bytesKey(claim.key));
    sessionBlocks = isNewSession ? 0 : sessionBlocks + 1;
    if (sessionBlocks >= MAX_SESSION_BLOCKS)
      throw controlError(`Session ${at.session} has not ended in ${MAX_SESSION_BLOCKS} blocks`);
  }

  const progress = () => `Advancing: at #${chain.best.number}, session ${at.session}, era ${at.era}`;

  if (eras > 0) {
    if (at.era === null) throw controlError('No era can start: this chain has no active staking era');
    const goal = at.era + eras;
    const check = await rules.watch();
    const stuck = (cause: string) =>
      controlError(`No era can start after era ${staking.currentEra(head()) ?? 0}: ${cause}`);
    await repeat(context, {
      progress,
      done: () => (at.era ?? goal) >= goal,
      async step() {
        const [before, sessionBefore] = [head(), at.session];
        // A waiting transaction might lift the ban.
        const banned = pool.usage.ready.count === 0 && staking.forceEra(before) === 'ForceNone';
        if (banned && (staking.currentEra(before) ?? 0) < goal) throw stuck('Staking.ForceEra is ForceNone');
        step();
        if (at.session === sessionBefore || (at.era ?? goal) >= goal) return;
        const failure = await check(before, head());
        if (failure) throw stuck(failure);
      },
    });
  }
  const goal = at.session + sessions;
  await repeat(context, { progress, step, done: () => at.session >= goal });
  return at;
}
