// Reading a stream more slowly than the peer writes it.
import type { Stream } from '@libp2p/interface';
import { asError } from '../../../primitives/errors.ts';

/** Past this, the peer is given no more room than it already has. */
const MAX_WAITING_BYTES = 256 * 1024;

/** How a yamux stream stops and starts widening the peer's window. */
interface Windowed {
  sendPause(): void;
  sendResume(): void;
}

function isWindowed(stream: object): stream is Windowed {
  return 'sendPause' in stream && 'sendResume' in stream;
}

/**
 * A stream's bytes, for a reader that may pause. libp2p's own `pause` keeps every fragment as it came, which
 * for tiny ones takes hundreds of times their size. Here they go into one buffer.
 */
export async function* heldBack(stream: Stream): AsyncGenerator<Uint8Array> {
  if (!isWindowed(stream)) throw new Error('This version of yamux cannot hold a peer back');
  let buffer = new Uint8Array();
  let filled = 0;
  let end: { error?: Error } | undefined;
  let wake = () => {};

  const gather = async () => {
    for await (const chunk of stream) {
      const needed = filled + chunk.byteLength;
      if (needed > buffer.length) {
        const grown = new Uint8Array(Math.max(needed, 2 * buffer.length));
        grown.set(buffer);
        buffer = grown;
      }
      buffer.set(chunk.subarray(), filled);
      filled = needed;
      if (filled > MAX_WAITING_BYTES) stream.sendPause();
      wake();
    }
  };
  const ended = (error?: Error) => {
    end = error ? { error } : {};
    wake();
  };
  gather().then(
    () => ended(),
    (error) => ended(asError(error)),
  );

  for (;;) {
    if (filled > 0) {
      const bytes = buffer.subarray(0, filled);
      if (filled > MAX_WAITING_BYTES && stream.status === 'open') stream.sendResume();
      [buffer, filled] = [new Uint8Array(), 0];
      yield bytes;
    } else if (end?.error) throw end.error;
    else if (end) return;
    else await new Promise<void>((resolve) => (wake = resolve));
  }
}
