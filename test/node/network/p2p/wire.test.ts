// Every decoder of a peer's bytes: known encodings, bounds, and fuzzing.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fromPeer, PeerError } from '../../../../node/network/p2p/errors.ts';
import { encodeFrames, FrameDecoder } from '../../../../node/network/p2p/frames.ts';
import { Status } from '../../../../node/network/p2p/handshake.ts';
import * as limits from '../../../../node/network/p2p/limits.ts';
import { YamuxFilter } from '../../../../node/network/p2p/muxer.ts';
import {
  checkedBlocks,
  decodeAnnouncement,
  decodeRequest,
  decodeResponse,
  encodeAnnouncement,
  encodeRequest,
  encodeResponse,
  PART,
  WHOLE_BLOCK,
} from '../../../../node/network/sync/messages.ts';
import { blocksFor } from '../../../../node/network/sync/responder.ts';
import { decodeTransactions } from '../../../../node/service/peers/transactions.ts';
import * as scale from '../../../../primitives/scale/index.ts';
import { fuzz } from '../../../support/fuzz.ts';
import { field, frame, leb128, u32 } from '../../../support/test-peer.ts';
import { GENESIS, MemoryChain, makeBlock, makeBlocks } from '../sync/memory-chain.ts';

const FUZZ = fuzz(5, 500);
const bytes = (...parts) =>
  new Uint8Array(
    Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'hex') : part))),
  );
const request = (from, more) => ({
  parts: WHOLE_BLOCK,
  from,
  descending: false,
  count: 128,
  multipleJustifications: true,
  ...more,
});
const chunks = (whole, cuts) => {
  const ends = [...cuts.map((cut) => cut % (whole.length + 1)).sort((a, b) => a - b), whole.length];
  return ends.map((end, index) => whole.subarray(ends[index - 1] ?? 0, end));
};

describe('frames', () => {
  it('come out as they went in, however the stream is cut', () => {
    const lists = fc.array(fc.uint8Array({ maxLength: 300, size: 'max' }));
    const property = fc.property(lists, fc.array(fc.nat()), (messages, cuts) => {
      const whole = encodeFrames(messages);
      expect(whole).toEqual(bytes(...messages.map(frame)));
      const decoder = new FrameDecoder(300);
      expect(chunks(whole, cuts).flatMap((chunk) => [...decoder.push(chunk)])).toEqual(messages);
    });
    fc.assert(property, { ...FUZZ, numRuns: FUZZ.numRuns / 5 });
  });

  it('are refused by their length alone', () => {
    expect([...new FrameDecoder(1024).push(leb128(1024))]).toEqual([]);
    expect(() => [...new FrameDecoder(1024).push(leb128(1025))]).toThrow('over the limit of 1024 bytes');
    expect(() => [...new FrameDecoder(1024).push(bytes('8080808080'))]).toThrow('does not end');
  });
});

describe('the yamux filter', () => {
  const filtered = (...parts) => {
    const out = [];
    const filter = new YamuxFilter((part) => out.push(part));
    for (const part of parts) filter.push(part);
    return bytes(...out);
  };

  it('moves the FIN of a data frame behind the data, however the stream is cut', () => {
    const ping = '000200010000000000000009';
    const input = bytes('000000050000000300000002abcd', ping);
    const expected = bytes('000000010000000300000002abcd', '000100040000000300000000', ping);
    fc.assert(
      fc.property(
        fc.array(fc.nat()),
        (cuts) => void expect(filtered(...chunks(input, cuts))).toEqual(expected),
      ),
      FUZZ,
    );
  });

  it('refuses a frame that no window allows', () => {
    expect(() => filtered(bytes('0000000000000003ffffffff'))).toThrow('over the limit');
  });
});

describe('announcements', () => {
  const block = makeBlock(GENESIS);

  it('are a header, whether it is the best, and empty data', () => {
    expect(encodeAnnouncement(block.encodedHeader, true)).toEqual(bytes(block.encodedHeader, '0100'));
    const decoded = decodeAnnouncement(bytes(block.encodedHeader, '0000'));
    expect(decoded).toEqual({
      hash: block.hash,
      number: 1,
      parentHash: GENESIS.hash,
      isBest: false,
      header: block.header,
    });
  });

  it.each(['', '01', '0108aabb'])('may end in %j', (end) => {
    expect(decodeAnnouncement(bytes(block.encodedHeader, end)).isBest).toBe(true);
  });

  it('have a bounded digest', () => {
    const count = limits.MAX_DIGEST_ITEMS + 1;
    const header = bytes(Buffer.alloc(97), scale.compactU32.encode(count), Buffer.alloc(count, 8));
    expect(() => decodeAnnouncement(header)).toThrow('over 4096 digest items');
  });

  it('can carry any header that sync takes', () => {
    const ofLength = (length) => makeBlock(GENESIS, 'x'.repeat(length - 103));
    const download = (made) => checkedBlocks(request(1), [made]);
    const largest = ofLength(limits.MAX_HEADER_BYTES);
    expect(download(largest)).toHaveLength(1);
    expect(encodeAnnouncement(largest.encodedHeader, true).length).toBe(limits.MAX_ANNOUNCE_BYTES);
    expect(() => download(ofLength(limits.MAX_HEADER_BYTES + 1))).toThrow('over 1048574 bytes');
  });
});

describe('sync/2', () => {
  const blocks = makeBlocks(GENESIS, 200, 'main', [Uint8Array.of(7)]);
  const numbers = (chain, asked) => blocksFor(chain, asked).map(({ hash }) => chain.block(hash).number);

  it('has the flags of a request in the top byte and its number in little-endian', () => {
    expect(encodeRequest(request(258, { count: 64 }))).toEqual(bytes('0880808098011a0402010000280030403801'));
  });

  it('reads missing fields as their defaults, skips unknown ones and caps the count', () => {
    const minimal = bytes(field(3, u32(5)), field(12, bytes('ff')));
    expect(decodeRequest(minimal)).toEqual(request(5, { parts: 0, multipleJustifications: false }));
    expect(decodeRequest(bytes(minimal, field(6, 129))).count).toBe(128);
    expect(() => decodeRequest(field(1, PART.header))).toThrow('names no block');
  });

  it('puts a justification where the requester can read it', () => {
    const [block] = blocks;
    const justified = [{ ...block, justifications: [{ engine: 'FRNK', data: bytes('aabb') }] }];
    const start = bytes(field(1, block.hash), field(2, block.encodedHeader), field(3, bytes('0407')));
    const multiple = bytes(field(1, bytes(start, field(8, bytes('04', Buffer.from('FRNK'), '08aabb')))));
    const bare = bytes(field(1, bytes(start, field(6, bytes('aabb')))));
    expect(encodeResponse(justified, true)).toEqual(multiple);
    expect(encodeResponse(justified, false)).toEqual(bare);
    for (const response of [multiple, bare]) {
      expect(checkedBlocks(request(1), decodeResponse(response))[0].justification).toEqual(bytes('aabb'));
    }
  });

  it('answers from the start block to the count or the end of the chain', () => {
    const fork = makeBlocks(blocks[1], 2, 'fork');
    const chain = new MemoryChain(blocks, fork);
    expect(numbers(chain, request(1)).length).toBe(128);
    expect(numbers(chain, request(199))).toEqual([199, 200]);
    expect(numbers(chain, request(fork[1].hash, { descending: true }))).toEqual([4, 3, 2, 1, 0]);
    expect(numbers(chain, request(fork[0].hash))).toEqual([3]);
    expect(numbers(chain, request(201))).toEqual([]);
    expect(blocksFor(chain, request(1, { parts: 0, count: 1 }))).toEqual([
      { hash: blocks[0].hash, body: [], justifications: [] },
    ]);
  });

  it('stops at a pruned body, and before 8 MiB unless that is the first block', () => {
    const chain = new MemoryChain(blocks);
    const MIB = 1024 * 1024;
    chain.body = (hash) => (chain.block(hash).number === 3 ? undefined : []);
    expect(numbers(chain, request(1))).toEqual([1, 2]);
    chain.body = () => [new Uint8Array(3 * MIB)];
    expect(numbers(chain, request(1))).toEqual([1, 2]);
    chain.body = () => [new Uint8Array(9 * MIB)];
    expect(numbers(chain, request(1))).toEqual([1]);
  });

  it('refuses a response of too many blocks or extrinsics', () => {
    const hash = field(1, GENESIS.hash);
    expect(() => decodeResponse(bytes(...Array(129).fill(field(1, hash))))).toThrow('over 128 blocks');
    const body = Buffer.alloc(2 * (limits.MAX_EXTRINSICS_PER_RESPONSE + 1), field(3, bytes()));
    expect(() => decodeResponse(field(1, bytes(hash, body)))).toThrow('over 131072 extrinsics');
  });
});

describe('a list of transactions', () => {
  it('keeps each length prefix, and has a bounded count', () => {
    expect(decodeTransactions(bytes('08', '04aa', '08bbcc'))).toEqual([bytes('04aa'), bytes('08bbcc')]);
    const count = limits.MAX_TRANSACTIONS_PER_MESSAGE + 1;
    expect(() => decodeTransactions(bytes(scale.compactU32.encode(count), Buffer.alloc(count)))).toThrow(
      'over 8192',
    );
  });
});

describe('fuzzing', () => {
  const blocks = makeBlocks(GENESIS, 3, 'main', [bytes('0102')]).map((block) => ({
    ...block,
    justifications: [{ engine: 'FRNK', data: bytes('aa') }],
  }));
  const chain = new MemoryChain(blocks);
  const DECODERS = {
    frames: [
      encodeFrames([bytes('0102'), new Uint8Array(200)]),
      (input) => [...new FrameDecoder(1024).push(input)],
    ],
    yamux: [bytes('000000050000000300000002abcd'), (input) => new YamuxFilter(() => {}).push(input)],
    handshakes: [
      bytes('01', u32(0), GENESIS.hash, GENESIS.hash),
      (input) => fromPeer('it', () => Status.decode(input)),
    ],
    announcements: [encodeAnnouncement(blocks[0].encodedHeader, true), decodeAnnouncement],
    transactions: [bytes('0804aa08bbcc'), decodeTransactions],
    requests: [
      encodeRequest(request(1)),
      (input) => encodeResponse(blocksFor(chain, decodeRequest(input)), true),
    ],
    responses: [encodeResponse(blocks, true), (input) => checkedBlocks(request(1), decodeResponse(input))],
  };

  it.each(Object.keys(DECODERS))('of %s meets no error but one that blames the peer', (name) => {
    const [valid, decode] = DECODERS[name];
    decode(valid);
    const edit = fc.tuple(fc.nat(valid.length), fc.nat(3), fc.uint8Array({ maxLength: 5 }));
    const mutated = fc
      .array(edit, { minLength: 1, maxLength: 3 })
      .map((edits) =>
        edits.reduce(
          (input, [at, cut, added]) => bytes(input.subarray(0, at), added, input.subarray(at + cut)),
          valid,
        ),
      );
    const property = fc.property(
      fc.oneof(mutated, fc.uint8Array({ maxLength: 200, size: 'max' })),
      (input) => {
        try {
          decode(input);
        } catch (error) {
          expect(error).toBeInstanceOf(PeerError);
        }
      },
    );
    fc.assert(property, FUZZ);
  });
});
