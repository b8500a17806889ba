// Who is told what.
//
// Neighbours tell each other their set, round and finalized height. A full node then gets each ballot of its
// set within one round of its own, once. Any neighbour in the set gets the newest commit above its height.
import type { GrandpaJustification } from '../../primitives/consensus/grandpa.ts';
import { type Emit, type Peer, VERDICTS, type Verdict } from './actions.ts';
import type { Ballot, RoundId } from './ballots.ts';
import { GossipMessage, type View } from './messages.ts';
import type { Voter } from './voter.ts';

const NEIGHBOR_REPEAT_MS = 120_000;
const NEIGHBOR_MIN_REPEAT_MS = 60_000;

/** A justification, with the set that made it. */
export interface Finalization {
  readonly setId: bigint;
  readonly justification: GrandpaJustification;
}

interface Neighbour {
  readonly isLight: boolean;
  view: View | undefined;
  heardAt: number;
  toldAt: number;
  /** The ballots that it sent or was sent. */
  has: WeakSet<Ballot>;
  /** The height of the last commit that it sent or was sent. */
  commitHeight: number;
}

function sameView(a: View, b: View): boolean {
  return a.setId === b.setId && a.round === b.round && a.finalizedNumber === b.finalizedNumber;
}

function isBackward(from: View, to: View): boolean {
  const isEarlier = to.setId === from.setId ? to.round < from.round : to.setId < from.setId;
  return isEarlier || to.finalizedNumber < from.finalizedNumber;
}

function wants({ isLight, view }: Neighbour, { setId, round }: RoundId): boolean {
  return !isLight && view?.setId === setId && round >= view.round - 1n && round <= view.round + 1n;
}

export class Gossip {
  readonly #emit: Emit;
  readonly #neighbours = new Map<Peer, Neighbour>();
  #view: View | undefined;
  #commit: Finalization | undefined;

  constructor(emit: Emit) {
    this.#emit = emit;
  }

  /** The full nodes that have said where they stand. */
  views(): [Peer, View][] {
    return [...this.#neighbours].flatMap(([peer, { isLight, view }]): [Peer, View][] =>
      view && !isLight ? [[peer, view]] : [],
    );
  }

  open(peer: Peer, isLight: boolean, now: number): void {
    const neighbour = {
      isLight,
      view: undefined,
      heardAt: 0,
      toldAt: 0,
      has: new WeakSet(),
      commitHeight: 0,
    };
    this.#neighbours.set(peer, neighbour);
    this.#tellView([[peer, neighbour]], now);
  }

  forget(peer: Peer): void {
    this.#neighbours.delete(peer);
  }

  /** Tells everyone our own view, if it has changed. */
  announce(view: View, now: number): void {
    if (this.#view && sameView(this.#view, view)) return;
    this.#view = view;
    this.#tellView(this.#neighbours, now);
  }

  /** Takes a neighbour's view, and sends what it may lack. */
  hear(peer: Peer, view: View, voter: Voter, now: number): Verdict | undefined {
    const neighbour = this.#neighbours.get(peer);
    if (neighbour === undefined) return undefined;
    const known = neighbour.view;
    const isEarlyRepeat = known && sameView(known, view) && now - neighbour.heardAt < NEIGHBOR_MIN_REPEAT_MS;
    if (known && (isEarlyRepeat || isBackward(known, view))) return VERDICTS.badNeighbor;
    neighbour.view = view;
    neighbour.heardAt = now;
    this.#supply(peer, neighbour, voter);
    return undefined;
  }

  noteBallot(peer: Peer, ballot: Ballot): void {
    this.#neighbours.get(peer)?.has.add(ballot);
  }

  noteCommit(peer: Peer, height: number): void {
    const neighbour = this.#neighbours.get(peer);
    if (neighbour) neighbour.commitHeight = Math.max(neighbour.commitHeight, height);
  }

  spreadBallot(id: RoundId, ballot: Ballot): void {
    this.#sendBallot(this.#neighbours, id, ballot);
  }

  spreadCommit(commit: Finalization): void {
    this.#commit = commit;
    this.#sendCommit(this.#neighbours);
  }

  /** For a round that does not end: says everything again, in case some of it was lost or not usable then. */
  repeat(voter: Voter, now: number): void {
    for (const [peer, neighbour] of this.#neighbours) {
      if (now - neighbour.toldAt >= NEIGHBOR_REPEAT_MS) this.#tellView([[peer, neighbour]], now);
      neighbour.has = new WeakSet();
      neighbour.commitHeight = 0;
      this.#supply(peer, neighbour, voter);
    }
  }

  #supply(peer: Peer, neighbour: Neighbour, voter: Voter): void {
    const recipients = [[peer, neighbour]] as const;
    const { view } = neighbour;
    if (view?.setId === voter.setId) {
      for (const round of [view.round - 1n, view.round, view.round + 1n]) {
        const id = { round, setId: view.setId };
        for (const ballot of voter.box(round)?.all ?? []) this.#sendBallot(recipients, id, ballot);
      }
    }
    this.#sendCommit(recipients);
  }

  #tellView(recipients: Recipients, now: number): void {
    if (this.#view === undefined) return;
    const message = GossipMessage.encode({ type: 'Neighbor', value: { type: 'V1', value: this.#view } });
    for (const [peer, neighbour] of recipients) {
      neighbour.toldAt = now;
      this.#emit({ type: 'send', peer, message });
    }
  }

  #sendBallot(recipients: Recipients, id: RoundId, ballot: Ballot): void {
    let message: Uint8Array | undefined;
    for (const [peer, neighbour] of recipients) {
      if (neighbour.has.has(ballot) || !wants(neighbour, id)) continue;
      neighbour.has.add(ballot);
      message ??= GossipMessage.encode({ type: 'Vote', value: { round: id.round, setId: id.setId, ballot } });
      this.#emit({ type: 'send', peer, message });
    }
  }

  #sendCommit(recipients: Recipients): void {
    if (this.#commit === undefined) return;
    const { setId, justification } = this.#commit;
    const height = justification.target.number;
    // Substrate takes a commit below the height that its sender has announced for a step backwards.
    if (height < (this.#view?.finalizedNumber ?? 0)) return;
    let message: Uint8Array | undefined;
    for (const [peer, neighbour] of recipients) {
      const { view, commitHeight } = neighbour;
      if (view?.setId !== setId || height <= Math.max(view.finalizedNumber, commitHeight)) continue;
      neighbour.commitHeight = height;
      message ??= GossipMessage.encode({ type: 'Commit', value: { ...justification, setId } });
      this.#emit({ type: 'send', peer, message });
    }
  }
}

type Recipients = Iterable<readonly [Peer, Neighbour]>;
