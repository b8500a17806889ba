import { GossipMessage } from '../../consensus/grandpa/messages.ts';
import { targetOf } from '../../consensus/grandpa/tree.ts';
import { bytesEqual } from '../../primitives/bytes.ts';
import { votePayload } from '../../primitives/consensus/grandpa.ts';
import { sign } from './crypto.ts';
import type { MemoryChain } from './memory-chain.ts';
import type { Random } from './random.ts';

/** What a lying voter sends one peer in place of a message: nothing, or its vote for some other block. */
export function distort(
  bytes: Uint8Array,
  key: Uint8Array,
  chain: MemoryChain,
  random: Random,
): Uint8Array | undefined {
  if (random.chance(0.2)) return undefined;
  const message = GossipMessage.decode(bytes);
  if (message.type !== 'Vote' || !bytesEqual(message.value.ballot.voter, key) || random.chance(0.4))
    return bytes;

  const { round, setId, ballot } = message.value;
  const madeUp = { hash: new Uint8Array(32).fill(random.between(0, 255)), number: chain.best.number + 1 };
  const old = chain.ancestorAt(
    chain.finalized.hash,
    Math.max(0, chain.finalized.number - random.between(0, 2)),
  );
  const target = targetOf(random.pick([...chain.unfinalized(), old, madeUp]) ?? chain.best);
  const signature = sign(key, votePayload(ballot.stage, target, round, setId));
  return GossipMessage.encode({
    type: 'Vote',
    value: { round, setId, ballot: { ...ballot, target, signature } },
  });
}
