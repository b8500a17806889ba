// A simulated node: the real BABE verifier, importer, authority sets and GRANDPA machine, on a chain in memory.
// Only authoring and the fetching of blocks are written for the simulation.
import { slotOf } from '../../consensus/babe/epochs.ts';
import { EquivocationWatch } from '../../consensus/babe/equivocation.ts';
import type { Action } from '../../consensus/grandpa/actions.ts';
import { GrandpaMachine, type Input } from '../../consensus/grandpa/machine.ts';
import { VoterRecord } from '../../consensus/grandpa/voter.ts';
import type { Candidate } from '../../node/chain/blocks/types.ts';
import type { DownloadedBlock, ImportOutcome } from '../../node/network/sync/importer.ts';
import { Finality } from '../../node/service/finality/finality.ts';
import { readRecord } from '../../node/service/finality/records.ts';
import { Babe } from '../../node/service/import/babe.ts';
import { Importer } from '../../node/service/import/importer.ts';
import type { Header } from '../../primitives/block/index.ts';
import { bytesEqual } from '../../primitives/bytes.ts';
import { checkBabeEquivocation, checkGrandpaEquivocation } from '../../primitives/consensus/index.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import * as scale from '../../primitives/scale/index.ts';
import type { Clock } from './clock.ts';
import { sign, verify } from './crypto.ts';
import { distort } from './liar.ts';
import type { Endpoint, Links } from './links.ts';
import { blockInfo, MemoryChain } from './memory-chain.ts';
import type { Random } from './random.ts';
import { type Referee, Violation } from './referee.ts';
import type { ModelRuntime } from './runtime.ts';

const GOSSIP_DURATION = 333;

export interface World {
  readonly clock: Clock;
  readonly random: Random;
  readonly referee: Referee;
  readonly links: Links<SimulatedNode>;
  readonly runtime: ModelRuntime;
}

/** Twins are two nodes that run honest code with one key. A liar signs other votes for each peer. */
export type Conduct = 'honest' | 'twin' | 'liar';

interface Process {
  readonly babe: Babe;
  readonly finality: Finality;
  readonly importer: Importer;
  readonly machine: GrandpaMachine;
  readonly peers: Map<string, SimulatedNode>;
  wakeAt: number;
}

export class SimulatedNode implements Endpoint<SimulatedNode> {
  readonly name: string;
  readonly key: Uint8Array;
  readonly conduct: Conduct;
  side = 0;
  chain: MemoryChain;
  readonly #world: World;
  readonly #clockError: number;
  readonly #salt: number;
  #process: Process | undefined;

  constructor(world: World, name: string, key: Uint8Array, conduct: Conduct) {
    this.#world = world;
    this.name = name;
    this.key = key;
    this.conduct = conduct;
    this.#clockError = world.random.between(-300, 300);
    this.#salt = world.random.between(0, 65_535);
    this.chain = new MemoryChain(world.runtime.genesis, world.runtime.calls);
  }

  get isUp(): boolean {
    return this.#process !== undefined;
  }

  get status(): string {
    const voter = this.#process?.machine.voter;
    const round = voter ? `set ${voter.setId}, round ${voter.current.number}` : 'down';
    return `${this.name} (${this.conduct}): best ${this.chain.best.number}, final ${this.chain.finalized.number}, ${round}`;
  }

  start(): void {
    const { clock, random, referee, links } = this.#world;
    const { chain } = this;
    const babe = new Babe(chain, { devControls: false, now: () => clock.now + this.#clockError, verify });
    const finality = new Finality(chain, verify);
    finality.events.on('setChanged', (_, cause) => referee.count(`${cause}Changes`));
    if (this.conduct === 'honest') finality.events.on('finalized', () => referee.finalized(this.name, chain));
    const watch = new EquivocationWatch();
    chain.addVerifier((candidate) => void this.#watchSeal(babe, watch, candidate));

    const signer = {
      keys: () => [this.key],
      sign: (_: Uint8Array, payload: Uint8Array) => this.#signVote(payload),
    };
    const surroundings = {
      tree: chain,
      finality,
      signer,
      verify,
      random: random.next,
      gossipDuration: GOSSIP_DURATION,
    };
    const machine = new GrandpaMachine(surroundings, readRecord(chain, 'voter', VoterRecord), clock.now);
    const importer = new Importer(chain, finality, { origin: 'network' });
    this.#process = { babe, finality, importer, machine, peers: new Map(), wakeAt: 0 };
    this.#awaitSlot(this.#process);
    this.#step({ type: 'tick' });
    links.rewire();
  }

  crash(): void {
    this.#process = undefined;
    this.chain = this.chain.afterCrash(this.#world.random.next());
    this.#world.links.rewire();
  }

  connected(peer: SimulatedNode): void {
    this.#process?.peers.set(peer.name, peer);
    this.#step({ type: 'open', peer: peer.name, isLight: false });
    this.#announce(this.chain.best.hash, [peer]);
  }

  disconnected(peer: SimulatedNode): void {
    this.#process?.peers.delete(peer.name);
    this.#step({ type: 'close', peer: peer.name });
  }

  #signVote(payload: Uint8Array): Uint8Array {
    if (this.conduct === 'honest') this.#world.referee.honestVote(this.name, payload);
    return sign(this.key, payload);
  }

  #watchSeal(babe: Babe, watch: EquivocationWatch, candidate: Candidate): void {
    const slot = slotOf(candidate.header);
    const author = babe.authorFor(candidate.parent, slot);
    const proof = author && watch.observe(candidate, slot, author, babe.slotAt());
    if (!proof) return;
    const holds = checkBabeEquivocation(proof, { hash: blake2_256, verify });
    this.#world.referee.charge('babeEquivocations', proof.offender, holds);
  }

  #step(input: Input): void {
    const process = this.#process;
    if (process === undefined) return;
    const { clock } = this.#world;
    const actions = process.machine.step(input, clock.now);
    for (const action of actions) this.#carryOut(process, action);
    if (actions.some(({ type }) => type === 'finalize')) this.#step({ type: 'chain' });

    const { wakeAt } = process.machine;
    if (wakeAt === process.wakeAt) return;
    process.wakeAt = wakeAt;
    clock.at(wakeAt, () => {
      if (this.#process === process && process.wakeAt === wakeAt) this.#step({ type: 'tick' });
    });
  }

  #carryOut({ finality, peers }: Process, action: Action): void {
    const { referee, random } = this.#world;
    const peer = 'peer' in action ? peers.get(action.peer) : undefined;
    if (action.type === 'store') {
      this.chain.putAux([['voter', action.record]], { sync: action.cast.length > 0 });
    } else if (action.type === 'finalize') {
      finality.finalize(action.justification);
    } else if (action.type === 'equivocation') {
      const { proof } = action;
      referee.charge(
        'grandpaEquivocations',
        proof.equivocation.value.identity,
        checkGrandpaEquivocation(proof, verify),
      );
    } else if (action.type === 'fetchJustification') {
      this.#fetchJustification(random.pick([...peers.values()]), action.block.hash);
    } else if (peer === undefined) {
      return;
    } else if (action.type === 'fetchBlock') {
      this.#fetchBlocks(peer, action.block.hash);
    } else if (action.type === 'send') {
      this.#gossip(peer, action.message);
    } else if (action.verdict.drop) {
      this.#blame(peer, action.verdict.reason);
    }
  }

  #gossip(peer: SimulatedNode, honest: Uint8Array): void {
    const { links, random, referee } = this.#world;
    const message = this.conduct === 'liar' ? distort(honest, this.key, this.chain, random) : honest;
    if (message === undefined) return;
    if (message[0] === CATCH_UP_TAG) referee.count('catchUps');
    links.send(this, peer, () => peer.#step({ type: 'message', peer: this.name, message }));
  }

  #blame(peer: SimulatedNode, reason: string): void {
    if (peer.conduct === 'honest')
      throw new Violation('unfairDrop', `${this.name} dropped ${peer.name}: ${reason}`);
  }

  #awaitSlot(process: Process): void {
    const slot = process.babe.slotAt() + 1n;
    this.#world.clock.at(Number(slot) * process.babe.slotDuration - this.#clockError, () => {
      if (this.#process !== process) return;
      this.#author(process, slot);
      this.#awaitSlot(process);
    });
  }

  #author({ babe }: Process, slot: bigint): void {
    const parent = this.chain.best;
    const author = slot > slotOf(parent.header) ? babe.authorFor(parent, slot) : undefined;
    if (!author || !bytesEqual(author.key, this.key)) return;
    this.chain.putAux([['slot', scale.u64.encode(slot)]], { sync: true });
    const claim = {
      slot,
      epoch: babe.epochFor(parent, slot),
      authorityIndex: author.index,
      key: this.key,
      salt: this.#salt,
    };
    const header = this.#world.runtime.author(parent, claim);
    this.#import(this, [{ hash: blockInfo(header).hash, header, extrinsics: [], justification: undefined }]);
  }

  #announce(hash: Uint8Array, peers: readonly SimulatedNode[]): void {
    for (const peer of peers) this.#world.links.send(this, peer, () => peer.#fetchBlocks(this, hash));
  }

  #fetchBlocks(peer: SimulatedNode, hash: Uint8Array): void {
    const { links } = this.#world;
    if (this.chain.has(hash)) return;
    links.send(this, peer, () => {
      const blocks: DownloadedBlock<Header>[] = [];
      for (let block = peer.chain.block(hash); block && !this.chain.has(block.hash); block = block.parent) {
        blocks.unshift({ ...block, extrinsics: [], justification: block.justification?.data });
      }
      links.send(peer, this, () => this.#import(peer, blocks));
    });
  }

  #import(from: SimulatedNode, blocks: readonly DownloadedBlock<Header>[]): void {
    let tip: Uint8Array | undefined;
    for (const block of blocks) {
      if (this.chain.has(block.hash)) continue;
      if (!this.#isAccepted(from, this.#process?.importer.block(block, blocks.length > 5))) break;
      tip = block.hash;
    }
    if (tip === undefined) return;
    this.#announce(
      tip,
      this.#world.links.peersOf(this).filter((peer) => peer !== from),
    );
    this.#step({ type: 'chain' });
  }

  #fetchJustification(peer: SimulatedNode | undefined, hash: Uint8Array): void {
    const { links, referee } = this.#world;
    if (peer === undefined) return;
    links.send(this, peer, () => {
      const justification = peer.chain.block(hash)?.justification;
      if (justification === undefined) return;
      links.send(peer, this, () => {
        const before = this.chain.finalized;
        this.#isAccepted(peer, this.#process?.importer.justification(hash, justification.data));
        if (this.chain.finalized !== before) referee.count('fetchedJustifications');
        this.#step({ type: 'chain' });
      });
    });
  }

  #isAccepted(from: SimulatedNode, outcome: ImportOutcome | undefined): boolean {
    if (outcome?.type === 'badBlock' || outcome?.type === 'badJustification')
      this.#blame(from, outcome.reason);
    return outcome?.type === 'imported';
  }
}

const CATCH_UP_TAG = 4;
