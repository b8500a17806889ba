// The justifications that finality waits for. Each is asked of one peer after another, with a pause that
// grows after each round in which nobody had it.
import { bytesKey } from '../../../primitives/bytes.ts';
import type { PeerId } from '../p2p/types.ts';
import type { BlockId } from './messages.ts';

export const MAX_WANTED_JUSTIFICATIONS = 1024;
/** They apply in order, so requests start only from the lowest; from several, because some may be on a losing fork. */
const STARTING_POINTS = 8;
/** Most are wanted only for the moment that the voters need to send their commit. */
const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 8_000;

export interface WantedJustification extends BlockId {
  readonly asked: Set<PeerId>;
  inFlight: boolean;
  rounds: number;
  dueAt: number;
}

export class WantedJustifications {
  /** Lowest first. */
  #wanted: WantedJustification[] = [];
  readonly #numbers = new Map<string, number>();

  get highest(): number {
    return this.#wanted.at(-1)?.number ?? 0;
  }

  /** Undefined unless that block's justification is wanted. */
  numberOf(hash: Uint8Array): number | undefined {
    return this.#numbers.get(bytesKey(hash));
  }

  add({ hash, number }: BlockId, now: number): void {
    if (this.#numbers.has(bytesKey(hash))) return;
    this.#numbers.set(bytesKey(hash), number);
    const wanted = { hash, number, asked: new Set<PeerId>(), inFlight: false, rounds: 0 };
    const index = this.#wanted.findLastIndex((other) => other.number <= number) + 1;
    this.#wanted.splice(index, 0, { ...wanted, dueAt: now + FIRST_PAUSE_MS });
    for (const dropped of this.#wanted.splice(MAX_WANTED_JUSTIFICATIONS))
      this.#numbers.delete(bytesKey(dropped.hash));
  }

  /** When finality has moved, those that were out of order may now apply. */
  forget(unwanted: (block: BlockId) => boolean): void {
    for (const { hash } of this.#wanted.filter(unwanted)) this.#numbers.delete(bytesKey(hash));
    if (this.#numbers.size === this.#wanted.length) return;
    this.#wanted = this.#wanted.filter(({ hash }) => this.#numbers.has(bytesKey(hash)));
    for (const wanted of this.#wanted.slice(0, STARTING_POINTS)) {
      if (wanted.rounds === 0) continue;
      wanted.rounds = wanted.dueAt = 0;
    }
  }

  /** Those that this peer may be asked for now. */
  due(peer: PeerId, now: number): WantedJustification[] {
    return this.#wanted
      .slice(0, STARTING_POINTS)
      .filter(({ inFlight, dueAt, asked }) => !inFlight && now >= dueAt && !asked.has(peer));
  }

  /** Starts the pause of each one that all of these peers have been asked for. */
  endRounds(peers: readonly PeerId[], now: number): void {
    for (const wanted of this.#wanted.slice(0, STARTING_POINTS)) {
      if (wanted.inFlight || wanted.asked.size === 0 || !peers.every((peer) => wanted.asked.has(peer)))
        continue;
      wanted.asked.clear();
      wanted.dueAt = now + Math.min(LONGEST_PAUSE_MS, FIRST_PAUSE_MS * 2 ** wanted.rounds++);
    }
  }
}
