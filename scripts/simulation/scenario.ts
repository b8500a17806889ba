// One seeded run: a network is made up, put through faults, and must then finalize again.
//
// Safety is watched all along: no two conflicting blocks are final, no honest key signs twice, no honest node
// is dropped. Then the faults stop, but for those who equivocate, and every honest node must finalize new
// blocks, as must one that syncs from genesis. Some runs also lose over a third for good, and force a change.

import { messageOf } from '../../primitives/errors.ts';
import { toHex } from '../../primitives/hex.ts';
import { Clock } from './clock.ts';
import { keyOf } from './crypto.ts';
import { FAIR_WEATHER, Links } from './links.ts';
import { SimulatedNode, type World } from './node.ts';
import { Random } from './random.ts';
import { type Feat, Referee, Violation } from './referee.ts';
import { ModelRuntime } from './runtime.ts';

const START_TIME = 1_000_000_000;
const SLOT_MS = 1500;
/** Long enough for a lost neighbor packet and a lost catch-up, one after the other. */
const PATIENCE_MS = 240_000;
const SMALLEST_SET = 4;
const NEWCOMER_KEY = 255;

export interface Summary {
  readonly validators: number;
  readonly faulty: number;
  /** The last block that was finalized, which tells one run from another. */
  readonly final: string;
  readonly feats: ReadonlyMap<Feat, number>;
}

export class SimulationFailure extends Error {
  readonly seed: number;

  constructor(seed: number, cause: unknown, nodes: readonly SimulatedNode[]) {
    const what = messageOf(cause);
    const replay = `Replay it with: npm run simulate -- --from ${seed} --seeds 1`;
    super([`Seed ${seed} failed: ${what}`, ...nodes.map(({ status }) => `  ${status}`), replay].join('\n'), {
      cause,
    });
    this.seed = seed;
  }
}

function tolerated(size: number): number {
  return Math.floor((size - 1) / 3);
}

class Scenario {
  readonly nodes: SimulatedNode[] = [];
  readonly #world: World;
  readonly #random: Random;
  readonly #validators: number[];
  /** They are the validators with the lowest numbers. */
  readonly #faulty: number;
  readonly #endsInDisaster: boolean;

  constructor(seed: number) {
    const random = new Random(seed);
    this.#random = random;
    this.#validators = Array.from({ length: random.between(SMALLEST_SET, 10) }, (_, index) => index);
    this.#endsInDisaster = random.chance(0.15);
    const most = tolerated(this.#validators.length);
    this.#faulty = this.#endsInDisaster ? 0 : Math.min(most, random.between(0, 2 * most));

    const clock = new Clock(START_TIME);
    const referee = new Referee(this.#validators.slice(0, this.#faulty).map(keyOf));
    const runtime = new ModelRuntime({
      slotDuration: SLOT_MS,
      epochLength: random.between(3, 9),
      delay: random.chance(0.25) ? random.between(1, 3) : 0,
      elect: (session, last) => (session === 1 || (session > 0 && random.chance(0.4)) ? last : this.#elect()),
    });
    this.#world = { clock, random, referee, runtime, links: new Links(clock, random, referee) };
  }

  run(): Summary {
    const { clock, referee, links } = this.#world;
    const random = this.#random;
    this.#assemble();
    for (let faults = random.between(6, 18); faults > 0; faults--) {
      this.#disturb();
      clock.run(random.between(500, 7000));
    }

    links.weather = FAIR_WEATHER;
    this.#partition(1);
    const areSilent = random.chance(0.3);
    for (const node of this.nodes) {
      if (node.conduct !== 'honest' && areSilent) node.crash();
      else if (!node.isUp) node.start();
    }
    if (this.#endsInDisaster) this.#loseTooMany();

    const newcomer = this.#add('newcomer', NEWCOMER_KEY, 'honest');
    for (const node of this.#honest().slice(0, 2)) links.allow(newcomer, node);
    newcomer.start();
    this.#expectFinality();
    const final = toHex(referee.final.at(-1) ?? new Uint8Array());
    return { validators: this.#validators.length, faulty: this.#faulty, final, feats: referee.feats };
  }

  /** Any set in which less than a third is faulty. */
  #elect(): number[] {
    const random = this.#random;
    const all = random.shuffled(this.#validators);
    if (this.#endsInDisaster) return all;
    const size = random.chance(0.5) ? all.length : random.between(SMALLEST_SET, all.length);
    const barred = all.filter((validator) => validator < this.#faulty).slice(tolerated(size));
    return all.filter((validator) => !barred.includes(validator)).slice(0, size);
  }

  #add(name: string, validator: number, conduct: SimulatedNode['conduct']): SimulatedNode {
    const node = new SimulatedNode(this.#world, name, keyOf(validator), conduct);
    this.nodes.push(node);
    return node;
  }

  #honest(): SimulatedNode[] {
    return this.nodes.filter((node) => node.conduct === 'honest' && node.isUp);
  }

  /** Larger networks are no full mesh, so votes must be relayed. The honest can always reach each other. */
  #assemble(): void {
    const { links } = this.#world;
    for (const validator of this.#validators) {
      const conduct = validator >= this.#faulty ? 'honest' : this.#random.chance(0.6) ? 'twin' : 'liar';
      this.#add(`v${validator}`, validator, conduct);
      if (conduct === 'twin') this.#add(`v${validator}'`, validator, conduct);
    }
    this.nodes.forEach((node, index) => {
      this.nodes.slice(index + 1).forEach((other, gap) => {
        if (gap === 0 || this.#random.chance(3 / (this.nodes.length - 1))) links.allow(node, other);
      });
    });
    for (const node of this.nodes) node.start();
  }

  #disturb(): void {
    const { links, referee, clock } = this.#world;
    const random = this.#random;
    const kind = random.between(0, 9);
    if (kind < 3) {
      referee.count('partitions');
      this.#partition(random.chance(0.8) ? 2 : 3);
    } else if (kind < 5) {
      this.#partition(1);
    } else if (kind < 7) {
      links.weather = { maxDelay: random.pick([60, 400, 2000]) ?? 0, loss: random.pick([0, 0.05, 0.3]) ?? 0 };
    } else {
      const victims = random
        .shuffled(this.nodes)
        .slice(0, random.chance(0.25) ? undefined : random.between(1, 3));
      for (const node of victims) {
        referee.count('restarts');
        node.crash();
        clock.after(random.between(10, random.chance(0.5) ? 500 : 12_000), () => node.isUp || node.start());
      }
    }
  }

  /** Into sides of much the same size, with twins apart. */
  #partition(sides: number): void {
    this.#random.shuffled(this.nodes).forEach((node, index) => {
      node.side = index % sides;
    });
    this.nodes.forEach((node, index) => {
      const twin = node.name.endsWith("'") ? this.nodes[index - 1] : undefined;
      if (twin) node.side = (twin.side + 1) % sides;
    });
    this.#world.links.rewire();
  }

  /** As an operator would: sees finality stop for good, and has Root note the stall. */
  #loseTooMany(): void {
    const { clock, runtime, referee } = this.#world;
    const random = this.#random;
    this.#expectFinality();
    const survivors = this.#validators.slice(0, -(tolerated(this.#validators.length) + 1));
    // A restart that was still to come must not bring one back.
    clock.run(12_000);
    for (const node of this.nodes.splice(survivors.length)) node.crash();
    clock.run(random.between(3000, 15_000));
    runtime.stall = { delay: random.between(0, 4), median: referee.final.length - 1, survivors };
    this.#partition(random.between(1, 2));
    clock.run(random.between(0, 40_000));
    this.#partition(1);
    if (random.chance(0.5)) this.#expectFinality();
  }

  #expectFinality(): void {
    const { clock } = this.#world;
    const goal = Math.max(...this.nodes.map(({ chain }) => chain.best.number)) + 2;
    const deadline = clock.now + PATIENCE_MS;
    while (this.#honest().some(({ chain }) => chain.finalized.number < goal)) {
      if (clock.now >= deadline)
        throw new Violation('stall', `block ${goal} was not final on every honest node in time`);
      clock.run(500);
    }
  }
}

/** Throws a `SimulationFailure` that names the seed. */
export function simulate(seed: number): Summary {
  const scenario = new Scenario(seed);
  try {
    return scenario.run();
  } catch (error) {
    throw new SimulationFailure(seed, error, scenario.nodes);
  }
}
