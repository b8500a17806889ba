// What all clients together may keep in the node: subscriptions, the keys that those watch, and so on.
//
// A connection is assured of a small amount, so that greedy clients cannot shut a modest one out. What it
// keeps beyond that comes from a stock that all connections share, first come, first served.
import { QUOTAS, type RpcLimits, sharedScale } from './limits.ts';
import type { Caller } from './method.ts';

export class Quota {
  readonly shared: number;
  readonly #assured: number;
  readonly #used = new WeakMap<Caller, number>();
  /** What each caller has taken from the shared stock. */
  readonly #drawn = new Map<Caller, number>();
  #allDrawn = 0;

  constructor({ assured, shared }: { assured: number; shared: number }) {
    this.#assured = assured;
    this.shared = shared;
  }

  usedBy(caller: Caller): number {
    return this.#used.get(caller) ?? 0;
  }

  /** Whether there was room. A caller that has closed need give nothing back. */
  take(caller: Caller, amount: number): boolean {
    const used = this.usedBy(caller) + amount;
    if (used > this.#assured && amount > 0) {
      const drawn = this.#drawn.get(caller);
      const fits = () =>
        this.#allDrawn - (this.#drawn.get(caller) ?? 0) + used - this.#assured <= this.shared;
      if (drawn === undefined || !fits()) this.#forgetClosed();
      if (!fits()) return false;
    }
    this.#set(caller, used);
    return true;
  }

  giveBack(caller: Caller, amount: number): void {
    this.#set(caller, Math.max(0, this.usedBy(caller) - amount));
  }

  #set(caller: Caller, used: number): void {
    const drawn = Math.max(0, used - this.#assured);
    this.#allDrawn += drawn - (this.#drawn.get(caller) ?? 0);
    this.#used.set(caller, used);
    if (drawn > 0) this.#drawn.set(caller, drawn);
    else this.#drawn.delete(caller);
  }

  #forgetClosed(): void {
    for (const caller of this.#drawn.keys()) if (caller.closed) this.#set(caller, 0);
  }
}

/** `atLeast` keeps within reach a limit per connection that a flag has raised. */
export function quotaOf(name: keyof typeof QUOTAS, limits: RpcLimits, atLeast = 0): Quota {
  const { assured, shared } = QUOTAS[name];
  return new Quota({ assured, shared: Math.max(atLeast, shared * sharedScale(limits)) });
}
