// GRANDPA as one state machine: an input and the time go in, and actions come out.
//
// It reads the block tree and the authority sets but changes neither. Whoever runs it carries out the actions
// in order, gives it `chain` after any import or finalization, and `tick` at `wakeAt`.
import type { GrandpaJustification } from '../../primitives/consensus/grandpa.ts';
import type { Verify } from '../../primitives/consensus/tools.ts';
import { ScaleError } from '../../primitives/scale/index.ts';
import { type Action, type Peer, VERDICTS, type Verdict } from './actions.ts';
import { type AuthoritySets, lastBlocksOfSet, mayFinalize, voteLimit } from './authority-sets.ts';
import { CatchUps } from './catch-up.ts';
import { Commits } from './commits.ts';
import type { SetContext } from './context.ts';
import { type Finalization, Gossip } from './gossip.ts';
import { justify } from './justification.ts';
import { GossipMessage, type View } from './messages.ts';
import type { Round } from './round.ts';
import type { BlockTree } from './tree.ts';
import { freshRecord, type Signer, Voter, VoterRecord } from './voter.ts';
import { VoterSet } from './voter-set.ts';
import { receiveVote } from './votes.ts';

export type Input =
  | { readonly type: 'open'; readonly peer: Peer; readonly isLight: boolean }
  | { readonly type: 'close'; readonly peer: Peer }
  | { readonly type: 'message'; readonly peer: Peer; readonly message: Uint8Array }
  | { readonly type: 'chain' | 'tick' };

export interface Surroundings {
  readonly tree: BlockTree;
  readonly finality: { readonly sets: AuthoritySets; readonly newest: Finalization | undefined };
  readonly signer: Signer;
  readonly verify: Verify;
  /** From 0 up to 1. */
  readonly random: () => number;
  /** T: the milliseconds that a message may take to reach everyone. */
  readonly gossipDuration: number;
}

/** In T. A round takes 4; one that takes longer is nudged, ever more rarely. */
const FIRST_NUDGE = 12;
const LONGEST_NUDGE = 48;

interface ActiveSet extends SetContext {
  readonly commits: Commits;
  readonly catchUps: CatchUps;
}

export class GrandpaMachine {
  readonly #world: Surroundings;
  readonly #gossip = new Gossip((action) => this.#actions.push(action));
  #actions: Action[] = [];
  #set: ActiveSet;
  #now: number;
  #storedRound: Round;
  #nudge: { readonly round: Round; readonly at: number } | undefined;
  #spread: Finalization | undefined;
  #spreadAt = 0;

  /** `record` is the last one that it asked to have stored. */
  constructor(world: Surroundings, record: VoterRecord | undefined, now: number) {
    this.#world = world;
    this.#now = now;
    const { id } = world.finality.sets;
    if (record && record.setId > id) {
      throw new Error(`This node has voted in GRANDPA set ${record.setId}, yet its chain is in set ${id}`);
    }
    this.#set = this.#enterSet(record?.setId === id ? record : undefined);
    this.#storedRound = this.#set.voter.current;
  }

  get voters(): VoterSet {
    return this.#set.voters;
  }

  get voter(): Pick<Voter, 'setId' | 'current' | 'previous'> {
    return this.#set.voter;
  }

  get wakeAt(): number {
    const commitAt = this.#spread === this.#world.finality.newest ? Number.POSITIVE_INFINITY : this.#spreadAt;
    const { voter, catchUps } = this.#set;
    return Math.min(voter.wakeAt(this.#now), catchUps.wakeAt, commitAt, this.#nudge?.at ?? this.#now);
  }

  step(input: Input, now: number): Action[] {
    this.#now = now;
    this.#actions = [];
    if (this.#set.setId !== this.#world.finality.sets.id) this.#set = this.#enterSet(undefined);
    this.#take(input);
    this.#vote();
    this.#finalize();
    this.#publish();
    return this.#actions;
  }

  #enterSet(record: VoterRecord | undefined): ActiveSet {
    const { tree, finality, signer, verify, random, gossipDuration } = this.#world;
    const { id: setId, authorities, base } = finality.sets;
    const voters = new VoterSet(authorities);
    const voter = new Voter(
      { voters, tree, signer, gossipDuration, limit: (tip) => voteLimit(finality.sets, tip, tree) },
      record ?? freshRecord(setId, base),
      this.#now,
    );
    const emit = (action: Action) => void this.#actions.push(action);
    const context = { setId, voters, verify, tree, voter, gossip: this.#gossip, emit };
    // The commit that ended the last set is due at once: its rounds are over.
    this.#spreadAt = 0;
    return { ...context, commits: new Commits(context), catchUps: new CatchUps(context, random) };
  }

  #take(input: Input): void {
    const { voter, commits, catchUps, emit } = this.#set;
    if (input.type === 'message') {
      const verdict = this.#receive(input.peer, input.message);
      if (verdict) emit({ type: 'judge', peer: input.peer, verdict });
    } else if (input.type === 'open') {
      this.#gossip.open(input.peer, input.isLight, this.#now);
    } else if (input.type === 'close') {
      for (const part of [this.#gossip, commits, catchUps]) part.forget(input.peer);
    } else if (input.type === 'chain') {
      for (const part of [voter.previous, voter.current, catchUps]) part.countWaiting();
      this.#askForJustifications();
    }
  }

  #receive(peer: Peer, bytes: Uint8Array): Verdict | undefined {
    let message: GossipMessage;
    try {
      message = GossipMessage.decode(bytes);
    } catch (error) {
      if (error instanceof ScaleError) return VERDICTS.malformed;
      throw error;
    }
    const set = this.#set;
    switch (message.type) {
      case 'Vote':
        return receiveVote(set, peer, message.value);
      case 'Commit':
        return set.commits.receive(peer, message.value);
      case 'Neighbor':
        return this.#hear(peer, message.value.value);
      case 'CatchUpRequest':
        return set.catchUps.serve(peer, message.value);
      case 'CatchUp':
        return set.catchUps.receive(peer, message.value);
    }
  }

  #hear(peer: Peer, view: View): Verdict | undefined {
    const { setId, voter, catchUps } = this.#set;
    const verdict = this.#gossip.hear(peer, view, voter, this.#now);
    if (view.setId > setId) {
      catchUps.forget(peer);
      this.#askForJustifications();
    } else if (view.round > voter.current.number) {
      catchUps.askIfBehind(this.#now, false);
    }
    return verdict;
  }

  /** Only a justification leads out of a set that the others have left. */
  #askForJustifications(): void {
    const { finality, tree } = this.#world;
    const { sets } = finality;
    if (sets.pending.length === 0 || !this.#gossip.views().some(([, view]) => view.setId > sets.id)) return;
    for (const block of lastBlocksOfSet(sets, tree)) this.#set.emit({ type: 'fetchJustification', block });
  }

  #vote(): void {
    const { setId, voter, catchUps, emit } = this.#set;
    const now = this.#now;
    catchUps.advance(now);
    const isStuck = this.#nudge?.round === voter.current && now >= this.#nudge.at;
    if (isStuck) {
      voter.refreshKeys();
      this.#gossip.repeat(voter, now);
      catchUps.askIfBehind(now, true);
      this.#askForJustifications();
    }

    const cast = voter.advance(now);
    if (cast.length > 0 || this.#storedRound !== voter.current) {
      this.#storedRound = voter.current;
      const stages = cast.map(({ ballot }) => ballot.stage);
      emit({ type: 'store', record: VoterRecord.encode(voter.record), cast: stages });
    }
    for (const { round, ballot } of cast) this.#gossip.spreadBallot({ round, setId }, ballot);

    if (isStuck || this.#nudge?.round !== voter.current) {
      const { gossipDuration } = this.#world;
      const wait = Math.max(FIRST_NUDGE * gossipDuration, now - voter.startedAt);
      this.#nudge = { round: voter.current, at: now + Math.min(wait, LONGEST_NUDGE * gossipDuration) };
    }
  }

  #finalize(): void {
    const { tree, finality, random, gossipDuration } = this.#world;
    const { voter, commits, emit } = this.#set;
    const own = this.#justify(voter.current) ?? this.#justify(voter.previous);
    let highest: GrandpaJustification | undefined;
    for (const justification of own ? [...commits.takeProven(), own] : commits.takeProven()) {
      const { hash, number } = justification.target;
      const header = number > (highest?.target ?? tree.finalized).number ? tree.header(hash) : undefined;
      const isNext = header?.number === number && tree.isAncestor(tree.finalized.hash, hash);
      if (isNext && mayFinalize(finality.sets, header, tree)) highest = justification;
    }
    if (highest === undefined) return;
    emit({ type: 'finalize', justification: highest });
    // The others are completing the same round, so most will say so before a commit is due to them.
    this.#spreadAt = this.#now + (highest === own ? 2 * gossipDuration * random() : 0);
  }

  #justify({ number, outcome, box }: Round): GrandpaJustification | undefined {
    const { tree, voters } = this.#set;
    if (!outcome || outcome.finalized.number <= tree.finalized.number) return undefined;
    return justify(number, outcome.finalized, box.ofStage('precommit'), voters, (hash) => tree.header(hash));
  }

  #publish(): void {
    const { setId, voter, tree } = this.#set;
    const { newest } = this.#world.finality;
    // Before the commit: Substrate takes that for news of our height, and the same news after it for a repeat.
    this.#gossip.announce(
      { round: voter.current.number, setId, finalizedNumber: tree.finalized.number },
      this.#now,
    );
    if (newest && newest !== this.#spread && this.#now >= this.#spreadAt) {
      this.#spread = newest;
      this.#gossip.spreadCommit(newest);
    }
  }
}
