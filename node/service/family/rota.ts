// The slots of a chain without epochs, whose authors take turns, or which has no authors at all.
import { max } from '../../../primitives/arithmetic/unsigned.ts';
import type { BlockInfo } from '../../chain/blocks/types.ts';
import type { Claim, SlotClaims } from '../authoring/types.ts';

export interface Rota {
  readonly parent: BlockInfo;
  readonly parentSlot: bigint;
  /** Unix milliseconds, or 0 where the runtime keeps no time. */
  readonly parentTime: number;
  readonly slotDuration: number;
  /** The authors' keys, in the order of their turns. */
  readonly keys: readonly Uint8Array[];
  /** The indices whose turns are missed. */
  readonly barred: ReadonlySet<number>;
}

export function rotaClaims({ parent, parentSlot, parentTime, slotDuration, keys, barred }: Rota): SlotClaims {
  const slotAt = (time: number) => BigInt(Math.floor(time / slotDuration));
  // The Timestamp pallet wants up to half a slot between blocks, and the parent may be late in its own.
  const earliestTime = parentTime + Math.ceil(slotDuration / 2);

  function firstFrom(from: bigint): Claim | undefined {
    const first = max(from, max(parentSlot + 1n, slotAt(earliestTime)));
    for (let slot = first; slot < first + BigInt(keys.length); slot++) {
      const authorityIndex = Number(slot % BigInt(keys.length));
      const key = keys[authorityIndex];
      const slotStart = Number(slot) * slotDuration;
      const timestamp = Math.max(slotStart, earliestTime);
      if (key && !barred.has(authorityIndex))
        return { parent, slot, slotStart, timestamp, authorityIndex, key };
    }
    return undefined;
  }

  return { parent, slotAt, firstFrom };
}
