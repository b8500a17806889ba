// A call fails by throwing a `Failure`: one of its pallet's declared errors, or a standard one.
import type { ArithmeticError, DispatchError, TokenError } from '../../primitives/block/index.ts';
import { isExhaustion as isExhaustionMessage } from '../../primitives/host.ts';
import type { Result } from '../../primitives/scale/index.ts';
import { transactional } from './context.ts';

/** What a call may say once it has run. */
export interface PostInfo {
  /** Counts only if it is less than the declared weight. */
  readonly actualWeight?: bigint;
  /** `false` waives the fee. */
  readonly paysFee?: boolean;
}

/** Not an `Error`: it is an expected outcome, made once, and needs no stack. */
export class Failure {
  /** Such as `Staking.NotStash`, `BadOrigin` or `Token.Frozen`. */
  readonly name: string;
  readonly docs: string;
  readonly post: PostInfo | undefined;
  readonly toDispatchError: () => DispatchError;

  constructor(name: string, docs: string, toDispatchError: () => DispatchError, post?: PostInfo) {
    this.name = name;
    this.docs = docs;
    this.post = post;
    this.toDispatchError = toDispatchError;
  }

  /** The same error, with less weight used or the fee waived. */
  with(post: PostInfo): Failure {
    return new Failure(this.name, this.docs, this.toDispatchError, post);
  }

  toString(): string {
    return this.docs === '' ? this.name : `${this.name}: ${this.docs}`;
  }
}

const plain = (type: Exclude<DispatchError, { value: unknown }>['type']) =>
  new Failure(type, '', () => ({ type }));
const token = (value: TokenError) => new Failure(`Token.${value}`, '', () => ({ type: 'Token', value }));
const arithmetic = (value: ArithmeticError) =>
  new Failure(`Arithmetic.${value}`, '', () => ({ type: 'Arithmetic', value }));

/** The errors that belong to no pallet. */
export const dispatchErrors = {
  Other: plain('Other'),
  CannotLookup: plain('CannotLookup'),
  BadOrigin: plain('BadOrigin'),
  ConsumerRemaining: plain('ConsumerRemaining'),
  NoProviders: plain('NoProviders'),
  TooManyConsumers: plain('TooManyConsumers'),
  Exhausted: plain('Exhausted'),
  Corruption: plain('Corruption'),
  Unavailable: plain('Unavailable'),
  RootNotAllowed: plain('RootNotAllowed'),
  Token: {
    FundsUnavailable: token('FundsUnavailable'),
    OnlyProvider: token('OnlyProvider'),
    BelowMinimum: token('BelowMinimum'),
    CannotCreate: token('CannotCreate'),
    UnknownAsset: token('UnknownAsset'),
    Frozen: token('Frozen'),
    Unsupported: token('Unsupported'),
    CannotCreateHold: token('CannotCreateHold'),
    NotExpendable: token('NotExpendable'),
    Blocked: token('Blocked'),
  },
  Arithmetic: {
    Underflow: arithmetic('Underflow'),
    Overflow: arithmetic('Overflow'),
    DivisionByZero: arithmetic('DivisionByZero'),
  },
} as const;

export function ensure(condition: unknown, failure: Failure): asserts condition {
  if (!condition) throw failure;
}

export type Attempt<T> = Result<T, Failure>;

/** Runs `body` in a storage transaction. A declared error undoes its writes and is returned. */
export function attempt<T>(body: () => T): Attempt<T> {
  try {
    return { ok: true, value: transactional(body) };
  } catch (error) {
    if (error instanceof Failure) return { ok: false, error };
    throw error;
  }
}

/** Running out of stack or memory differs between nodes, so it must never become a call's result. */
export function isExhaustion(error: unknown): boolean {
  return (error instanceof RangeError || error instanceof SyntaxError) && isExhaustionMessage(error.message);
}

/** For a pallet's `invariants`. */
export function invariant(condition: unknown, message: string | (() => string)): asserts condition {
  if (!condition) throw new Error(typeof message === 'string' ? message : message());
}
