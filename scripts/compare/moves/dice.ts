// Chance that knows the state: most choices are ones that can succeed, and the rest lie on the edges.
import type { Random } from '../../simulation/random.ts';
import { MULTISIGS, STRANGERS, USERS } from '../accounts.ts';
import { ROOT } from '../drive.ts';
import { FORTUNE } from '../genesis.ts';
import type { Side } from '../side.ts';
import type { Fields, Value } from '../value.ts';
import type { World } from '../world.ts';

/** Who sends it, and its arguments. */
export type Sending = readonly [from: string, args?: Fields];
/** By the call's name: how often it is picked, and how it is made. */
export type Moves = Readonly<Record<string, readonly [weight: number, make: (dice: Dice) => Sending]>>;

export const BILLION = 1_000_000_000n;
const EVERYONE = [...USERS, ...STRANGERS, ...MULTISIGS.map(({ account }) => account)];

export const id = (who: Value): Value => ({ Id: who });

export class Dice {
  readonly random: Random;
  readonly world: World;
  /** For what is not compared, such as an era's winners. */
  readonly loam: Side;
  /** Makes a call for a proxy or a multisig to carry. */
  readonly inner: (as: string) => Value;

  constructor(random: Random, world: World, loam: Side, inner: (dice: Dice, as: string) => Value) {
    this.random = random;
    this.world = world;
    this.loam = loam;
    this.inner = (as) => inner(this, as);
  }

  chance(probability: number): boolean {
    return this.random.chance(probability);
  }

  oneOf<T>(first: T, ...rest: T[]): T {
    return this.random.pick([first, ...rest]) ?? first;
  }

  upTo(most: bigint): bigint {
    const share = BigInt(this.random.between(0, 65_535) * 65_536 + this.random.between(0, 65_535));
    return ((most + 1n) * share) >> 32n;
  }

  anyone(): string {
    return this.random.pick(EVERYONE) ?? '';
  }

  /** Nearly always one of these, if there is any. */
  among(likely: readonly string[]): string {
    return (!this.chance(0.04) && this.random.pick(likely)) || this.anyone();
  }

  root(): string {
    return this.chance(0.95) ? ROOT : this.anyone();
  }

  some<T>(most: number, make: () => T): T[] {
    return Array.from({ length: this.chance(0.03) ? 0 : this.random.between(1, most) }, make);
  }

  maybe(value: Value, probability = 0.7): Value {
    return this.chance(probability) ? { Some: value } : 'None';
  }

  /** A `ConfigOp`. */
  setting(value: Value): Value {
    return this.oneOf<Value>('Noop', 'Noop', 'Remove', { Set: value });
  }

  perbill(): bigint {
    return this.chance(0.15) ? this.oneOf(0n, 1n, BILLION) : this.upTo(this.oneOf(BILLION, BILLION / 10n));
  }

  #near(edge: bigint): bigint {
    const amount = edge + this.oneOf(-1n, 0n, 0n, 1n);
    return amount > 0n ? amount : 0n;
  }

  #minimum(): bigint {
    const { world } = this;
    return this.oneOf(
      world.deposit,
      world.number(this.oneOf('Staking.MinNominatorBond', 'Staking.MinValidatorBond')),
      world.number(this.oneOf('NominationPools.MinJoinBond', 'NominationPools.MinCreateBond')),
    );
  }

  amount(): bigint {
    const { deposit } = this.world;
    if (this.chance(0.15)) return this.#near(this.#minimum());
    if (this.chance(0.02)) return this.#near(deposit * (FORTUNE - this.oneOf(0n, 1n)));
    return this.upTo(deposit * this.oneOf(10n, 1000n, 100_000n, FORTUNE / 10n));
  }

  /** All of it, all but a minimum, or some. */
  partOf(whole: bigint): bigint {
    if (this.chance(0.35)) return this.chance(0.9) ? whole : this.#near(whole);
    return this.chance(0.2) ? this.#near(whole - this.#minimum()) : this.upTo(whole);
  }

  /** For a least bond. */
  threshold(): bigint {
    return this.upTo(this.world.deposit * this.oneOf(2n, 20n, 500n));
  }
}
