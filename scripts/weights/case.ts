import type { DevControl } from '../../primitives/dev-controls.ts';
import type { Sent } from './lab.ts';

/** One call at its worst. An entry of a pallet's weights.ts takes the largest result of its cases. */
export interface Case {
  /** The pallet's folder and the entry, such as `staking.nominate`. */
  readonly entry: string;
  /** For a weight that grows: its term, and the two sizes at which it is measured. */
  readonly grows?: readonly [term: string, small: number, large: number];
  /** How many fit one block, where that is few. */
  readonly count?: number;
  /** For input that costs time and is then refused. */
  readonly fails?: boolean;
  /** Sets up the call with that index, and gives it. It runs on the pallets' storage. */
  make(index: number, size: number): Sent | DevControl;
}

export function cases(
  pallet: string,
  byEntry: Record<string, readonly (Omit<Case, 'entry'> | Case['make'])[]>,
): Case[] {
  return Object.entries(byEntry).flatMap(([entry, list]) =>
    list.map((one) => ({
      entry: `${pallet}.${entry}`,
      ...(typeof one === 'function' ? { make: one } : one),
    })),
  );
}
