/** JSON-RPC 2.0's codes, and those that Substrate's server adds to them. */
export const ErrorCode = {
  parse: -32700,
  invalidRequest: -32600,
  methodNotFound: -32601,
  invalidParams: -32602,
  internal: -32603,
  batchesDisabled: -32005,
  tooManySubscriptions: -32006,
  requestTooBig: -32007,
  responseTooBig: -32008,
  busy: -32009,
  batchTooLong: -32010,
  batchResponseTooBig: -32011,
} as const;

/** A method throws this to answer with a code of its choice. Any other error is answered as internal. */
export class RpcError extends Error {
  readonly code: number;
  readonly data: unknown;

  constructor(code: number, message: string, data?: unknown) {
    super(message);
    this.name = 'RpcError';
    this.code = code;
    this.data = data;
  }
}

/** `problem` completes a sentence that starts with the argument's name: "must be a string". */
export function invalidParam(name: string, problem: string): RpcError {
  return new RpcError(ErrorCode.invalidParams, `Invalid params: ${name} ${problem}`);
}

export function unsafeCall(): RpcError {
  const hint = 'Start the node with --rpc-methods unsafe to allow it';
  return new RpcError(ErrorCode.methodNotFound, 'RPC call is unsafe to be called externally', hint);
}

export function requestTooBig(limit: number): RpcError {
  const why = `The limit is ${limit} bytes (--rpc-max-request-size)`;
  return new RpcError(ErrorCode.requestTooBig, 'Request is too big', why);
}

export function responseTooBig(limit: number): RpcError {
  const why = `The limit is ${limit} bytes (--rpc-max-response-size)`;
  return new RpcError(ErrorCode.responseTooBig, 'Response is too big', why);
}

export function busy(why: string): RpcError {
  return new RpcError(ErrorCode.busy, 'Server is busy, try again later', why);
}

export function isBusy(error: unknown): boolean {
  return error instanceof RpcError && error.code === ErrorCode.busy;
}

export function tooManyKeys(limit: number): RpcError {
  return busy(
    `All connections share ${limit} bytes for the keys of their subscriptions, which grows with --rpc-max-connections`,
  );
}
