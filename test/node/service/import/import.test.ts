import { describe, expect, test, vi } from 'vitest';
import { Babe, MAX_CACHED_POSITIONS, slotOf } from '../../../../node/service/import/babe.ts';
import { Header, withoutSeal } from '../../../../primitives/block/index.ts';
import {
  BabeEpoch,
  babeSealItem,
  GrandpaJustification,
  grandpaLogs,
} from '../../../../primitives/consensus/index.ts';
import { pairFromSuri } from '../../../../primitives/crypto/index.ts';
import { blake2_256 } from '../../../../primitives/hash.ts';
import { toHex } from '../../../../primitives/hex.ts';
import { justification } from '../../../consensus/support.ts';
import { openNode, SURIS, VOTERS } from '../voting-chain.ts';

const proof = (block, voters = VOTERS, setId = 0n) =>
  GrandpaJustification.encode(justification(block, voters, setId));

function expectRuntimeEpoch({ chain }, babe, block) {
  const {
    epochIndex,
    config: _,
    ...epoch
  } = BabeEpoch.decode(chain.call(block.hash, 'BabeApi_current_epoch', new Uint8Array()));
  expect(babe.epochFor(block, slotOf(block.header))).toEqual({ ...epoch, index: epochIndex });
}

/** With nothing cached, as after a restart. */
function coldBabe({ chain }) {
  const view = {
    best: chain.best,
    call: chain.call.bind(chain),
    ancestorAt: vi.fn(chain.ancestorAt.bind(chain)),
  };
  return { view, babe: new Babe({ ...view, addVerifier() {} }, { devControls: true }) };
}

describe('epochs', () => {
  test("are the runtime's own, on each fork, across skipped ones and after a revert", async () => {
    const node = await openNode({ preset: 'dev' });
    const trunk = node.authorMany(10);
    const third = node.babe.epochFor(trunk[9], slotOf(trunk[9].header));
    expect(toHex(third.randomness)).toBe(
      '0x02e802f4a6e28a6684ed09822a58d87a4ad2d38f53d91fd28165147da800244e',
    );

    const fork = [node.author({ parent: trunk[2], slot: 1030n })];
    for (const slot of [1031n, 1033n, 1090n]) fork.push(node.author({ parent: fork.at(-1), slot }));
    for (const block of [...trunk, ...fork]) {
      for (const babe of [node.babe, coldBabe(node).babe]) expectRuntimeEpoch(node, babe, block);
    }

    node.chain.revert(node.chain.genesis.hash, { pastFinality: true });
    for (const slot of [502n, 503n, 507n, 520n]) expectRuntimeEpoch(node, node.babe, node.author({ slot }));
  });

  test('are found with few reads in a long epoch, once they have left the cache', async () => {
    const node = await openNode({ preset: 'dev', set: ['babe.epochDuration=600'] });
    const blocks = Array.from({ length: MAX_CACHED_POSITIONS + 100 }, () => node.author());
    const { view, babe } = coldBabe(node);
    expectRuntimeEpoch(node, babe, blocks.at(-1));
    expect(view.ancestorAt.mock.calls.length).toBeLessThan(30);
    const reads = vi.spyOn(node.chain, 'ancestorAt');
    expectRuntimeEpoch(node, node.babe, blocks.at(-1));
    expect(reads).not.toHaveBeenCalled();
    expectRuntimeEpoch(node, node.babe, blocks[5]);
    expect(reads).toHaveBeenCalled();
  });
});

describe('a block from a peer', () => {
  function resealed(download, change, author) {
    const unsealed = { ...withoutSeal(download.header), ...change };
    const seal = babeSealItem(author.sign(blake2_256(Header.encode(unsealed))));
    const header = { ...unsealed, digest: [...unsealed.digest, seal] };
    return { ...download, header, hash: blake2_256(Header.encode(header)) };
  }

  test('is not stored with a bad seal, a wrong state root or a forged justification', async () => {
    const [source, node] = [await openNode(), await openNode()];
    const block = source.author();
    const good = source.download(block);
    const { key } = source.babe.authorFor(source.chain.genesis, slotOf(block.header));
    const author = SURIS.map((suri) => pairFromSuri('sr25519', suri)).find(
      (pair) => toHex(pair.publicKey) === toHex(key),
    );
    const cases = [
      [resealed(good, {}, pairFromSuri('sr25519', '//Eve')), 'badBlock', /seal/],
      [resealed(good, { stateRoot: new Uint8Array(32) }, author), 'badBlock', /root/],
      [
        source.download(block, proof(block, VOTERS.slice(2))),
        'badJustification',
        /does not have set 0 finalize/,
      ],
      [source.download(block, Uint8Array.of(1, 2, 3)), 'badJustification', /does not decode/],
    ];
    for (const [download, type, reason] of cases) {
      expect(await node.consensus.importer.importBlock(download, false)).toEqual({
        type,
        reason: expect.stringMatching(reason),
      });
      expect(node.chain.header(download.hash)).toBeUndefined();
    }
    expect(await node.consensus.importer.importBlock(source.download(block, proof(block)), false)).toEqual({
      type: 'imported',
    });
    expect(node.chain.finalized.hash).toEqual(block.hash);
  });

  test('is put off while its timestamp is far ahead', async () => {
    const slotMs = 100_000;
    const clock = vi.fn().mockReturnValue(2000 * slotMs);
    const [source, node] = [await openNode({ slotMs }), await openNode({ slotMs, now: clock })];
    const block = source.author({ slot: 2000n, lateBy: 30_001 });
    const outcome = () => node.consensus.importer.importBlock(source.download(block), false);
    expect(await outcome()).toEqual({ type: 'deferred', reason: expect.stringContaining('30001 ms ahead') });
    clock.mockReturnValue(2000 * slotMs + 1);
    expect(await outcome()).toEqual({ type: 'imported' });
  });

  test('is put off while its slot is in the future', async () => {
    const clock = vi.fn().mockReturnValue(1999 * 200 - 1);
    const [source, node] = [await openNode(), await openNode({ now: clock })];
    const download = source.download(source.author({ slot: 2000n }));
    const early = await node.consensus.importer.importBlock(download, false);
    clock.mockReturnValue(1999 * 200);
    const timely = await node.consensus.importer.importBlock(download, false);
    expect([early, timely]).toEqual([
      { type: 'deferred', reason: expect.stringContaining('in the future') },
      { type: 'imported' },
    ]);
  });

  test('on a dev chain may be from the future, and is final at once', async () => {
    const [source, node] = [await openNode({ preset: 'dev' }), await openNode({ preset: 'dev' })];
    const block = source.author({ slot: source.babe.slotAt() + 1_000_000n });
    expect(await node.consensus.importer.importBlock(source.download(block), false)).toEqual({
      type: 'imported',
    });
    expect(node.chain.finalized.hash).toEqual(block.hash);
    expect(node.consensus.groups.flatMap(Object.keys)).toEqual(['babe_epochAuthorship']);
  });

  test('changes the set once, though the node restarts and reverts it in between', async () => {
    const set = ['staking.sessionsPerEra=1'];
    const source = await openNode({ set });
    const blocks = source.authorMany(12);
    const change = blocks.find(({ header }) => grandpaLogs(header.digest).length > 0);
    const first = await openNode({ set });
    for (const block of blocks) await first.consensus.importer.importBlock(source.download(block), true);
    first.chain.revert(first.chain.genesis.hash);
    await first.stop();

    const { consensus, chain } = await openNode({ set, basePath: first.basePath });
    for (const block of blocks) await consensus.importer.importBlock(source.download(block), true);
    const next = blocks[change.number];
    expect(await consensus.importer.importJustification(next.hash, proof(next, VOTERS, 1n))).toMatchObject({
      type: 'deferred',
    });
    await consensus.importer.importJustification(change.hash, proof(change));
    expect(chain.justifications(change.hash)).toEqual([{ engine: 'FRNK', data: proof(change) }]);
    expect(await consensus.importer.importJustification(next.hash, proof(next, VOTERS, 1n))).toEqual({
      type: 'imported',
    });
    expect(chain.finalized.hash).toEqual(next.hash);
  });
});
