import { bytesKey, keyBytes } from '../../primitives/bytes.ts';
import type { GrandpaAuthority } from '../../primitives/consensus/grandpa.ts';

/** One set's voters and their weights. */
export class VoterSet {
  readonly total: bigint = 0n;
  /** In bytewise order. */
  readonly keys: readonly Uint8Array[];
  readonly #weights = new Map<string, bigint>();

  constructor(authorities: readonly GrandpaAuthority[]) {
    for (const [key, weight] of authorities) {
      if (weight > 0n) this.#weights.set(bytesKey(key), this.weightOf(key) + weight);
      this.total += weight;
    }
    this.keys = [...this.#weights.keys()].sort().map(keyBytes);
  }

  /** The weight that decides: all of it, less the most that may be faulty. An empty set decides nothing. */
  get threshold(): bigint {
    return this.total === 0n ? 1n : this.total - (this.total - 1n) / 3n;
  }

  /** 0 for a key outside the set. */
  weightOf(key: Uint8Array): bigint {
    return this.#weights.get(bytesKey(key)) ?? 0n;
  }

  /** Each voter counts once, however many votes it has. */
  weightBehind(votes: readonly { readonly voter: Uint8Array }[]): bigint {
    let weight = 0n;
    for (const key of new Set(votes.map(({ voter }) => bytesKey(voter))))
      weight += this.#weights.get(key) ?? 0n;
    return weight;
  }

  primary(round: bigint): Uint8Array | undefined {
    return this.keys.length === 0 ? undefined : this.keys[Number(round % BigInt(this.keys.length))];
  }
}
