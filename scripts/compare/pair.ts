// The two runtimes in step. A step after which their states differ is undone on both, so that every step begins
// from equal states and each difference is that step's own.
import type { Override } from '../../chain-spec/overrides.ts';
import { failedWith } from '../../node/chain/executor/types.ts';
import {
  alignGenesis,
  dispatchOnLoam,
  dispatchOnWasm,
  type Offence,
  offend,
  passSession,
  type Ran,
} from './drive.ts';
import { loamSide, wasmSide } from './genesis.ts';
import { changesOf, comparedEvents, deferredSlashes, eventTexts } from './observe.ts';
import type { Change, Side } from './side.ts';
import { opened, show, type Value } from './value.ts';
import { World } from './world.ts';

export type Action =
  | { readonly type: 'call'; readonly from: string; readonly call: Value }
  | { readonly type: 'session' }
  | ({ readonly type: 'offence' } & Offence);

/** A step keeps its block number in a shortened case, as later calls may name it. */
export type Step = Action & { readonly block: bigint };

export interface Seen {
  readonly result: string;
  readonly events: readonly string[];
  readonly changes: ReadonlyMap<string, Change>;
}

export interface Outcome {
  readonly loam: Seen;
  readonly wasm: Seen;
  /** The storage entries that differ, by their label in `changes`. */
  readonly unequal: readonly string[];
  readonly agrees: boolean;
}

export const nameOf = (step: Action): string => (step.type === 'call' ? opened(step.call).name : step.type);

/** A runtime that panics has given a result too. */
function surviving(side: Side, run: () => Ran): Ran {
  try {
    return run();
  } catch (error) {
    if (!failedWith(error, 'RuntimeFailed')) throw error;
    side.discard();
    return { result: error.message, events: [] };
  }
}

export class Pair {
  readonly loam: Side;
  readonly wasm: Side;
  /** The state on which they agree. */
  world: World;
  readonly #events: ReadonlySet<string>;

  constructor(code: Uint8Array, overrides: readonly Override[]) {
    this.wasm = wasmSide(code);
    this.loam = loamSide(this.wasm.schema, overrides);
    alignGenesis(this.loam, this.wasm);
    this.#events = comparedEvents(this.loam, this.wasm);
    this.world = new World(this.loam);
  }

  restart(): void {
    this.loam.restart();
    this.wasm.restart();
    this.world = new World(this.loam);
  }

  /** Leaves the step pending, so that `world` is still the state before it. `settle` must follow. */
  attempt(step: Step): Outcome {
    const [ours, theirs] = this.#run(step);
    const loam = { ...ours, changes: changesOf(this.loam) };
    const wasm = { ...theirs, changes: changesOf(this.wasm) };
    const unequal = [...new Set([...loam.changes.keys(), ...wasm.changes.keys()])].filter((label) => {
      const [a, b] = [loam.changes.get(label), wasm.changes.get(label)];
      return !a || !b || show(a.value) !== show(b.value);
    });
    const agrees =
      unequal.length === 0 && loam.result === wasm.result && loam.events.join() === wasm.events.join();
    return { loam, wasm, unequal, agrees };
  }

  /** Says whether the step left a mark. */
  settle(step: Step, { loam, unequal, agrees }: Outcome): boolean {
    const isKept = step.type === 'offence' ? agrees : unequal.length === 0 && loam.changes.size > 0;
    if (isKept && nameOf(step) === 'Proxy.create_pure') {
      for (const { name, args } of this.loam.events().map(opened))
        if (name === 'Proxy.PureCreated') this.world.notePure(step.block, args);
    }
    if (isKept && step.type === 'offence' && step.era < this.world.activeEra)
      this.world.eraOfLateReport = this.world.activeEra;
    for (const side of [this.loam, this.wasm]) {
      if (isKept) side.commit();
      else side.discard();
    }
    if (isKept) this.world.apply(loam.changes.values());
    return isKept;
  }

  #run(step: Step): [Omit<Seen, 'changes'>, Omit<Seen, 'changes'>] {
    const { loam, wasm } = this;
    const seen = ({ result, events }: Ran) => ({ result, events: eventTexts(events, this.#events) });
    const listed = (events: string[]) => ({ result: 'Ok', events });
    if (step.type === 'call') {
      return [
        seen(surviving(loam, () => dispatchOnLoam(loam, step.block, step.from, step.call))),
        seen(surviving(wasm, () => dispatchOnWasm(wasm, step.block, step.from, step.call))),
      ];
    }
    if (step.type === 'offence') {
      offend(loam, wasm, step.block, step);
      return [listed(deferredSlashes(loam)), listed(deferredSlashes(wasm))];
    }
    // Asset Hub takes an era's slashes in the order of their hashes, so the events' order is not compared.
    const [ours, theirs] = passSession(loam, wasm, step.block);
    return [listed(eventTexts(ours, this.#events).sort()), listed(eventTexts(theirs, this.#events).sort())];
  }
}
