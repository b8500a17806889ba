// What sync knows of one peer: the blocks that it claims to have, and how well it has served them.
import type { Hash, Header } from '../../../primitives/block/index.ts';
import { bytesEqual } from '../../../primitives/bytes.ts';
import { REQUEST_TIMEOUT_MS } from '../p2p/limits.ts';
import type { PeerId, Role } from '../p2p/types.ts';
import type { WantedJustification } from './justifications.ts';
import type { BlockId, BlockRequest } from './messages.ts';
import type { Range } from './ranges.ts';
import { Repeats } from './repeats.ts';

/** Named blocks that are kept beside the peer's best. The oldest gives way. */
export const MAX_TARGETS = 32;
/** Steps of a walk down a fork. The highest gives way, and is found again from the tip. */
const MAX_STEPS = 1024;
const MAX_TARGET_FAILURES = 3;
const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 4_000;

export interface Target extends BlockId {
  /** Known from an announcement, not from a vote or a handshake. */
  readonly parentHash?: Hash;
  failures?: number;
}

export type Task = { readonly request: BlockRequest } & (
  | { readonly type: 'range'; readonly range: Range }
  | { readonly type: 'target'; readonly target: Target }
  | { readonly type: 'justification'; readonly wanted: WantedJustification }
);

export class SyncPeer {
  readonly id: PeerId;
  readonly role: Role;
  readonly repeats = new Repeats();
  best: Target;
  task: Task | undefined;
  askedAt = 0;
  /** How long its last answer took. Until it has given one, it comes after every peer that has. */
  latency = REQUEST_TIMEOUT_MS;
  /** Since it last gave, or was seen to have, a block of our chain. */
  failures = 0;
  pausedUntil = 0;
  /** Its last block, if that could not be imported yet. */
  deferred: Header | undefined;
  #targets: Target[] = [];
  /** Ancestors of a target whose own ancestry is unknown, highest first. */
  #steps: Target[] = [];
  /** The target that the latest request, or the walk, is for. */
  #goal: Target | undefined;

  constructor(id: PeerId, role: Role, best: BlockId) {
    this.id = id;
    this.role = role;
    this.best = { hash: best.hash, number: best.number };
  }

  get isWalking(): boolean {
    return this.#steps.length > 0;
  }

  addTarget(target: Target): void {
    if (this.#targets.some(({ hash }) => bytesEqual(hash, target.hash))) return;
    if (this.#targets.push(target) > MAX_TARGETS) this.#targets.shift();
  }

  stepDown(ancestor: BlockId): void {
    if (this.#steps.push(ancestor) > MAX_STEPS) this.#steps.shift();
  }

  /** What to fetch by hash, most urgent first. The best comes first, as it brings its ancestors. */
  wanted(isWanted: (block: BlockId) => boolean): Target[] {
    this.#targets = this.#targets.filter(isWanted);
    this.#steps = this.#steps.filter(isWanted);
    if (this.isWalking) return this.#steps.slice(-1);
    if (!isWanted(this.best)) return this.#targets;
    return this.best.failures ? [...this.#targets, this.best] : [this.best, ...this.#targets];
  }

  begin(task: Task, now: number): void {
    this.task = task;
    this.askedAt = now;
    if (task.type === 'justification' || this.isWalking) return;
    this.#goal = task.type === 'target' ? task.target : undefined;
  }

  /** It did not give what it claimed, or that could not be imported. It may be honest, so it only waits. */
  fail(now: number): void {
    this.pausedUntil = now + Math.min(LONGEST_PAUSE_MS, FIRST_PAUSE_MS * 2 ** this.failures++);
    this.#steps = [];
    if (this.#goal) this.#goal.failures = (this.#goal.failures ?? 0) + 1;
    this.#targets = this.#targets.filter(({ failures = 0 }) => failures < MAX_TARGET_FAILURES);
  }
}
