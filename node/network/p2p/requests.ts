// Request protocols: a substream carries one request and one response. Closing with no response refuses.
import { once } from 'node:events';
import type { Connection, Stream } from '@libp2p/interface';
import { encodeFrames } from './frames.ts';
import {
  MAX_BYTES_PER_RESPONSE,
  MAX_REQUEST_BYTES,
  MAX_RESPONSE_BYTES,
  MAX_UNREAD_RESPONSE_BYTES,
  REQUEST_TIMEOUT_MS,
} from './limits.ts';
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

/** Answers the requests of all peers. A response stays in memory until it is read, so they share one budget. */
export class Responder {
  #unreadBytes = 0;

  /** `respond` should keep within `room` bytes where it can. */
  async answer(
    stream: Stream,
    respond: (request: Uint8Array, room: number) => Promise<Uint8Array | undefined>,
  ): Promise<void> {
    let held = 0;
    const hold = (bytes: number) => {
      this.#unreadBytes += bytes - held;
      held = bytes;
    };
    try {
      await withDeadline(stream, REQUEST_TIMEOUT_MS, async () => {
        const request = await readOne(stream, MAX_REQUEST_BYTES);
        hold(Math.max(0, Math.min(MAX_BYTES_PER_RESPONSE, MAX_UNREAD_RESPONSE_BYTES - this.#unreadBytes)));
        const response = await respond(request, held);
        hold(response?.length ?? 0);
        if (response) stream.send(encodeFrames([response]));
        await stream.close();
        // A reset now could overtake the response in the peer's reader.
        if (stream.timeline.close === undefined) await once(stream, 'close');
      });
    } finally {
      hold(0);
      discard(stream);
    }
  }
}
