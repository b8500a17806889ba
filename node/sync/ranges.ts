// Downloads by number, for a node that is far behind: several ranges at once, handed on in order.
import { MAX_BLOCKS_PER_RESPONSE } from '../network/limits.ts';
import type { PeerId } from '../network/types.ts';
import type { SyncBlock } from './messages.ts';

/** Ranges that are being downloaded, or wait for an earlier one. */
export const MAX_RANGES = 6;

export interface Range {
  readonly peer: PeerId;
  readonly from: number;
  count: number;
  blocks: readonly SyncBlock[] | undefined;
}

export class Ranges {
  /** By `from`, and not overlapping. */
  #ranges: Range[] = [];

  /**
   * The lowest heights from `front` to `last` that no range covers. The front itself is always given out,
   * since nothing else can move until it is there.
   */
  firstGap(front: number, last: number): { from: number; count: number } | undefined {
    let from = front;
    let end = last + 1;
    for (const range of this.#ranges) {
      if (range.from > from) {
        end = Math.min(end, range.from);
        break;
      }
      from = Math.max(from, range.from + range.count);
    }
    if (from >= end || (from > front && this.#ranges.length >= MAX_RANGES)) return undefined;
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
