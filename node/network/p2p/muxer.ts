// Yamux, with four gaps of @libp2p/yamux closed:
//
// - It buffers a data frame whole before it checks the window, and a header may claim 4 GiB.
// - It applies a data frame's FIN before its data, and so loses a request sent in one frame.
// - It answers pings and data without limit while the peer reads nothing.
// - It sends frames as large as the peer's window, which other implementations refuse.
import type { StreamMuxerFactory } from '@libp2p/interface';
import { yamux } from '@libp2p/yamux';
import { concatBytes } from '../../../primitives/bytes.ts';
import { PeerError } from './errors.ts';
import {
  MAX_CONNECTION_UNSENT_BYTES,
  MAX_SENT_FRAME_BYTES,
  MAX_STREAM_WINDOW_BYTES,
  MAX_STREAMS_PER_CONNECTION,
} from './limits.ts';

const HEADER_BYTES = 12;
const [TYPE_AT, FLAGS_AT, LENGTH_AT] = [1, 2, 8];
const [DATA, WINDOW_UPDATE] = [0, 1];
const FIN = 4;

/** Passes a yamux byte stream on, refusing oversized frames and moving FIN to a frame after the data. */
export class YamuxFilter {
  readonly #forward: (bytes: Uint8Array) => void;
  readonly #header = new Uint8Array(HEADER_BYTES);
  readonly #view = new DataView(this.#header.buffer);
  #headerFilled = 0;
  #dataLeft = 0;
  #finAfterData = false;

  constructor(forward: (bytes: Uint8Array) => void) {
    this.#forward = forward;
  }

  push(chunk: Uint8Array): void {
    let rest = chunk;
    while (rest.length > 0) {
      const part = rest.subarray(0, this.#dataLeft || HEADER_BYTES - this.#headerFilled);
      rest = rest.subarray(part.length);
      if (this.#dataLeft > 0) this.#passData(part);
      else this.#readHeader(part);
    }
  }

  #readHeader(part: Uint8Array): void {
    this.#header.set(part, this.#headerFilled);
    this.#headerFilled = (this.#headerFilled + part.length) % HEADER_BYTES;
    if (this.#headerFilled > 0) return;
    this.#dataLeft = this.#header[TYPE_AT] === DATA ? this.#view.getUint32(LENGTH_AT) : 0;
    if (this.#dataLeft > MAX_STREAM_WINDOW_BYTES) {
      throw new PeerError(
        'BadMessage',
        `a yamux frame is over the limit of ${MAX_STREAM_WINDOW_BYTES} bytes`,
      );
    }
    const flags = this.#view.getUint16(FLAGS_AT);
    this.#finAfterData = this.#dataLeft > 0 && (flags & FIN) !== 0;
    if (this.#finAfterData) this.#view.setUint16(FLAGS_AT, flags & ~FIN);
    this.#forward(this.#header.slice());
  }

  #passData(part: Uint8Array): void {
    this.#dataLeft -= part.length;
    this.#forward(part);
    if (this.#dataLeft > 0 || !this.#finAfterData) return;
    this.#header[TYPE_AT] = WINDOW_UPDATE;
    this.#view.setUint16(FLAGS_AT, FIN);
    this.#view.setUint32(LENGTH_AT, 0);
    this.#forward(this.#header.slice());
  }
}

/** Cuts a data frame into frames that any peer takes. Flags that open go on the first, and FIN on the last. */
export function splitFrame(frame: Uint8Array): Uint8Array[] {
  const frames: Uint8Array[] = [];
  for (let at = HEADER_BYTES; at < frame.length; at += MAX_SENT_FRAME_BYTES) {
    const data = frame.subarray(at, at + MAX_SENT_FRAME_BYTES);
    const part = concatBytes(frame.subarray(0, HEADER_BYTES), data);
    const view = new DataView(part.buffer, part.byteOffset);
    const kept = (at === HEADER_BYTES ? ~FIN : 0) | (at + data.length === frame.length ? FIN : 0);
    view.setUint16(FLAGS_AT, view.getUint16(FLAGS_AT) & kept);
    view.setUint32(LENGTH_AT, data.length);
    frames.push(part);
  }
  return frames;
}

/** Running totals of bytes. */
export type Traffic = Record<'in' | 'out', number>;

export function guardedYamux(traffic: Traffic): StreamMuxerFactory {
  const factory = yamux({
    maxInboundStreams: MAX_STREAMS_PER_CONNECTION,
    maxOutboundStreams: MAX_STREAMS_PER_CONNECTION,
    streamOptions: { maxStreamWindowSize: MAX_STREAM_WINDOW_BYTES },
  })();
  const create = factory.createStreamMuxer.bind(factory);
  factory.createStreamMuxer = (connection) => {
    connection.maxWriteBufferLength = MAX_CONNECTION_UNSENT_BYTES;
    const muxer = create(connection);
    const filter = new YamuxFilter(muxer.onData.bind(muxer));
    muxer.onData = (data) => {
      traffic.in += data.byteLength;
      filter.push(data.subarray());
    };
    const send = connection.send.bind(connection);
    // The muxer sends one whole frame at a time.
    connection.send = (frame) => {
      const fits = frame.byteLength <= HEADER_BYTES + MAX_SENT_FRAME_BYTES;
      let hasRoom = true;
      for (const part of fits ? [frame] : splitFrame(frame.subarray())) {
        traffic.out += part.byteLength;
        hasRoom = send(part);
      }
      return hasRoom;
    };
    return muxer;
  };
  return factory;
}
