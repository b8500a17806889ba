// Notices an author who seals two blocks for one slot. Both blocks stay valid; the pair is the proof.
import type { Header } from '../../primitives/block/header.ts';
import { bytesEqual, bytesKey } from '../../primitives/bytes.ts';
import type { BabeEquivocationProof } from '../../primitives/consensus/babe.ts';
import type { Author } from './epochs.ts';

export const REMEMBERED_SLOTS = 1000;

export interface SealedHeader {
  readonly hash: Uint8Array;
  readonly header: Header;
}

export class EquivocationWatch {
  /** Forks may give a slot to different authors, or to one under two indices, which the runtime cannot punish. */
  readonly #firstSeen = new Map<string, SealedHeader & { readonly slot: bigint }>();

  get size(): number {
    return this.#firstSeen.size;
  }

  /** `block` must have passed `verifyHeader`. */
  observe(
    block: SealedHeader,
    slot: bigint,
    author: Author,
    currentSlot: bigint,
  ): BabeEquivocationProof | undefined {
    const oldest = currentSlot - BigInt(REMEMBERED_SLOTS);
    if (slot < oldest) return undefined;
    // Entries come in nearly by slot, so a stale one waits at most one more window behind a fresh one.
    for (const [key, seen] of this.#firstSeen) {
      if (seen.slot >= oldest) break;
      this.#firstSeen.delete(key);
    }

    const key = `${slot}:${author.index}:${bytesKey(author.key)}`;
    const first = this.#firstSeen.get(key);
    if (first === undefined) this.#firstSeen.set(key, { hash: block.hash, header: block.header, slot });
    if (first === undefined || bytesEqual(first.hash, block.hash)) return undefined;
    return { offender: author.key, slot, firstHeader: first.header, secondHeader: block.header };
  }
}
