// Downloads by number, for a node that is far behind: several ranges at once, handed on in order.
import { MAX_BLOCKS_PER_RESPONSE } from '../p2p/limits.ts';
import type { PeerId } from '../p2p/types.ts';
import type { SyncBlock } from './messages.ts';

/** Ranges that are being downloaded, or wait for an earlier one. */
export const MAX_RANGES = 6;
/** The range that all others wait for is also asked of another peer, if it has not come in this time. */
export const FRONT_PATIENCE_MS = 5_000;

export interface Range {
  readonly peer: PeerId;
  readonly from: number;
  readonly askedAt: number;
  count: number;
  blocks: readonly SyncBlock[] | undefined;
}

export class Ranges {
  /** By `from`. */
  #ranges: Range[] = [];

  /**
   * The lowest heights from `front` to `last` that no range covers. The front itself is always given out,
   * since nothing else can move until it is there.
   */
  firstGap(front: number, last: number, now: number): { from: number; count: number } | undefined {
    const ranges = this.#ranges.filter(
      ({ from, blocks, askedAt }) => blocks || from > front || now - askedAt < FRONT_PATIENCE_MS,
    );
    let from = front;
    let end = last + 1;
    for (const range of ranges) {
      if (range.from > from) {
        end = Math.min(end, range.from);
        break;
      }
      from = Math.max(from, range.from + range.count);
    }
    if (from >= end || (from > front && ranges.length >= MAX_RANGES)) return undefined;
    return { from, count: Math.min(MAX_BLOCKS_PER_RESPONSE, end - from) };
  }

  add(range: Range): void {
    this.#ranges = [...this.#ranges, range].sort((a, b) => a.from - b.from);
  }

  /** What a short answer leaves out becomes a gap again. */
  fill(range: Range, blocks: readonly SyncBlock[]): void {
    range.blocks = blocks;
    range.count = blocks.length;
  }

  remove(unwanted: (range: Range) => boolean): void {
    this.#ranges = this.#ranges.filter((range) => !unwanted(range));
  }

  /** A downloaded range that starts at or below `front`. */
  takeReady(front: number): Range | undefined {
    const ready = this.#ranges.find(({ from, blocks }) => blocks && from <= front);
    if (ready) this.remove((range) => range === ready);
    return ready;
  }
}
