// Request protocols: a substream carries one request and one response. Closing with no response refuses.
import { once } from 'node:events';
import type { Connection, Stream } from '@libp2p/interface';
import { encodeFrames } from './frames.ts';
import { MAX_REQUEST_BYTES, MAX_RESPONSE_BYTES, REQUEST_TIMEOUT_MS } from './limits.ts';
import { discard, nextFrame, readFrames, withDeadline } from './substream.ts';

async function readOne(stream: Stream, limit: number): Promise<Uint8Array> {
  const frames = readFrames(stream, limit);
  try {
    return await nextFrame(frames);
  } finally {
    await frames.return(undefined);
  }
}

export async function sendRequest(
  connection: Connection,
  protocol: string,
  request: Uint8Array,
): Promise<Uint8Array> {
  const stream = await connection.newStream(protocol, { signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS) });
  try {
    return await withDeadline(stream, REQUEST_TIMEOUT_MS, async () => {
      stream.send(encodeFrames([request]));
      const [response] = await Promise.all([readOne(stream, MAX_RESPONSE_BYTES), stream.close()]);
      return response;
    });
  } finally {
    discard(stream);
  }
}

export async function answerRequest(
  stream: Stream,
  respond: (request: Uint8Array) => Promise<Uint8Array | undefined>,
): Promise<void> {
  try {
    await withDeadline(stream, REQUEST_TIMEOUT_MS, async () => {
      const response = await respond(await readOne(stream, MAX_REQUEST_BYTES));
      if (response) stream.send(encodeFrames([response]));
      await stream.close();
      // A reset now could overtake the response in the peer's reader.
      if (stream.timeline.close === undefined) await once(stream, 'close');
    });
  } finally {
    discard(stream);
  }
}
