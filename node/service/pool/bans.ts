import type { TransactionValidityError } from '../../../primitives/block/index.ts';
import { isOverrun } from '../../chain/executor/types.ts';

export const MAX_BANS = 16_384;
/** A transaction that held the node up is banned this long even where others are not banned at all. */
const LEAST_OVERRUN_BAN_MS = 60_000;

/** Whether a transaction with this error is worth refusing unseen. A transfer or a later block cures the rest. */
export function isLasting({ type, value }: TransactionValidityError): boolean {
  return (
    type === 'Invalid' &&
    ['BadProof', 'BadSigner', 'BadMandatory', 'MandatoryValidation'].includes(value.type)
  );
}

/** Transactions that are refused for a while without being validated. When full, the oldest ban ends. */
export class Bans {
  readonly #until = new Map<string, number>();
  readonly #duration: number;

  constructor(seconds: number) {
    this.#duration = seconds * 1000;
  }

  /** `cause` is the failure of the runtime's call, if there was one. */
  add(key: string, now: number, cause?: Error): void {
    const duration = Math.max(this.#duration, isOverrun(cause) ? LEAST_OVERRUN_BAN_MS : 0);
    if (duration === 0) return;
    this.#until.delete(key);
    this.#until.set(key, now + duration);
    for (const [oldest, until] of this.#until) {
      if (until > now && this.#until.size <= MAX_BANS) break;
      this.#until.delete(oldest);
    }
  }

  has(key: string, now: number): boolean {
    return (this.#until.get(key) ?? 0) > now;
  }
}
