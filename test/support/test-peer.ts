// A peer that a test scripts byte by byte. It is a plain libp2p node, with none of our protocol code.
import '../../node/network/p2p/promise-with-resolvers.ts';
import { once } from 'node:events';
import { noise } from '@chainsafe/libp2p-noise';
import { identify } from '@libp2p/identify';
import { tcp } from '@libp2p/tcp';
import { webSockets } from '@libp2p/websockets';
import { yamux } from '@libp2p/yamux';
import { multiaddr } from '@multiformats/multiaddr';
import { createLibp2p } from 'libp2p';
import { WebSocket } from 'ws';

// libp2p's WebSocket transport dials with the global class, which Node 20 lacks, and aborts with a code that no
// endpoint may send.
globalThis.WebSocket = class extends WebSocket {
  close = () => this.terminate();
};

export function leb128(value) {
  return value < 128
    ? Buffer.of(value)
    : Buffer.concat([Buffer.of((value % 128) + 128), leb128(Math.floor(value / 128))]);
}

export const frame = (bytes) => Buffer.concat([leb128(bytes.length), bytes]);

/** One protobuf field: a number as a varint, or bytes with their length. */
export function field(number, value) {
  return Buffer.concat(
    typeof value === 'number' ? [leb128(number * 8), leb128(value)] : [leb128(number * 8 + 2), frame(value)],
  );
}

export function u32(value) {
  return Buffer.from(Uint32Array.of(value).buffer);
}

export async function* framesOf(stream) {
  let buffered = Buffer.alloc(0);
  for await (const chunk of stream) {
    buffered = Buffer.concat([buffered, chunk.subarray()]);
    for (;;) {
      const start = buffered.findIndex((byte) => byte < 128) + 1;
      const end =
        start + buffered.subarray(0, start).reduceRight((length, byte) => length * 128 + (byte % 128), 0);
      if (start === 0 || buffered.length < end) break;
      yield buffered.subarray(start, end);
      buffered = buffered.subarray(end);
    }
  }
}

export class TestPeer {
  /** What the node has sent, by the protocol's short name. */
  received = { 'block-announces/1': [], 'transactions/1': [], 'grandpa/1': [] };
  /** The substreams on which the node writes. */
  inbound = {};
  /** Gives the bytes to write in answer to a sync/2 request, frame and all. */
  onRequest = () => frame(Buffer.alloc(0));

  static async connect(
    address,
    genesisHash,
    {
      role = 1,
      best = { number: 0, hash: genesisHash },
      claimedGenesis = genesisHash,
      from = undefined,
    } = {},
  ) {
    const peer = new TestPeer();
    peer.prefix = `/${Buffer.from(genesisHash).toString('hex')}/`;
    peer.role = Buffer.of(role);
    peer.status = Buffer.concat([peer.role, u32(best.number), best.hash, claimedGenesis]);
    peer.libp2p = await createLibp2p({
      transports: [tcp({ dialOpts: { localAddress: from } }), webSockets()],
      connectionEncrypters: [noise()],
      streamMuxers: [yamux()],
      connectionMonitor: { enabled: false },
      services: { identify: identify({ runOnConnectionOpen: false }) },
    });
    peer.id = peer.libp2p.peerId.toString();
    for (const name of Object.keys(peer.received)) {
      await peer.libp2p.handle(peer.prefix + name, (stream) => peer.#listen(name, stream).catch(() => {}));
    }
    await peer.libp2p.handle(`${peer.prefix}sync/2`, async (stream) => {
      const { value } = await framesOf(stream).next();
      stream.send(await peer.onRequest(value));
      await stream.close();
    });
    await peer.dial(address);
    return peer;
  }

  async dial(address) {
    this.connection = await this.libp2p.dial(multiaddr(address), { force: true });
    this.closed = once(this.connection, 'close');
  }

  /** Opens a notification substream. `answer` is the node's handshake, or undefined if it refuses. */
  async open(name, handshake = this.#handshake(name)) {
    const stream = await this.connection.newStream(this.prefix + name);
    stream.send(frame(handshake));
    const { value } = await framesOf(stream)
      .next()
      .catch(() => ({}));
    return Object.assign(stream, { answer: value });
  }

  /** Becomes a peer, and gives the substream for announcements. */
  async join() {
    const stream = await this.open('block-announces/1');
    if (!stream.answer) throw new Error('The node refused the test peer');
    return stream;
  }

  /** Gives the response, or undefined if the node refuses. */
  async request(message) {
    const stream = await this.connection.newStream(`${this.prefix}sync/2`);
    stream.send(frame(message));
    await stream.close();
    return (
      await framesOf(stream)
        .next()
        .catch(() => ({}))
    ).value;
  }

  /** Grants the node 16 MiB at once, as rust-yamux may. It reaches into the stream of @libp2p/yamux. */
  async requestThroughWideWindow(message) {
    const stream = await this.connection.newStream(`${this.prefix}sync/2`);
    let largestFrame = 0;
    const handleData = stream.handleData.bind(stream);
    stream.handleData = (data) => {
      largestFrame = Math.max(largestFrame, data.header.length);
      handleData(data);
    };
    stream.recvWindow = 16 << 20;
    stream.sendWindowUpdate();
    stream.send(frame(message));
    const { value: response } = await framesOf(stream).next();
    return { response, largestFrame };
  }

  stop() {
    return this.libp2p.stop();
  }

  #handshake(name) {
    return name === 'block-announces/1' ? this.status : this.role;
  }

  async #listen(name, stream) {
    const frames = framesOf(stream);
    await frames.next();
    stream.send(frame(this.#handshake(name)));
    this.inbound[name] = stream;
    for await (const message of frames) this.received[name].push(message);
  }
}
