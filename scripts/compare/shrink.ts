// Shortens a case by delta debugging: leave out a stretch of steps, and keep the rest if its last step still
// differs in the same way. The stretches halve down to single steps. Arguments are left as they are.
import type { Pair, Step } from './pair.ts';
import { type Case, take } from './play.ts';

export interface Shrunk extends Case {
  /** No single step can go. Otherwise the budget ran out first. */
  readonly isSmallest: boolean;
}

/** Also drops the steps that no longer do anything. */
function replay(pair: Pair, before: readonly Step[], last: Step, kind: string): Case | undefined {
  pair.restart();
  const kept = before.filter((step) => take(pair, step).isKept);
  const taken = take(pair, last);
  return taken.kind === kind ? { steps: [...kept, last], outcome: taken.outcome } : undefined;
}

/** `budget` is how many steps may be replayed. */
export function shrink(pair: Pair, found: Case, kind: string, budget: number): Shrunk {
  const last = found.steps.at(-1);
  let best = found;
  let left = budget;
  for (let size = Math.max(1, best.steps.length >> 1); last; size = Math.max(1, size >> 1)) {
    const length = best.steps.length;
    for (let end = length - 1; end > 0; end = Math.min(end - size, best.steps.length - 1)) {
      if (left <= 0) return { ...best, isSmallest: false };
      const [start, before] = [Math.max(0, end - size), best.steps.slice(0, -1)];
      const stretch = before.slice(start, end);
      // Eras are seldom to spare, so a stretch is also tried with only its sessions.
      const sessions = stretch.filter(({ type }) => type === 'session');
      for (const stays of sessions.length > 0 && sessions.length < stretch.length ? [[], sessions] : [[]]) {
        const steps = before.toSpliced(start, stretch.length, ...stays);
        left -= steps.length + 1;
        const shorter = replay(pair, steps, last, kind);
        best = shorter ?? best;
        if (shorter) break;
      }
    }
    if (size === 1 && best.steps.length === length) break;
  }
  return { ...best, isSmallest: true };
}
