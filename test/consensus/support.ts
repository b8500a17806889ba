// Blocks, real ed25519 voters, and a GRANDPA machine to talk to.
import { GrandpaMachine } from '../../consensus/grandpa/machine.ts';
import { GossipMessage } from '../../consensus/grandpa/messages.ts';
import { VoterRecord } from '../../consensus/grandpa/voter.ts';
import { VoterSet } from '../../consensus/grandpa/voter-set.ts';
import { Finality } from '../../node/service/finality/finality.ts';
import { readRecord } from '../../node/service/finality/records.ts';
import { bytesEqual, compareBytes } from '../../primitives/bytes.ts';
import { GrandpaAuthorities, grandpaLogItem, votePayload } from '../../primitives/consensus/index.ts';
import { ed25519Verify, pairFromSeed } from '../../primitives/crypto/index.ts';
import * as scale from '../../primitives/scale/index.ts';
import { blockInfo, MemoryChain } from '../../scripts/simulation/memory-chain.ts';
import { fuzz } from '../support/fuzz.ts';

export const FUZZ = fuzz(5, 300);
export const ZERO = new Uint8Array(32);
export const T = 100;

const pairOf = (byte) => pairFromSeed('ed25519', new Uint8Array(32).fill(byte));

/** In bytewise order, so that `PAIRS[r % n]` is the primary of round `r`. */
export const PAIRS = Array.from({ length: 10 }, (_, index) => pairOf(index)).sort((a, b) =>
  compareBytes(a.publicKey, b.publicKey),
);
export const OUTSIDER = pairOf(99);

export const authoritiesOf = (pairs) => pairs.map((pair) => [pair.publicKey, 1n]);
export const firstVoters = (count) => new VoterSet(authoritiesOf(PAIRS.slice(0, count)));
export const target = ({ hash, number }) => ({ hash, number });

export function newChain(voters = 4) {
  const genesis = blockInfo({
    parentHash: ZERO,
    number: 0,
    stateRoot: ZERO,
    extrinsicsRoot: ZERO,
    digest: [],
  });
  return new MemoryChain(genesis, () => GrandpaAuthorities.encode(authoritiesOf(PAIRS.slice(0, voters))));
}

let salt = 0;

/** A block that is not imported. No two are alike. */
export function childOf(parent, ...logs) {
  const digest = [{ type: 'Other', value: scale.u32.encode(salt++) }, ...logs.map(grandpaLogItem)];
  return blockInfo({ ...parent.header, parentHash: parent.hash, number: parent.number + 1, digest });
}

export function add(chain, parent, ...logs) {
  return chain.importBlock(childOf(parent, ...logs));
}

export function addMany(chain, parent, count) {
  const blocks = [];
  while (blocks.length < count) blocks.push(add(chain, blocks.at(-1) ?? parent));
  return blocks;
}

export const scheduled = (pairs, delay = 0) => ({
  type: 'ScheduledChange',
  value: { authorities: authoritiesOf(pairs), delay },
});
export const forced = (pairs, median, delay = 0) => ({
  type: 'ForcedChange',
  value: { median, authorities: authoritiesOf(pairs), delay },
});

export function signed(pair, stage, block, round = 1n, setId = 0n) {
  const signature = pair.sign(votePayload(stage, target(block), round, setId));
  return { target: target(block), signature, voter: pair.publicKey };
}

export function justification(block, pairs, setId = 0n, round = 1n) {
  const precommits = pairs.map((pair) => signed(pair, 'precommit', block, round, setId));
  return { round, target: target(block), precommits, ancestries: [] };
}

export function vote(pair, stage, block, round = 1n, setId = 0n) {
  return {
    type: 'Vote',
    value: { round, setId, ballot: { stage, ...signed(pair, stage, block, round, setId) } },
  };
}

export function neighbor(round, setId = 0n, finalizedNumber = 0) {
  return { type: 'Neighbor', value: { type: 'V1', value: { round, setId, finalizedNumber } } };
}

/** One machine, by default the first of four voters, whose actions pile up until they are taken. */
export class Bench {
  now = 0;
  actions = [];

  constructor({ chain = newChain(), pairs = [PAIRS[0]] } = {}) {
    this.chain = chain;
    this.pairs = pairs;
    this.finality = new Finality(chain, ed25519Verify);
    const signer = {
      keys: () => this.pairs.map((pair) => pair.publicKey),
      sign: (key, payload) => this.pairs.find((pair) => bytesEqual(pair.publicKey, key)).sign(payload),
    };
    const world = { tree: chain, finality: this.finality, signer, verify: ed25519Verify };
    this.machine = new GrandpaMachine(
      { ...world, random: () => 0.5, gossipDuration: T },
      readRecord(chain, 'voter', VoterRecord),
      0,
    );
    this.step({ type: 'tick' });
  }

  get round() {
    return this.machine.voter.current.number;
  }

  step(input) {
    const actions = this.machine.step(input, this.now);
    this.actions.push(...actions);
    for (const action of actions) {
      if (action.type === 'store')
        this.chain.putAux([['voter', action.record]], { sync: action.cast.length > 0 });
      if (action.type === 'finalize') this.finality.finalize(action.justification);
    }
    if (actions.some(({ type }) => type === 'finalize')) this.step({ type: 'chain' });
  }

  /** Ticks only when the machine asks to be woken. */
  wait(duration) {
    const end = this.now + duration;
    while (this.machine.wakeAt <= end) {
      this.now = this.machine.wakeAt;
      this.step({ type: 'tick' });
    }
    this.now = end;
  }

  connect(peer, view = neighbor(1n), isLight = false) {
    this.step({ type: 'open', peer, isLight });
    this.hear(peer, view);
  }

  /** Gives the verdict on the message, if there is one. */
  hear(peer, message) {
    const before = this.actions.length;
    this.step({
      type: 'message',
      peer,
      message: message instanceof Uint8Array ? message : GossipMessage.encode(message),
    });
    return this.actions.slice(before).find(({ type }) => type === 'judge')?.verdict;
  }

  hearVotes(pairs, stage, block, round = this.round) {
    for (const pair of pairs) this.hear('source', vote(pair, stage, block, round, this.machine.voter.setId));
  }

  take(type) {
    const taken = this.actions.filter((action) => action.type === type);
    this.actions = this.actions.filter((action) => action.type !== type);
    return taken;
  }

  /** The messages of one kind that were sent to a peer since this was last asked. */
  sent(peer, kind) {
    const isMatch = (action) =>
      action.type === 'send' && action.peer === peer && GossipMessage.decode(action.message).type === kind;
    const taken = this.actions.filter(isMatch);
    this.actions = this.actions.filter((action) => !taken.includes(action));
    return taken.map(({ message }) => GossipMessage.decode(message).value);
  }

  /** This node's own ballots in the current round. */
  cast(stage) {
    return this.pairs
      .flatMap((pair) => this.machine.voter.current.box.castBy(pair.publicKey, stage))
      .map((ballot) => ballot.target);
  }
}

export function codeOf(action) {
  try {
    action();
    return 'ok';
  } catch (error) {
    if (error.code === undefined) throw error;
    return error.cause?.code ?? error.code;
  }
}
