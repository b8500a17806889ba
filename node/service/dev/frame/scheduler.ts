// Runs a call under any origin, by writing it into the scheduler's agenda as a block begins.
//
// The task goes after those that are already due, which so keep their addresses. A call too long to stand in
// the task goes to the Preimage pallet as a requested preimage, which the scheduler removes after use.
// A block in which the scheduler leaves the task undone is never sealed.
import { bytesEqual, concatBytes } from '../../../../primitives/bytes.ts';
import type { DevOrigin, StorageEdit } from '../../../../primitives/dev-controls.ts';
import { blake2_256, twox_64 } from '../../../../primitives/hash.ts';
import * as scale from '../../../../primitives/scale/index.ts';
import type { StateReader } from '../../../chain/state/types.ts';
import type { Proposal } from '../../authoring/proposer.ts';
import type { Claim } from '../../authoring/types.ts';
import { lastRelayNumber, parachainId } from '../../family/mock-relay.ts';
import { prefixOf, storedValue } from '../../well-known.ts';
import { controlError } from '../errors.ts';
import type { Sealer } from '../sealer.ts';
import type { Outline } from './outline.ts';

const { u32 } = scale;

const MAX_INLINE_BYTES = 128;
const [NONE, SOME] = [Uint8Array.of(0), Uint8Array.of(1)];
const HIGHEST_PRIORITY = Uint8Array.of(0);
const NO_WEIGHT = Uint8Array.of(0, 0);
const REQUESTED = 1;

const AGENDA = prefixOf('Scheduler', 'Agenda');
const INCOMPLETE_SINCE = prefixOf('Scheduler', 'IncompleteSince');
const incompleteSince = storedValue('Scheduler', 'IncompleteSince', u32);
/** The scheduler of early 2020 lacks this item, and runs every task as Root. */
const SCHEDULER_VERSION = prefixOf('Scheduler', 'StorageVersion');
const PREIMAGE = prefixOf('Preimage', 'PreimageFor');

export interface Task {
  readonly origin: DevOrigin;
  readonly call: Uint8Array;
  /** To be made in the same block. */
  readonly edits?: readonly StorageEdit[];
}

export interface ScheduledBlock {
  readonly proposal: Proposal;
  /** The task's address, as the scheduler's events give it. */
  readonly when: number;
  readonly index: number;
}

/** Whether a runtime's scheduler counts the relay's blocks, once that is known. */
const countsRelayBlocks = new WeakMap<Outline, boolean>();

export const notRun = () =>
  controlError(
    'The scheduler did not run the call. It weighs more than Scheduler.MaximumWeight, or the scheduler is paused or has earlier tasks to finish',
  );

function encodedOrigin(outline: Outline, state: StateReader, origin: DevOrigin): Uint8Array {
  const system = outline.taskField('origin').find(({ name }) => name === 'system')?.index ?? 0;
  const hasOrigins = outline.isDescribed || state.get(SCHEDULER_VERSION);
  if (origin.type === 'Root') return hasOrigins ? Uint8Array.of(system, 0) : new Uint8Array(0);
  if (hasOrigins) return concatBytes(Uint8Array.of(system, 1), origin.value);
  throw controlError(
    "This runtime's scheduler is too old to run a call as an account. It can run one as root",
  );
}

/** The status of a preimage that one more task asks for. */
function requestedOnceMore(status: Uint8Array | undefined, length: number): Uint8Array {
  if (!status) return concatBytes(Uint8Array.of(REQUESTED), NONE, u32.encode(1), SOME, u32.encode(length));
  // The scheduler leaves alone a preimage that somebody only noted.
  if (status[0] !== REQUESTED) return status;
  // The count follows an optional deposit, and one that has a deposit ends with its length.
  const at = status[1] === 0 ? 2 : status.length - 9;
  const count = u32.decode(status.subarray(at, at + 4));
  return concatBytes(status.subarray(0, at), u32.encode(count + 1), status.subarray(at + 4));
}

/** The call as a task holds it: bare until 2021, then as a value or a hash, and since 2022 inline or by look-up. */
function heldCall(outline: Outline, state: StateReader, call: Uint8Array): [Uint8Array, StorageEdit[]] {
  const forms = outline.taskField('call');
  const [value, inline, lookup] = ['Value', 'Inline', 'Lookup'].map((form) =>
    forms.find(({ name }) => name === form),
  );
  if (!inline || !lookup) return [value ? concatBytes(Uint8Array.of(value.index), call) : call, []];
  if (call.length <= MAX_INLINE_BYTES)
    return [concatBytes(Uint8Array.of(inline.index), scale.bytes.encode(call)), []];
  if (!outline.call('Preimage', 'note_preimage'))
    throw controlError(
      `A call of more than ${MAX_INLINE_BYTES} bytes needs the Preimage pallet, and the runtime has none`,
    );
  const hash = blake2_256(call);
  const address = concatBytes(hash, u32.encode(call.length));
  // The item was renamed as the pallet gained this call.
  const statuses = outline.call('Preimage', 'ensure_updated') ? 'RequestStatusFor' : 'StatusFor';
  const statusKey = concatBytes(prefixOf('Preimage', statuses), hash);
  const edits: StorageEdit[] = [
    [concatBytes(PREIMAGE, address), scale.bytes.encode(call)],
    [statusKey, requestedOnceMore(state.get(statusKey), call.length)],
  ];
  return [concatBytes(Uint8Array.of(lookup.index), address), edits];
}

function attempt(sealer: Sealer, outline: Outline, claim: Claim, task: Task, when: number) {
  const state = sealer.node.chain.state(claim.parent.hash);
  const [call, preimage] = heldCall(outline, state, task.call);
  const entry = concatBytes(
    SOME,
    NONE,
    HIGHEST_PRIORITY,
    call,
    NONE,
    encodedOrigin(outline, state, task.origin),
  );
  const key = concatBytes(AGENDA, twox_64(u32.encode(when)), u32.encode(when));
  const due = state.get(key) ?? NONE;
  const index = scale.compactU32.read(new scale.Reader(due));
  // A longer agenda would not decode, and all its tasks would be lost.
  if (index >= (outline.constant('Scheduler', 'MaxScheduledPerBlock', u32) ?? Number.POSITIVE_INFINITY))
    throw controlError(`The scheduler's agenda for block ${when} is full. Seal a block, and try again`);
  const others = due.subarray(scale.compactU32.encode(index).length);
  const items: StorageEdit[] = [
    ...(task.edits ?? []),
    ...preimage,
    [key, concatBytes(scale.compactU32.encode(index + 1), others, entry)],
  ];
  // The scheduler goes on from there, or else from its present block.
  if (when < (incompleteSince(state) ?? when)) items.push([INCOMPLETE_SINCE, u32.encode(when)]);
  const proposal = sealer.propose(claim, { edits: { removePrefixes: [], items } });
  const left = proposal.state.get(key);
  return left && bytesEqual(left.subarray(-entry.length), entry) ? undefined : { proposal, when, index };
}

/** A block, not yet sealed, in which the scheduler has taken the task. */
export function proposeTask(sealer: Sealer, outline: Outline, claim: Claim, task: Task): ScheduledBlock {
  const state = sealer.node.chain.state(claim.parent.hash);
  const own = { isRelays: false, now: claim.parent.number + 1 };
  const relays = { isRelays: true, now: lastRelayNumber(state) ?? 0 };
  const known = parachainId(state) === undefined ? false : countsRelayBlocks.get(outline);
  // No metadata tells whose blocks a parachain's scheduler counts. But it runs no task before its time, so of
  // the two numbers the higher one that works is the right one.
  const clocks = [own, relays].filter(({ isRelays }) => known === undefined || isRelays === known);
  clocks.sort((a, b) => b.now - a.now);
  // Root may understate a weight, as it must for a call that claims a whole block, such as an upgrade.
  const withWeight = task.origin.type === 'Root' && outline.call('Utility', 'with_weight');
  const calls = withWeight ? [task.call, concatBytes(withWeight, task.call, NO_WEIGHT)] : [task.call];
  for (const { isRelays, now } of clocks) {
    for (const call of calls) {
      const block = attempt(sealer, outline, claim, { ...task, call }, now);
      if (!block) continue;
      if (own.now !== relays.now) countsRelayBlocks.set(outline, isRelays);
      return block;
    }
  }
  throw notRun();
}
