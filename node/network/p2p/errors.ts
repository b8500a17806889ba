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
  // A failed WebSocket dial rejects with an event, which has a message but is no Error.
  if (typeof error === 'object' && error !== null && 'message' in error) return String(error.message);
  return String(error);
}

/** Runs a decoder on a peer's bytes, and blames the peer if they do not decode. */
export function fromPeer<T>(what: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    throw new PeerError('BadMessage', `${what} does not decode: ${describe(error)}`);
  }
}
