import type { Header } from '../../primitives/block/header.ts';
import type { Target } from '../../primitives/consensus/grandpa.ts';

/** The imported blocks, as GRANDPA reads them. Forks that finality rules out may vanish. */
export interface BlockTree {
  readonly finalized: Target;
  header(hash: Uint8Array): Header | undefined;
  /** A block counts as its own ancestor. False if either is unknown. */
  isAncestor(ancestor: Uint8Array, descendant: Uint8Array): boolean;
  ancestorAt(hash: Uint8Array, number: number): Target | undefined;
  /** The tip of the best chain through this block. */
  bestContaining(hash: Uint8Array): Target | undefined;
}

/** Lets go of whatever else the tree keeps with a block. */
export function targetOf({ hash, number }: Target): Target {
  return { hash, number };
}
