// Runs the GRANDPA machine on the real chain, clock and network.
//
// No message leaves before every write that came before it is on disk. So a vote that anyone has seen is one
// that a restart finds, and if the write fails nothing more is sent.
import type { Action } from '../../../consensus/grandpa/actions.ts';
import { GrandpaMachine, type Input } from '../../../consensus/grandpa/machine.ts';
import { messageCost } from '../../../consensus/grandpa/rate.ts';
import { VoterRecord } from '../../../consensus/grandpa/voter.ts';
import { GRANDPA_KEY_TYPE, type GrandpaEquivocationProof } from '../../../primitives/consensus/grandpa.ts';
import { ed25519Verify } from '../../../primitives/crypto/index.ts';
import { asError } from '../../../primitives/errors.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import type { ConsensusNetwork, PeerId } from '../../network/p2p/types.ts';
import type { Keystore } from '../keystore/index.ts';
import type { Finality } from './finality.ts';
import { readRecord } from './records.ts';

const VOTER_KEY = 'grandpa/voter';

/** Past this, a disk that has stalled costs messages rather than memory. A stuck round repeats them. */
export const MAX_UNSENT_MESSAGES = 65_536;

/** A round takes 4T, which should fit in a slot; Substrate's T is the most that any network here needs. */
export function gossipDuration(slotDuration: number): number {
  return Math.min(333, Math.max(50, Math.floor(slotDuration / 4)));
}

export interface GrandpaOptions {
  readonly chain: Chain;
  readonly finality: Finality;
  readonly network: ConsensusNetwork;
  /** Without one the node follows the rounds and casts no vote. */
  readonly keystore: Pick<Keystore, 'publicKeys' | 'sign'> | undefined;
  readonly slotDuration: number;
  readonly onEquivocation: (proof: GrandpaEquivocationProof) => void;
  /** It has stopped, for a fault of this node's own. */
  readonly onFailure: (error: Error) => void;
}

interface Outgoing {
  readonly peer: PeerId;
  /** Tells one connection to the peer from the next. */
  readonly connection: object | undefined;
  readonly message: Uint8Array;
}

export class Grandpa {
  readonly machine: GrandpaMachine;
  readonly counts = { prevote: 0, precommit: 0, proposal: 0, unsent: 0 };
  readonly #options: GrandpaOptions;
  readonly #connections = new Map<PeerId, object>();
  readonly #inputs: Input[] = [];
  #outbox: Outgoing[] = [];
  #isSending = false;
  #isStopped = false;
  #timer: NodeJS.Timeout | undefined;
  #timerAt = Number.POSITIVE_INFINITY;
  #chainStep: NodeJS.Immediate | undefined;

  constructor(options: GrandpaOptions) {
    this.#options = options;
    const { chain, finality, network, keystore } = options;
    const signer = {
      keys: () => keystore?.publicKeys(GRANDPA_KEY_TYPE) ?? [],
      sign: (key: Uint8Array, payload: Uint8Array) => {
        if (keystore === undefined) throw new Error('A node without keys cannot vote');
        return keystore.sign(GRANDPA_KEY_TYPE, key, payload);
      },
    };
    const timing = { random: Math.random, gossipDuration: gossipDuration(options.slotDuration) };
    const world = { tree: chain, finality, signer, verify: ed25519Verify, ...timing };
    this.machine = new GrandpaMachine(world, readRecord(chain, VOTER_KEY, VoterRecord), performance.now());

    chain.events.on('imported', this.#chainChanged).on('finalized', this.#chainChanged);
    this.#feed({ type: 'tick' });
    network.grandpa.listen({
      onOpen: (peer, role) => {
        this.#connections.set(peer, {});
        this.#feed({ type: 'open', peer, isLight: role === 'light' });
      },
      onClose: (peer) => {
        this.#connections.delete(peer);
        this.#feed({ type: 'close', peer });
      },
      onMessage: (peer, message) => this.#feed({ type: 'message', peer, message }),
      costOf: (message) => messageCost(message, this.machine.voters.keys.length, timing.gossipDuration),
    });
  }

  stop(): void {
    this.#isStopped = true;
    clearTimeout(this.#timer);
    clearImmediate(this.#chainStep);
    this.#options.chain.events.off('imported', this.#chainChanged).off('finalized', this.#chainChanged);
  }

  /** Not at once: the chain is in the middle of a change, and sync may have more blocks to add. */
  readonly #chainChanged = (): void => {
    this.#chainStep ??= setImmediate(() => {
      this.#chainStep = undefined;
      this.#feed({ type: 'chain' });
    });
  };

  /** An action may cause an input, as when a peer is dropped. That one waits for the rest of the actions. */
  #feed(input: Input): void {
    if (this.#isStopped || this.#inputs.push(input) > 1) return;
    try {
      for (const next of this.#inputs) {
        for (const action of this.machine.step(next, performance.now())) this.#carryOut(action);
      }
      this.#setTimer();
      if (this.#outbox.length > 0 && !this.#isSending) void this.#send();
    } catch (error) {
      this.#fail(error);
    } finally {
      this.#inputs.length = 0;
    }
  }

  #carryOut(action: Action): void {
    const { chain, finality, network } = this.#options;
    switch (action.type) {
      case 'store':
        chain.putAux([[VOTER_KEY, action.record]], { sync: action.cast.length > 0 });
        for (const stage of action.cast) this.counts[stage]++;
        break;
      case 'send':
        if (this.#outbox.length >= MAX_UNSENT_MESSAGES) this.counts.unsent++;
        else this.#outbox.push({ ...action, connection: this.#connections.get(action.peer) });
        break;
      case 'judge': {
        const { change, reason, drop } = action.verdict;
        network[drop ? 'drop' : 'report'](action.peer, change, reason);
        break;
      }
      case 'fetchBlock':
        network.fetchBlock(action.block.hash, action.block.number, action.peer);
        break;
      case 'fetchJustification':
        network.fetchJustification(action.block.hash, action.block.number);
        break;
      case 'finalize':
        finality.finalize(action.justification);
        break;
      case 'equivocation':
        this.#options.onEquivocation(action.proof);
        break;
    }
  }

  async #send(): Promise<void> {
    this.#isSending = true;
    try {
      while (this.#outbox.length > 0) {
        const batch = this.#outbox;
        this.#outbox = [];
        await this.#options.chain.flushed();
        if (this.#isStopped) return;
        for (const { peer, connection, message } of batch) {
          if (this.#connections.get(peer) === connection) this.#options.network.grandpa.send(peer, message);
        }
      }
    } catch (error) {
      this.#fail(error);
    } finally {
      this.#isSending = false;
    }
  }

  #setTimer(): void {
    const { wakeAt } = this.machine;
    if (wakeAt === this.#timerAt || this.#isStopped) return;
    clearTimeout(this.#timer);
    this.#timerAt = wakeAt;
    const wake = () => {
      this.#timerAt = Number.POSITIVE_INFINITY;
      this.#feed({ type: 'tick' });
    };
    this.#timer = setTimeout(wake, Math.ceil(wakeAt - performance.now()) + 1);
  }

  #fail(error: unknown): void {
    if (this.#isStopped) return;
    this.stop();
    this.#options.onFailure(asError(error));
  }
}
