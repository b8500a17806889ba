// What the GRANDPA machine asks of whoever runs it.
import type {
  GrandpaEquivocationProof,
  GrandpaJustification,
  Stage,
  Target,
} from '../../primitives/consensus/grandpa.ts';

export type Peer = string;

export interface Verdict {
  /** To the peer's reputation. */
  readonly change: number;
  readonly reason: string;
  /** For what no honest peer sends. */
  readonly drop?: boolean;
}

/** To be carried out in order. */
export type Action =
  /** If it has newly `cast` votes, nothing that follows may be sent before it would survive a power cut. */
  | { readonly type: 'store'; readonly record: Uint8Array; readonly cast: readonly Stage[] }
  | { readonly type: 'send'; readonly peer: Peer; readonly message: Uint8Array }
  | { readonly type: 'judge'; readonly peer: Peer; readonly verdict: Verdict }
  | { readonly type: 'fetchBlock'; readonly peer: Peer; readonly block: Target }
  | { readonly type: 'fetchJustification'; readonly block: Target }
  /** Verified, by the set in force, and for a descendant of the finalized block. */
  | { readonly type: 'finalize'; readonly justification: GrandpaJustification }
  | { readonly type: 'equivocation'; readonly proof: GrandpaEquivocationProof };

export type Emit = (action: Action) => void;

/** The figures are Substrate's. */
export const VERDICTS = {
  goodVote: { change: 100, reason: 'a valid GRANDPA vote' },
  past: { change: -50, reason: 'a GRANDPA message of a past round or set' },
  future: { change: -500, reason: 'a GRANDPA message of a future round or set' },
  unknownVoter: { change: -150, reason: 'a GRANDPA vote by a key that may not cast it' },
  badSignature: { change: -100, reason: 'a GRANDPA vote with a bad signature', drop: true },
  malformed: { change: -1000, reason: 'a malformed GRANDPA message', drop: true },
  badNeighbor: { change: -500, reason: 'a backward or repeated GRANDPA neighbor packet' },
  badCommit: { change: -5000, reason: 'an invalid GRANDPA commit', drop: true },
  badCatchUp: { change: -5000, reason: 'an invalid GRANDPA catch-up', drop: true },
  unaskedCatchUp: { change: -500, reason: 'a GRANDPA catch-up that was not asked for' },
  catchUpTimeout: { change: -200, reason: 'no answer to a GRANDPA catch-up request' },
  catchUpServed: { change: -200, reason: 'a GRANDPA catch-up request' },
} as const satisfies Record<string, Verdict>;
