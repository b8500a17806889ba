// Watches a run from outside, and ends it at the first broken promise.
import type { BlockInfo } from '../../node/chain/blocks/types.ts';
import { bytesEqual, bytesKey } from '../../primitives/bytes.ts';
import { Stage, Target } from '../../primitives/consensus/grandpa.ts';
import * as scale from '../../primitives/scale/index.ts';
import type { MemoryChain } from './memory-chain.ts';

export type ViolationKind = 'conflict' | 'stall' | 'honestEquivocation' | 'falseCharge' | 'unfairDrop';

export class Violation extends Error {
  readonly kind: ViolationKind;

  constructor(kind: ViolationKind, message: string) {
    super(message);
    this.kind = kind;
  }
}

const VotePayload = scale.tuple(Stage, Target, scale.u64, scale.u64);

/** Counted, so that a test can see that the runs reach what they are meant to try. */
export const FEATS = [
  'restarts',
  'partitions',
  'lostMessages',
  'scheduledChanges',
  'forcedChanges',
  'catchUps',
  'fetchedJustifications',
  'babeEquivocations',
  'grandpaEquivocations',
] as const;
export type Feat = (typeof FEATS)[number];

export class Referee {
  readonly feats = new Map<Feat, number>(FEATS.map((feat) => [feat, 0]));
  /** By height, whatever any honest node has ever held final. */
  readonly final: Uint8Array[] = [];
  readonly #faultyKeys: readonly Uint8Array[];
  readonly #votes = new Map<string, Uint8Array>();

  constructor(faultyKeys: readonly Uint8Array[]) {
    this.#faultyKeys = faultyKeys;
  }

  count(feat: Feat): void {
    this.feats.set(feat, (this.feats.get(feat) ?? 0) + 1);
  }

  finalized(node: string, chain: MemoryChain): void {
    let block: BlockInfo | undefined = chain.finalized;
    for (; block; block = chain.block(block.header.parentHash)) {
      const agreed = this.final[block.number];
      if (agreed && bytesEqual(agreed, block.hash)) return;
      if (agreed)
        throw new Violation('conflict', `${node} finalized a second block at height ${block.number}`);
      this.final[block.number] = block.hash;
    }
  }

  honestVote(node: string, payload: Uint8Array): void {
    const [stage, target, round, setId] = VotePayload.decode(payload);
    const occasion = `${node} signed two ${stage}s in round ${round} of set ${setId}`;
    if (!bytesEqual(this.#votes.get(occasion) ?? target.hash, target.hash)) {
      throw new Violation('honestEquivocation', occasion);
    }
    this.#votes.set(occasion, target.hash);
  }

  charge(feat: Feat, offender: Uint8Array, proofHolds: boolean): void {
    this.count(feat);
    if (!proofHolds)
      throw new Violation('falseCharge', 'A node made an equivocation proof that does not hold');
    if (this.#faultyKeys.map(bytesKey).includes(bytesKey(offender))) return;
    throw new Violation('honestEquivocation', 'There is a proof against an honest validator');
  }
}
