import type { Finalization } from '../../../consensus/grandpa/gossip.ts';
import type { GrandpaMachine } from '../../../consensus/grandpa/machine.ts';
import type { Tally } from '../../../consensus/grandpa/vote-graph.ts';
import { Hash, Header } from '../../../primitives/block/index.ts';
import { GRANDPA_ENGINE, GrandpaJustification } from '../../../primitives/consensus/grandpa.ts';
import { toHex } from '../../../primitives/hex.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { RpcError } from '../../../rpc/errors.ts';
import { type MethodGroup, method, subscription } from '../../../rpc/method.ts';
import { Pacer } from '../../../rpc/pacer.ts';
import * as p from '../../../rpc/params.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import type { Finality } from './finality.ts';

/** Justifications are kept 512 blocks apart, so only a very long stall of finality leaves a wider gap. */
export const MAX_PROOF_HEADERS = 16_384;

const PROVE_FINALITY_FAILED = 4;

/** `block` is the justified one. The headers lead up to it from the block asked for, which is left out. */
const FinalityProof = scale.struct({
  block: Hash,
  justification: scale.bytes,
  unknownHeaders: scale.vec(Header),
});

export type RpcChain = Pick<Chain, 'finalized' | 'hashAt' | 'header' | 'justifications' | 'flushed'>;

function proofFailed(cause: string): RpcError {
  return new RpcError(PROVE_FINALITY_FAILED, `GRANDPA prove finality rpc failed: ${cause}`);
}

/** By the nearest justification at or above the block. */
async function proveFinality(chain: RpcChain, { newest }: Pick<Finality, 'newest'>, number: number) {
  if (number > chain.finalized.number) throw proofFailed('Block not yet finalized');
  if (newest === undefined) return undefined;
  const last = newest.justification.target.number;
  const unknownHeaders: Header[] = [];
  const pacer = new Pacer();
  for (let at = number; at <= last; at++) {
    if (pacer.due) await pacer.rest();
    const block = chain.hashAt(at);
    const header = block && chain.header(block);
    if (!block || !header) break;
    if (at > number && unknownHeaders.push(header) > MAX_PROOF_HEADERS) {
      throw proofFailed(`The proof would pass the limit of ${MAX_PROOF_HEADERS} headers`);
    }
    const justification =
      at === last
        ? GrandpaJustification.encode(newest.justification)
        : chain.justifications(block).find(({ engine }) => engine === GRANDPA_ENGINE)?.data;
    if (justification === undefined) continue;
    await chain.flushed();
    return toHex(FinalityProof.encode({ block, justification, unknownHeaders }));
  }
  return undefined;
}

function roundState({ voter, voters }: GrandpaMachine, address: (key: Uint8Array) => string) {
  const stage = (tally: Tally) => ({
    currentWeight: Number(tally.cast),
    missing: voters.keys.filter((key) => !tally.has(key)).map((key) => address(key)),
  });
  const { number, tallies } = voter.current;
  const best = {
    round: Number(number),
    totalWeight: Number(voters.total),
    thresholdWeight: Number(voters.threshold),
    prevotes: stage(tallies.prevote),
    precommits: stage(tallies.precommit),
  };
  return { setId: Number(voter.setId), best, background: [] };
}

export function grandpaMethods(
  chain: RpcChain,
  finality: Finality,
  machine: GrandpaMachine,
  address: (key: Uint8Array) => string,
): MethodGroup {
  const subscribers = new Set<(json: string) => void>();
  finality.events.on('finalized', ({ justification }: Finalization) => {
    if (subscribers.size === 0) return;
    const json = JSON.stringify(toHex(GrandpaJustification.encode(justification)));
    const tell = () => {
      for (const send of subscribers) send(json);
    };
    // If the write fails the node stops, and nobody is told of the block.
    chain.flushed().then(tell, () => {});
  });

  return {
    grandpa_roundState: method({ params: {}, run: () => roundState(machine, address) }),
    grandpa_proveFinality: method({
      params: { block: p.u32 },
      run: ({ block }) => proveFinality(chain, finality, block),
    }),
    grandpa_subscribeJustifications: subscription({
      params: {},
      notification: 'grandpa_justifications',
      unsubscribe: ['grandpa_unsubscribeJustifications'],
      start(_, sink) {
        const send = (json: string) => sink.sendJson(json);
        subscribers.add(send);
        return () => subscribers.delete(send);
      },
    }),
  };
}
