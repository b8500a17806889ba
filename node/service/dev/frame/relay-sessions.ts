// Eras on Asset Hub, where Loam plays the relay.
//
// Staking there has no sessions of its own. The relay reports the end of each of its sessions, with the points
// that validators earned. Some reports into an era, Staking plans the next one and holds an election, which takes
// many blocks. The relay then activates the winners in a later report, and that ends the era and pays it.
// Loam sends those reports as Root. All that it must remember is in the chain's state, so it follows a revert.
import { AccountId } from '../../../../primitives/block/index.ts';
import { bytesEqual, bytesKey, concatBytes } from '../../../../primitives/bytes.ts';
import type { StorageEdit } from '../../../../primitives/dev-controls.ts';
import { twox_64 } from '../../../../primitives/hash.ts';
import * as scale from '../../../../primitives/scale/index.ts';
import type { StateReader, StateView } from '../../../chain/state/types.ts';
import { multiBlock } from '../../family/elections.ts';
import { hasPallet, prefixOf, staking, storedValue } from '../../well-known.ts';
import type { Distance, Position } from '../advance.ts';
import { type ControlContext, repeat } from '../control.ts';
import { controlError } from '../errors.ts';
import type { Sealer } from '../sealer.ts';
import type { Outline } from './outline.ts';
import { proposeTask } from './scheduler.ts';

const { u32, u64 } = scale;

export const RELAY_CLIENT = 'StakingRcClient';
const RELAY_SLOT_MS = 6000;
const POINTS_PER_BLOCK = 20;
/** Staking caps an era's length, and Polkadot and Kusama set that cap at one and a half eras. */
const ERA_SHARE_OF_CAP = 2 / 3;
const USUAL_ERA_MS = 24 * 3_600_000;
/** The edit's own block, one for the miner's solution, and one to spare. */
const UNSIGNED_BLOCKS = 3;
/** Kusama's takes 440 in full. */
const MAX_ELECTION_BLOCKS = 20_000;
const SPARE_SESSIONS = 2;

const SessionReport = scale.struct({
  endIndex: u32,
  points: scale.vec(scale.tuple(AccountId, u32)),
  activation: scale.option(scale.tuple(u64, u32)),
  leftover: scale.bool,
});
const ActiveEra = scale.struct({ index: u32, start: scale.option(u64) });

const ACTIVE_ERA = prefixOf('Staking', 'ActiveEra');
const activeEra = storedValue('Staking', 'ActiveEra', ActiveEra);
/** Each era with its first session. */
const bondedEras = storedValue('Staking', 'BondedEras', scale.vec(scale.tuple(u32, u32)));
const lastEnded = storedValue(RELAY_CLIENT, 'LastSessionReportEndingIndex', u32);
const EXPOSURES = prefixOf('Staking', 'ErasStakersOverview');
const CANDIDATES = prefixOf('Staking', 'Validators');

export function isStakingWithRelay(state: StateReader): boolean {
  return hasPallet(state, RELAY_CLIENT) && activeEra(state) !== undefined;
}

const firstSession = (state: StateReader) => bondedEras(state)?.at(-1)?.[1] ?? 0;

/** The relay's session that is under way. */
export function relaySession(state: StateReader): number {
  return Math.max((lastEnded(state) ?? -1) + 1, firstSession(state));
}

export function electedIn(state: StateView, era: number): Uint8Array[] {
  const key = u32.encode(era);
  return Array.from(state.keys(concatBytes(EXPOSURES, twox_64(key), key)), (each) => each.slice(-32));
}

export function isStakingValidator(state: StateView, who: Uint8Array): boolean {
  if (state.get(concatBytes(CANDIDATES, twox_64(who), who))) return true;
  return electedIn(state, staking.activeEra(state) ?? 0).some((each) => bytesEqual(each, who));
}

class Relay {
  readonly #sealer: Sealer;
  readonly #outline: Outline;
  readonly #sessionsPerEra: number;
  /** How many sessions of an era have ended when Staking plans the next, unless it is forced to. */
  readonly #plansAfter: number;
  readonly #sessionMs: number;
  /** Since the last report. */
  #electionBlocks = 0;

  constructor(sealer: Sealer, outline: Outline) {
    this.#sealer = sealer;
    this.#outline = outline;
    this.#sessionsPerEra = Math.max(outline.constant('Staking', 'SessionsPerEra', u32) ?? 1, 1);
    this.#plansAfter = this.#sessionsPerEra - (outline.constant('Staking', 'PlanningEraOffset', u32) ?? 0);
    const cap = outline.constant('Staking', 'MaxEraDuration', u64);
    this.#sessionMs = Math.floor(
      (cap ? Number(cap) * ERA_SHARE_OF_CAP : USUAL_ERA_MS) / this.#sessionsPerEra,
    );
  }

  get head(): StateView {
    const { chain } = this.#sealer.node;
    return chain.state(chain.best.hash);
  }

  get position() {
    const { head } = this;
    return { era: staking.activeEra(head) ?? 0, session: relaySession(head) };
  }

  get #isPlanned(): boolean {
    return (staking.currentEra(this.head) ?? 0) > this.position.era;
  }

  /** Seals one block: the next of an election, which a real session leaves time for, or else a report. */
  step(): void {
    if ((multiBlock.phase(this.head) ?? 'Off') === 'Off') this.#report();
    else this.#elect();
  }

  /** Throws if more sessions would bring no era. */
  checkProgress(sessionsWaited: number): void {
    if (this.#isPlanned) return;
    // A waiting transaction might lift the ban.
    if (this.#sealer.node.pool.usage.ready.count === 0 && staking.forceEra(this.head) === 'ForceNone')
      throw this.#stuck('Staking.ForceEra is ForceNone');
    if (sessionsWaited > this.#sessionsPerEra + SPARE_SESSIONS)
      throw this.#stuck(`Staking has planned none in ${sessionsWaited} sessions`);
  }

  #stuck(cause: string): Error {
    return controlError(`No era can start after era ${this.position.era}: ${cause}`);
  }

  #elect(): void {
    const sealer = this.#sealer;
    const before = this.head;
    const phase = multiBlock.phase(before);
    if (phase === 'Emergency') throw this.#stuck('MultiBlockElection is in its Emergency phase');
    if (++this.#electionBlocks > MAX_ELECTION_BLOCKS)
      throw this.#stuck(`its election has not ended in ${MAX_ELECTION_BLOCKS} blocks`);
    // Hundreds of blocks wait for signed solutions and check them. Where nobody has offered one, they are skipped.
    const skips = phase === 'Signed' && !multiBlock.hasSignedSubmission(before);
    const edits = { removePrefixes: [], items: [multiBlock.unsignedFor(UNSIGNED_BLOCKS)] };
    const proposal = sealer.propose(sealer.nextClaim(), skips ? { edits } : {});
    proposal.fillFromPool();
    sealer.seal(proposal);
    if (
      phase === 'Unsigned' &&
      multiBlock.phase(this.head) !== 'Unsigned' &&
      !multiBlock.hasSolution(this.head)
    )
      throw this.#stuck(
        "the runtime's miner found no solution. It needs Staking.ValidatorCount candidates with stake behind them",
      );
  }

  /** The validators who are online share the relay's blocks evenly. */
  #points(era: number): [Uint8Array, number][] {
    const elected = electedIn(this.head, era);
    const blocks = Math.max(Math.floor(this.#sessionMs / RELAY_SLOT_MS / elected.length), 1);
    return elected
      .filter((who) => !this.#sealer.offline.has(bytesKey(who)))
      .map((who) => [who, blocks * POINTS_PER_BLOCK]);
  }

  #report(): void {
    const sealer = this.#sealer;
    const { head } = this;
    const { era, session } = this.position;
    const ended = session - firstSession(head);
    const activates = this.#isPlanned && (ended + 1 >= this.#sessionsPerEra || ended < this.#plansAfter);
    if (activates && electedIn(head, era + 1).length === 0) throw this.#stuck('its election had no winner');

    // Genesis begins its era in 1970, which would be paid as the longest era allowed.
    const stored = Number(activeEra(head)?.start ?? 0n);
    const next = sealer.nextClaim();
    const start = stored || next.timestamp;
    const edits: StorageEdit[] = stored
      ? []
      : [[ACTIVE_ERA, ActiveEra.encode({ index: era, start: BigInt(start) })]];
    const time = start + (ended + 1) * this.#sessionMs;
    const claim = time > next.timestamp ? sealer.nextClaim({ time }) : next;

    const index = this.#outline.call(RELAY_CLIENT, 'relay_session_report');
    if (!index || !this.#outline.call('Scheduler', 'schedule'))
      throw controlError(
        `To end a session Loam needs ${RELAY_CLIENT}.relay_session_report and the Scheduler pallet`,
      );
    const report = SessionReport.encode({
      endIndex: session,
      points: this.#points(era),
      activation: activates ? [BigInt(claim.timestamp), era + 1] : undefined,
      leftover: false,
    });
    const call = concatBytes(index, report);
    const { proposal } = proposeTask(sealer, this.#outline, claim, { origin: { type: 'Root' }, call, edits });
    if (lastEnded(proposal.state) !== session || (activates && staking.activeEra(proposal.state) === era))
      throw controlError(`The runtime did not take the relay's report of session ${session}`);
    proposal.fillFromPool();
    sealer.seal(proposal);
    this.#electionBlocks = 0;
  }
}

/** Every block that it seals is needed, so `sparse` changes nothing. */
export async function advanceAsRelay(
  context: ControlContext,
  { eras, sessions }: Distance,
): Promise<Position> {
  const { sealer } = context;
  const { chain } = sealer.node;
  const { outlineOf } = await import('./outline.ts');
  const relay = new Relay(sealer, outlineOf(chain.metadata(chain.best.hash)));
  const progress = () =>
    `Advancing: at #${chain.best.number}, session ${relay.position.session}, era ${relay.position.era}`;

  let since = relay.position;
  const eraGoal = since.era + eras;
  await repeat(context, {
    progress,
    done: () => relay.position.era >= eraGoal,
    step() {
      const now = relay.position;
      if (now.era !== since.era) since = now;
      relay.checkProgress(now.session - since.session);
      relay.step();
    },
  });
  const sessionGoal = relay.position.session + sessions;
  await repeat(context, {
    progress,
    done: () => relay.position.session >= sessionGoal,
    step: () => relay.step(),
  });
  return relay.position;
}
