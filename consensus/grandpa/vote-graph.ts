// The blocks that votes name, as a tree above one base block, and the weight behind each.
//
// A vote counts for its target and every ancestor. A voter with two different votes counts once for every
// block. The graph keeps its own links, so a counted vote stays counted when its fork is pruned.
import type { Header } from '../../primitives/block/header.ts';
import { bytesKey } from '../../primitives/bytes.ts';
import type { Target } from '../../primitives/consensus/grandpa.ts';

export type HeaderLookup = (hash: Uint8Array) => Header | undefined;

export interface Vertex {
  readonly target: Target;
  readonly parent: Vertex | undefined;
  readonly children: Vertex[];
}

export class VoteGraph {
  readonly base: Vertex;
  readonly #headerOf: HeaderLookup;
  readonly #vertices = new Map<string, Vertex>();

  constructor(base: Target, headerOf: HeaderLookup) {
    this.base = this.#add(base, undefined);
    this.#headerOf = headerOf;
  }

  /** Every block but the base, parents first. */
  above(): Target[] {
    return Array.from(this.#vertices.values(), ({ target }) => target).slice(1);
  }

  /** `unknown` if a header on the way down is missing; `outside` if the way does not lead to the base. */
  place(target: Target): Vertex | 'unknown' | 'outside' {
    const path: Target[] = [];
    let step = target;
    let vertex = this.#vertices.get(bytesKey(step.hash));
    while (vertex === undefined) {
      if (step.number <= this.base.target.number) return 'outside';
      const header = this.#headerOf(step.hash);
      if (header === undefined) return 'unknown';
      if (header.number !== step.number) return 'outside';
      path.push(step);
      step = { hash: header.parentHash, number: step.number - 1 };
      vertex = this.#vertices.get(bytesKey(step.hash));
    }
    if (vertex.target.number !== step.number) return 'outside';
    return path.reduceRight((parent, block) => this.#add(block, parent), vertex);
  }

  #add(target: Target, parent: Vertex | undefined): Vertex {
    const vertex: Vertex = { target, parent, children: [] };
    parent?.children.push(vertex);
    this.#vertices.set(bytesKey(target.hash), vertex);
    return vertex;
  }
}

/** The votes of one stage on a graph. */
export class Tally {
  /** The weight of all who have voted. */
  cast = 0n;
  equivocated = 0n;
  readonly #weights = new Map<Vertex, bigint>();
  readonly #choices = new Map<string, Vertex | 'every block'>();

  /** A second choice makes the voter an equivocator. */
  add(voter: Uint8Array, weight: bigint, choice: Vertex | 'every block'): void {
    const key = bytesKey(voter);
    const earlier = this.#choices.get(key);
    if (earlier === choice || earlier === 'every block') return;
    if (earlier === undefined) this.cast += weight;
    else this.#spread(earlier, -weight);

    const counted = earlier === undefined ? choice : 'every block';
    this.#choices.set(key, counted);
    if (counted === 'every block') this.equivocated += weight;
    else this.#spread(counted, weight);
  }

  has(voter: Uint8Array): boolean {
    return this.#choices.has(bytesKey(voter));
  }

  support(vertex: Vertex): bigint {
    return (this.#weights.get(vertex) ?? 0n) + this.equivocated;
  }

  /** The highest block, from `base` up, that has the threshold behind it. */
  ghost(base: Vertex, threshold: bigint): Vertex | undefined {
    let highest: Vertex | undefined;
    const decided = (vertex: Vertex) => this.support(vertex) >= threshold;
    for (let next = [base].find(decided); next; next = next.children.find(decided)) highest = next;
    return highest;
  }

  #spread(tip: Vertex, weight: bigint): void {
    for (let vertex: Vertex | undefined = tip; vertex; vertex = vertex.parent) {
      this.#weights.set(vertex, (this.#weights.get(vertex) ?? 0n) + weight);
    }
  }
}
