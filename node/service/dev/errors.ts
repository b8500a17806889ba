import { RpcError } from '../../../rpc/errors.ts';

/** The code that Chopsticks gives every failure of a control. */
const CONTROL_FAILED = 1;

export function controlError(message: string): RpcError {
  return new RpcError(CONTROL_FAILED, message);
}
