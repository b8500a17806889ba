// Plays seeded runs, counts what they reach, and sorts their differences into kinds.
import { Random } from '../simulation/random.ts';
import { type Known, knownDifference } from './known.ts';
import { actionsOf } from './moves/index.ts';
import { nameOf, type Outcome, type Pair, type Step } from './pair.ts';

/** Long enough to outlast Asset Hub's bonding duration several times, and its history once. */
export const CALLS_PER_SEED = 1000;

export interface Case {
  /** The last one differs. */
  readonly steps: readonly Step[];
  readonly outcome: Outcome;
}

export interface Difference {
  readonly kind: string;
  readonly known: Known | undefined;
  count: number;
  seed: number;
  shortest: Case;
}

export interface Count {
  played: number;
  /** On both sides. */
  succeeded: number;
  agreed: number;
}

export const eventName = (text: string): string => text.slice(0, text.indexOf(' '));

/** A new difference is told from another by its call and by the first thing that differs. */
function symptom(step: Step, { loam, wasm, unequal }: Outcome): string {
  if (loam.result !== wasm.result) return `${nameOf(step)} gives ${loam.result}, not ${wasm.result}`;
  const odd = [...loam.events, ...wasm.events].find(
    (one) => loam.events.includes(one) !== wasm.events.includes(one),
  );
  if (odd) return `${nameOf(step)} differs in the event ${eventName(odd)}`;
  return `${nameOf(step)} differs in ${unequal[0] ? eventName(unequal[0]) : 'the order of its events'}`;
}

/** Plays one step. It has a `kind` if it differs. */
export function take(pair: Pair, step: Step) {
  const outcome = pair.attempt(step);
  const known = outcome.agrees ? undefined : knownDifference(step, outcome, pair.world);
  const kind = outcome.agrees ? undefined : (known?.subject ?? symptom(step, outcome));
  return { outcome, known, kind, isKept: pair.settle(step, outcome) };
}

export class Tally {
  readonly steps = new Map<string, Count>();
  /** Of the steps that agreed. */
  readonly events = new Map<string, number>();
  readonly differences = new Map<string, Difference>();
  calls = 0;
  agreed = 0;
  runs = 0;
  eras = 0;

  /** A seed's calls are the same whatever was played before it. */
  play(pair: Pair, seed: number, calls: number): void {
    const random = new Random(seed);
    const end = this.calls + calls;
    while (this.calls < end) this.#run(pair, seed, random, end);
  }

  /** It ends early if an era's start leaves the states unequal, as that cannot be left out. */
  #run(pair: Pair, seed: number, random: Random, end: number): void {
    pair.restart();
    const kept: Step[] = [];
    let block = 1n;
    for (const action of actionsOf(random, pair)) {
      const step = { ...action, block: ++block };
      const { outcome, known, kind, isKept } = take(pair, step);
      this.#count(step, outcome);
      if (kind) this.#note({ kind, known, count: 1, seed, shortest: { steps: [...kept, step], outcome } });
      if (isKept) kept.push(step);
      if (this.calls === end || (step.type === 'session' && !isKept)) break;
    }
    this.runs++;
    this.eras += Number(pair.world.activeEra);
  }

  #count(step: Step, { loam, wasm, agrees }: Outcome): void {
    const count = this.steps.get(nameOf(step)) ?? { played: 0, succeeded: 0, agreed: 0 };
    this.steps.set(nameOf(step), count);
    count.played++;
    if (loam.result === 'Ok' && wasm.result === 'Ok') count.succeeded++;
    if (step.type === 'call') this.calls++;
    if (!agrees) return;
    count.agreed++;
    if (step.type === 'call') this.agreed++;
    if (step.type === 'offence') return;
    for (const name of loam.events.map(eventName)) this.events.set(name, (this.events.get(name) ?? 0) + 1);
  }

  #note(found: Difference): void {
    const earlier = this.differences.get(found.kind);
    const isShorter = !earlier || found.shortest.steps.length < earlier.shortest.steps.length;
    this.differences.set(found.kind, { ...(isShorter ? found : earlier), count: 1 + (earlier?.count ?? 0) });
  }
}
