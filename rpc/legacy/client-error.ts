import { messageOf } from '../../primitives/errors.ts';
import { RpcError, unsafeCall } from '../errors.ts';

/** Substrate numbers the errors of each group from a base of its own. */
export const SYSTEM_ERROR = 2000;
export const STATE_INVALID_RANGE = 4001;
export const STATE_INVALID_COUNT = 4002;
const STATE_CLIENT_ERROR = 4003;

/** Runs `work`, and answers any failure but an RpcError with `code`. */
export function failingAs<T>(code: number, prefix: string, work: () => T | Promise<T>): T | Promise<T> {
  const rethrow = (error: unknown): never => {
    throw error instanceof RpcError ? error : new RpcError(code, prefix + messageOf(error));
  };
  try {
    const result = work();
    return result instanceof Promise ? result.catch(rethrow) : result;
  } catch (error) {
    return rethrow(error);
  }
}

/** For work that fails when a block is unknown, its state is pruned, or the runtime throws. */
export function readingState<T>(work: () => T | Promise<T>): T | Promise<T> {
  return failingAs(STATE_CLIENT_ERROR, 'Client error: ', work);
}

/** The `state_` methods refuse an unsafe call with their own code. */
export function requireUnsafe(allowUnsafe: boolean): void {
  if (allowUnsafe) return;
  const { message, data } = unsafeCall();
  throw new RpcError(STATE_CLIENT_ERROR, message, data);
}
