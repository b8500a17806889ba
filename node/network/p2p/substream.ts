import type { Stream } from '@libp2p/interface';
import { PeerError } from './errors.ts';
import { FrameDecoder } from './frames.ts';

export type Frames = AsyncGenerator<Uint8Array, undefined>;

/** Ends when the peer closes its side. libp2p queues without limit for an idle reader, so keep pulling or use `heldBack`. */
export async function* readFrames(
  stream: AsyncIterable<{ subarray(): Uint8Array }>,
  firstLimit: number,
  laterLimit?: number,
): Frames {
  const decoder = new FrameDecoder(firstLimit, laterLimit);
  for await (const chunk of stream) yield* decoder.push(chunk.subarray());
  return undefined;
}

/** Aborts the stream, which fails whatever waits on it, unless `work` ends in time. */
export async function withDeadline<T>(stream: Stream, ms: number, work: () => Promise<T>): Promise<T> {
  const timer = setTimeout(() => stream.abort(new PeerError('Timeout', `no answer in ${ms / 1000} s`)), ms);
  try {
    return await work();
  } finally {
    clearTimeout(timer);
  }
}

export async function nextFrame(frames: Frames): Promise<Uint8Array> {
  const { value } = await frames.next();
  if (!value) throw new PeerError('Refused', 'it closed the substream without an answer');
  return value;
}

/** Frees a stream whatever the peer does; a polite close would wait for it. */
export function discard(stream: Stream | undefined): void {
  stream?.abort(new Error('The substream is no longer needed'));
}
