// A real node against peers that lie. The blocks that they tamper with come from a real validator.
import { blake2AsU8a } from '@polkadot/util-crypto';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, it } from 'vitest';
import {
  decodeRequest,
  decodeResponse,
  encodeResponse,
  WHOLE_BLOCK,
} from '../../../node/network/sync/messages.ts';
import { Header, withoutSeal } from '../../../primitives/block/index.ts';
import { GrandpaJustification } from '../../../primitives/consensus/index.ts';
import { fromHex, toHex } from '../../../primitives/hex.ts';
import { LocalNetwork } from '../../support/network.ts';
import { QUICKLY, SMALL_HEAP } from '../../support/node.ts';
import { devPair } from '../../support/polkadot-js.ts';
import { field, frame, leb128, TestPeer, u32 } from '../../support/test-peer.ts';

const network = new LocalNetwork({
  discovery: true,
  slotMs: 200,
  epochSlots: 4,
  set: [
    'staking.sessionsPerEra=1',
    'staking.stakers=[["//Alice//stash","//Alice//stash","100000000000000000","Validator"]]',
  ],
});
const peers = [];
let genesisHash;
/** From block 1 to the first with a justification that changes the set. */
let blocks;
let recorded;
let node;

async function connect(to, best) {
  peers.push(await TestPeer.connect(to.address, genesisHash, { best }));
  return peers.at(-1);
}

/** A peer whose chain is these blocks. */
async function serve(chain) {
  const peer = await connect(node, { number: chain.length, hash: chain.at(-1).hash });
  peer.onRequest = (message) => {
    const { from, descending, count } = decodeRequest(message);
    const at =
      typeof from === 'number' ? from - 1 : chain.findIndex(({ hash }) => toHex(hash) === toHex(from));
    return frame(
      encodeResponse((descending ? chain.slice(0, at + 1).reverse() : chain.slice(at)).slice(0, count), true),
    );
  };
  await peer.join();
  return peer;
}

function withHeader(block, header) {
  const encodedHeader = Header.encode(header);
  return { ...block, encodedHeader, hash: blake2AsU8a(encodedHeader), justifications: [] };
}

function sealed(block, edit, suri) {
  const header = { ...withoutSeal(Header.decode(block.encodedHeader)), ...edit };
  const data = devPair(suri).sign(blake2AsU8a(Header.encode(header)));
  return withHeader(block, {
    ...header,
    digest: [...header.digest, { type: 'Seal', value: { engine: 'BABE', data } }],
  });
}

async function expectDropped(peer, reason) {
  await network.until('the peer to be dropped', () => peer.connection.status !== 'open');
  await network.until('the log line', () => node.output.includes(`Dropped peer ${peer.id}`));
  expect(node.output.split(`Dropped peer ${peer.id}: `)[1].split('\n')[0]).toMatch(reason);
}

beforeAll(async () => {
  const author = await network.add('author', ['--alice', '--force-authoring']);
  genesisHash = fromHex(await author.hashAt(0));
  const listener = await connect(author);
  await listener.join();
  await network.untilFinalized(14);
  const all = decodeResponse(
    await listener.request(Buffer.concat([field(1, WHOLE_BLOCK), field(3, u32(1)), field(7, 1)])),
  );
  const changesSet = ({ encodedHeader }) =>
    Header.decode(encodedHeader).digest.some(({ value }) => value?.engine === 'FRNK');
  blocks = all.slice(0, all.findIndex(changesSet) + 1);
  expect(blocks.at(-1).justifications).toHaveLength(1);
  recorded = listener.received;
  await author.kill();
  node = await network.add('node', [], { env: SMALL_HEAP });
});

afterAll(async () => {
  await Promise.all(peers.map((peer) => peer.stop()));
  await network.stop();
});

it.each(['block-announces/1', 'transactions/1', 'grandpa/1'])(
  'drops a peer that sends garbage on %s',
  async (protocol) => {
    const peer = await connect(node);
    const announces = await peer.join();
    (protocol === 'block-announces/1' ? announces : await peer.open(protocol)).send(
      frame(Buffer.alloc(40, 0xfd)),
    );
    await expectDropped(peer, /./);
  },
);

it.each([
  ['block-announces/1', 2 ** 20],
  ['grandpa/1', 2 ** 20],
  ['transactions/1', 2 ** 24],
  ['sync/2', 2 ** 20],
])('drops a peer that starts an oversized message on %s', QUICKLY, async (protocol, limit) => {
  for (const length of [limit + 1, 2 ** 32]) {
    const peer = await connect(node);
    let stream = await peer.join();
    if (protocol === 'sync/2') stream = await peer.connection.newStream(peer.prefix + protocol);
    else if (protocol !== 'block-announces/1') stream = await peer.open(protocol);
    stream.send(leb128(length));
    await expectDropped(peer, `over the limit of ${limit} bytes`);
  }
});

it.each([
  ['a bad seal', () => sealed(blocks[0], {}, '//Bob'), /^bad block #1 .*seal/i],
  [
    'a wrong state root',
    () => sealed(blocks[0], { stateRoot: new Uint8Array(32) }, '//Alice'),
    /^bad block #1 .*root/i,
  ],
])('drops a peer that sends %s, and stores nothing', async (_, forge, reason) => {
  const block = forge();
  await expectDropped(await serve([block]), reason);
  expect(await node.call('chain_getHeader', toHex(block.hash))).toBeNull();
  expect(await node.best()).toBe(0);
});

it('drops a peer that forges a justification, and stores neither it nor its block', async () => {
  const last = blocks.at(-1);
  const justification = GrandpaJustification.decode(last.justifications[0].data);
  justification.precommits[0].signature[0] ^= 1;
  const forged = {
    ...last,
    justifications: [{ engine: 'FRNK', data: GrandpaJustification.encode(justification) }],
  };
  await expectDropped(await serve([...blocks.slice(0, -1), forged]), /^bad justification .*not signed/);
  expect(await node.call('chain_getHeader', toHex(last.hash))).toBeNull();
  expect(await node.finalized()).toBeLessThan(blocks.length);
});

it('survives fuzzed messages on every protocol', async () => {
  const [block] = blocks;
  // The block with a wrong root was sealed by the real author, so the node holds a report of that.
  const pending = await node.call('author_pendingExtrinsics');
  const seeds = {
    'block-announces/1': recorded['block-announces/1'],
    'transactions/1': [Buffer.concat([Buffer.of(4), block.body[0]])],
    // A vote and a catch-up request, beside the neighbor packets that were heard.
    'grandpa/1': [
      ...recorded['grandpa/1'],
      Buffer.alloc(150),
      Buffer.concat([Buffer.of(3), Buffer.alloc(16)]),
    ],
    'sync/2': [Buffer.concat([field(1, WHOLE_BLOCK), field(2, block.hash), field(6, 2)])],
  };
  const edit = fc.tuple(fc.nat(), fc.nat(), fc.uint8Array({ minLength: 1, maxLength: 4 }));
  const session = fc.tuple(
    fc.constantFrom(...Object.keys(seeds)),
    fc.array(edit, { minLength: 8, maxLength: 8 }),
  );
  for (const [protocol, edits] of fc.sample(session, {
    seed: 5,
    numRuns: Math.ceil(Number(process.env.LOAM_FUZZ_RUNS ?? 400) / 20),
  })) {
    const peer = await connect(node);
    const announces = await peer.join();
    const stream =
      protocol === 'sync/2' || protocol === 'block-announces/1' ? announces : await peer.open(protocol);
    const messages = edits.map(([pick, at, bytes]) => {
      const message = Buffer.from(seeds[protocol][pick % seeds[protocol].length]);
      Buffer.from(bytes).copy(message, at % message.length);
      return message;
    });
    if (protocol === 'sync/2') for (const message of messages) await peer.request(message).catch(() => {});
    else stream.send(Buffer.concat(messages.map(frame)));
    // An answer, or the end of the connection, shows that the node has read them.
    await peer.request(seeds['sync/2'][0]).catch(() => {});
    await peer.stop();
  }
  expect(await node.call('author_pendingExtrinsics')).toEqual(pending);
  expect(node.output).not.toMatch(/^\S+ error/m);
});

it('then takes the same blocks from an honest peer, and finalizes them', async () => {
  await serve(blocks);
  await network.untilFinalized(blocks.length);
  expect(await node.hashAt(blocks.length)).toBe(toHex(blocks.at(-1).hash));
});
