import { expect, it } from 'vitest';
import { editDigest, refuseEdits } from '../../../../node/chain/blocks/edit-digest.ts';
import { bytesKey, keyBytes } from '../../../../primitives/bytes.ts';
import { edit, openToyChain, toyCode } from '../../../support/toy-chain.ts';

const entries = ['a', 'ab', 'ac', 'b', 'c'].map((key) => [key, 'old']);
const bytes = (value) => (typeof value === 'string' ? keyBytes(value) : value);
const digestOf = (removePrefixes, items = []) =>
  editDigest({ removePrefixes: removePrefixes.map(keyBytes), items: items.map((item) => item.map(bytes)) });

async function devChain() {
  const chain = await openToyChain({ entries });
  chain.honourEdits();
  return chain;
}

function sealed(chain, digest, extrinsics = []) {
  const builder = chain.buildBlock(chain.best.hash, [digest]);
  for (const extrinsic of extrinsics) builder.apply(extrinsic);
  return { header: builder.finish().commit(undefined).header, extrinsics };
}

function contents(chain) {
  const all = Array.from(chain.state(chain.best.hash).entries(), (entry) => entry.map(bytesKey));
  return Object.fromEntries(all.filter(([key]) => key !== ':code'));
}

it('clears prefixes, then writes, and then runs the block, for author and importer alike', async () => {
  const [author, importer] = [await devChain(), await devChain()];
  const digest = digestOf(
    ['a'],
    [
      ['ab', 'new'],
      ['b', undefined],
      ['d', 'edited'],
    ],
  );
  const block = sealed(author, digest, [edit('d', 'by the block')]);
  expect(contents(author)).toEqual({ ab: 'new', c: 'old', d: 'by the block' });
  expect(importer.importBlock(block).hash).toEqual(author.best.hash);
  expect(contents(importer)).toEqual(contents(author));
  importer.checkBlock(author.best.hash);
});

it('runs new code from the next block', async () => {
  const chain = await devChain();
  sealed(chain, digestOf([], [[':code', toyCode(2)]]));
  expect(chain.runtimeVersion(chain.best.hash).specVersion).toBe(2);
});

it('is never applied by a chain that was not told to', async () => {
  const block = sealed(await devChain(), digestOf([], [['c', 'new']]));
  const other = await openToyChain({ entries });
  expect(() => other.importBlock(block)).toThrow(/Its state root is/);
  other.addVerifier(refuseEdits);
  expect(() => other.importBlock(block)).toThrow('Block #1 edits storage, which only a dev chain allows');
  expect(other.best.number).toBe(0);
});

it.each([
  [digestOf(['']), 'would remove `:code`'],
  [digestOf([], [[':code', undefined]]), 'would remove `:code`'],
  [digestOf([':ch']), 'would change the roots of child tries'],
  [digestOf([], [[':child_storage:default:x', 'root']]), 'would change the roots of child tries'],
  [digestOf([], [['k'.repeat(8193), 'v']]), 'has a key of more than 8192 bytes'],
  [{ type: 'PreRuntime', value: { engine: 'loam', data: Uint8Array.of(4) } }, 'does not decode'],
])('makes a block bad if it is not allowed (%#)', async (digest, message) => {
  const { header } = sealed(await devChain(), digestOf([]));
  const importer = await devChain();
  expect(() => importer.importBlock({ header: { ...header, digest: [digest] }, extrinsics: [] })).toThrow(
    expect.objectContaining({ code: 'BadBlock', message: expect.stringContaining(message) }),
  );
});
