// Which slots this node can author on top of one parent.
//
// BABE names one authority for each slot. The node can use the slot if it holds that key or has a stand-in,
// and the validator is neither disabled on chain, which would make the block invalid, nor left out by the caller.
import { max } from '../../../primitives/arithmetic/unsigned.ts';
import { bytesKey } from '../../../primitives/bytes.ts';
import { BABE_KEY_TYPE } from '../../../primitives/consensus/babe.ts';
import type { BlockInfo } from '../../chain/blocks/types.ts';
import type { StateReader } from '../../chain/state/types.ts';
import { type Epoch, slotAuthor, slotOf } from '../import/babe.ts';
import { session, timestamp } from '../well-known.ts';
import type { BabeAuthoring, Claim, SlotClaims } from './types.ts';

type Node = Pick<BabeAuthoring, 'chain' | 'keystore' | 'babe'>;

/** The indices of the validators who are disabled or left out: in the state's session, or in the one after. */
export function barredAuthorities(
  state: StateReader,
  leftOut: ReadonlySet<string>,
  inNextSession: boolean,
): Set<number> {
  const pardoned = inNextSession && session.queuedChanged(state);
  const barred = new Set(pardoned ? [] : session.disabled(state));
  // Only runtimes from before 2021 disable every validator, as after a jump in time, and they let them author.
  if (barred.size > 0 && barred.size === session.validators(state)?.length) barred.clear();
  if (leftOut.size === 0) return barred;
  const validators = inNextSession ? session.queued(state) : session.validators(state);
  for (const [index, who] of validators?.entries() ?? []) if (leftOut.has(bytesKey(who))) barred.add(index);
  return barred;
}

export class Claims implements SlotClaims {
  readonly parent: BlockInfo;
  readonly parentSlot: bigint;
  /** After the parent's, and after its time, which a dev control may have moved on. */
  readonly #firstSlot: bigint;
  readonly #node: Node;
  readonly #state: StateReader;
  /** The Timestamp pallet wants half a slot between blocks, and the parent may be late in its own. */
  readonly #earliestTime: number;
  readonly #leftOut: ReadonlySet<string>;
  /** The barred authority indices in the parent's epoch, and in any later one. */
  readonly #barred = new Map<boolean, ReadonlySet<number>>();

  /** `leftOut` holds the `bytesKey` of each validator account whose slots are not to be used. */
  constructor(node: Node, parent: BlockInfo, leftOut: ReadonlySet<string> = new Set()) {
    this.parent = parent;
    this.parentSlot = slotOf(parent.header);
    this.#node = node;
    this.#state = node.chain.state(parent.hash);
    this.#earliestTime = Number(timestamp(this.#state) ?? 0n) + Math.ceil(node.babe.slotDuration / 2);
    this.#firstSlot = max(this.parentSlot + 1n, node.babe.slotAt(this.#earliestTime));
    this.#leftOut = leftOut;
  }

  slotAt(time: number): bigint {
    return this.#node.babe.slotAt(time);
  }

  epochOf(slot: bigint): Epoch {
    return this.#node.babe.epochFor(this.parent, slot);
  }

  at(slot: bigint): Claim | undefined {
    if (slot < this.#firstSlot) return undefined;
    const { slotDuration } = this.#node.babe;
    const epoch = this.epochOf(slot);
    const author = slotAuthor(epoch, slot);
    if (author === undefined || !this.#isUsable(epoch, author.index, author.key)) return undefined;
    const slotStart = Number(slot) * slotDuration;
    const time = Math.max(slotStart, this.#earliestTime);
    return {
      parent: this.parent,
      slot,
      slotStart,
      timestamp: time,
      authorityIndex: author.index,
      key: author.key,
    };
  }

  firstFrom(from: bigint): Claim | undefined {
    let slot = max(from, this.#firstSlot);
    for (;;) {
      const claim = this.at(slot);
      if (claim) return claim;
      const epoch = this.epochOf(slot);
      if (epoch.authorities.some(([key], index) => this.#isUsable(epoch, index, key))) slot++;
      // Until a block is made, every later epoch has the same authorities.
      else if (this.parent.number === 0 || this.#opensSession(epoch)) return undefined;
      else slot = epoch.startSlot + epoch.duration;
    }
  }

  usableKeys(epoch: Epoch): Uint8Array[] {
    return epoch.authorities.map(([key]) => key).filter((key, index) => this.#isUsable(epoch, index, key));
  }

  #opensSession(epoch: Epoch): boolean {
    return this.parent.number > 0 && epoch.startSlot > this.parentSlot;
  }

  #isUsable(epoch: Epoch, index: number, key: Uint8Array): boolean {
    const { babe, keystore } = this.#node;
    if (!babe.standIn && !keystore.has(BABE_KEY_TYPE, key)) return false;
    const opens = this.#opensSession(epoch);
    const barred = this.#barred.get(opens) ?? barredAuthorities(this.#state, this.#leftOut, opens);
    this.#barred.set(opens, barred);
    return !barred.has(index);
  }
}
