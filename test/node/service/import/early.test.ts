import { expect, test, vi } from 'vitest';
import { Header } from '../../../../primitives/block/index.ts';
import { blake2_256 } from '../../../../primitives/hash.ts';
import { openNode } from '../voting-chain.ts';

const [SLOT, SLOT_MS] = [1010n, 100_000];

test('the runtime is asked whether a block is early only once its seal is checked', async () => {
  const now = () => Number(SLOT) * SLOT_MS;
  const [source, node] = [await openNode({ slotMs: SLOT_MS }), await openNode({ slotMs: SLOT_MS, now })];
  const sealed = source.download(source.author({ slot: SLOT, lateBy: 30_001 }));
  const header = { ...sealed.header, stateRoot: new Uint8Array(32) };
  const forged = { ...sealed, header, hash: blake2_256(Header.encode(header)) };
  const calls = vi.spyOn(node.chain, 'call');
  const wasAsked = () => calls.mock.calls.some(([, name]) => name === 'BlockBuilder_check_inherents');

  expect(await node.consensus.importer.importBlock(forged, false)).toEqual({
    type: 'badBlock',
    reason: expect.stringContaining('seal'),
  });
  expect(wasAsked()).toBe(false);
  expect((await node.consensus.importer.importBlock(sealed, false)).type).toBe('deferred');
  expect(wasAsked()).toBe(true);
});
