// What the Session, Babe and Grandpa pallets put in headers, without running them.
import type { Epoch } from '../../consensus/babe/epochs.ts';
import type { BlockInfo } from '../../node/chain/blocks/types.ts';
import { type DigestItem, Header } from '../../primitives/block/index.ts';
import { bytesKey, concatBytes } from '../../primitives/bytes.ts';
import {
  BabeConfiguration,
  babeLogItem,
  babePreDigestItem,
  babeSealItem,
  GrandpaAuthorities,
  type GrandpaAuthority,
  grandpaLogItem,
  plainSlotsConfig,
} from '../../primitives/consensus/index.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import * as scale from '../../primitives/scale/index.ts';
import { keyOf, sign } from './crypto.ts';
import { blockInfo, type RuntimeCalls } from './memory-chain.ts';

export interface Rules {
  readonly slotDuration: number;
  readonly epochLength: number;
  /** Asked once for each session, in order. Giving the last list again makes no set change. */
  elect(session: number, last: readonly number[]): readonly number[];
  /** Of scheduled changes. */
  readonly delay: number;
}

export interface Stall {
  readonly delay: number;
  readonly median: number;
  readonly survivors: readonly number[];
}

interface BlockState {
  readonly epoch: bigint;
  readonly session: number;
  /** No change may be announced up to this block. */
  readonly busyUntil: number;
  readonly isRescued: boolean;
}

export interface Claim {
  readonly slot: bigint;
  readonly epoch: Epoch;
  readonly authorityIndex: number;
  readonly key: Uint8Array;
  /** Makes the blocks of two nodes with one key differ. */
  readonly salt: number;
}

const ZERO = new Uint8Array(32);

function authorities(validators: readonly number[]): GrandpaAuthority[] {
  return validators.map((validator) => [keyOf(validator), 1n]);
}

export class ModelRuntime {
  readonly genesis = blockInfo({
    parentHash: ZERO,
    number: 0,
    stateRoot: ZERO,
    extrinsicsRoot: ZERO,
    digest: [],
  });
  /** Once set, each fork forces a change to the survivors at its next session. */
  stall: Stall | undefined;
  readonly #rules: Rules;
  readonly #elected: (readonly number[])[] = [];
  readonly #states = new Map<string, BlockState>();

  constructor(rules: Rules) {
    this.#rules = rules;
  }

  readonly calls: RuntimeCalls = (name) => {
    const first = authorities(this.#validators(0));
    if (name === 'GrandpaApi_grandpa_authorities') return GrandpaAuthorities.encode(first);
    const { slotDuration, epochLength } = this.#rules;
    const lengths = { slotDuration: BigInt(slotDuration), epochLength: BigInt(epochLength) };
    return BabeConfiguration.encode({
      ...lengths,
      ...plainSlotsConfig(),
      authorities: first,
      randomness: ZERO,
    });
  };

  author(parent: BlockInfo, claim: Claim): Header {
    const number = parent.number + 1;
    const digest = [babePreDigestItem(claim.authorityIndex, claim.slot)];
    let state = this.#states.get(bytesKey(parent.hash));
    if (state === undefined) {
      state = { epoch: 0n, session: 0, busyUntil: 0, isRescued: false };
      digest.push(babeLogItem({ type: 'NextEpochData', value: claim.epoch }));
    } else if (claim.epoch.index > state.epoch) {
      state = this.#rotate(state, number, claim.epoch, digest);
    }
    const stateRoot = blake2_256(scale.u32.encode(claim.salt));
    const unsealed = { parentHash: parent.hash, number, stateRoot, extrinsicsRoot: ZERO, digest };
    const seal = babeSealItem(sign(claim.key, blake2_256(Header.encode(unsealed))));
    const header = { ...unsealed, digest: [...digest, seal] };
    this.#states.set(bytesKey(blockInfo(header).hash), state);
    return header;
  }

  #validators(session: number): readonly number[] {
    while (this.#elected.length <= session) {
      this.#elected.push(this.#rules.elect(this.#elected.length, this.#elected.at(-1) ?? []));
    }
    return this.#elected[session] ?? [];
  }

  #rotate(before: BlockState, number: number, epoch: Epoch, digest: DigestItem[]): BlockState {
    const { stall } = this;
    const state = { ...before, epoch: epoch.index, session: before.session + 1 };
    const randomness = blake2_256(concatBytes(epoch.randomness, scale.u64.encode(epoch.index + 1n)));
    const next = authorities(stall?.survivors ?? this.#validators(state.session + 1));
    digest.push(babeLogItem({ type: 'NextEpochData', value: { authorities: next, randomness } }));
    if (number <= state.busyUntil) return state;

    const active = authorities(stall?.survivors ?? this.#validators(state.session));
    if (stall && !state.isRescued) {
      digest.push(grandpaLogItem({ type: 'ForcedChange', value: { ...stall, authorities: active } }));
      return { ...state, busyUntil: number + stall.delay, isRescued: true };
    }
    if (this.#validators(state.session) === this.#validators(before.session)) return state;
    const { delay } = this.#rules;
    digest.push(grandpaLogItem({ type: 'ScheduledChange', value: { authorities: active, delay } }));
    return { ...state, busyUntil: number + delay };
  }
}
