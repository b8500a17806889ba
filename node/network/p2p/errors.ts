import { messageOf } from '../../../primitives/errors.ts';

export type PeerErrorCode =
  /** Bytes that no honest peer sends: malformed or oversized. */
  | 'BadMessage'
  /** A well-formed answer that is not what was asked for. */
  | 'BadResponse'
  /** The peer closed the substream without an answer. */
  | 'Refused'
  | 'Timeout'
  | 'WrongPeerId'
  | 'WrongGenesis';

export class PeerError extends Error {
  readonly code: PeerErrorCode;

  constructor(code: PeerErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

export function isPeerError(error: unknown, code: PeerErrorCode): error is PeerError {
  return error instanceof PeerError && error.code === code;
}

export function describe(error: unknown): string {
  if (error instanceof AggregateError) return error.errors.map(describe).join('; ');
  // libp2p rejects with the `close` event of a stream that ends while it is being written to.
  if (error instanceof Event)
    return 'error' in error && error.error ? describe(error.error) : 'the connection was closed';
  return messageOf(error);
}

/** Runs a decoder on a peer's bytes, and blames the peer if they do not decode. */
export function fromPeer<T>(what: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    throw new PeerError('BadMessage', `${what} does not decode: ${describe(error)}`);
  }
}
