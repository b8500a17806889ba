import { TypeRegistry } from '@polkadot/types';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  BlockFileError,
  decodeBlocks,
  encodeBlocks,
  MAX_FILE_BLOCK_BYTES,
} from '../../../../cli/tools/maintenance/block-file.ts';
import { toHex } from '../../../../primitives/hex.ts';
import * as scale from '../../../../primitives/scale/index.ts';
import { fuzz } from '../../../support/fuzz.ts';

const FUZZ = fuzz(17, 200);

const hash = fc.uint8Array({ minLength: 32, maxLength: 32 });
const message = fc.record({ engine: fc.constantFrom('BABE', 'FRNK'), data: fc.uint8Array() });
const signedBlock = fc.record({
  block: fc.record({
    header: fc.record({
      parentHash: hash,
      number: fc.nat(),
      stateRoot: hash,
      extrinsicsRoot: hash,
      digest: fc.array(fc.record({ type: fc.constantFrom('PreRuntime', 'Seal'), value: message }), {
        maxLength: 2,
      }),
    }),
    extrinsics: fc.array(
      fc.uint8Array().map((bytes) => scale.bytes.encode(bytes)),
      { maxLength: 3 },
    ),
  }),
  justifications: fc.option(fc.array(message, { minLength: 1, maxLength: 1 }), { nil: undefined }),
});
const someBlocks = fc.array(signedBlock, { minLength: 1, maxLength: 3 });
const [SAMPLE] = fc.sample(signedBlock, { seed: 1, numRuns: 1 });

const fileOf = (blocks, binary) =>
  Buffer.concat(Array.from(encodeBlocks(blocks, blocks.length, binary), (piece) => Buffer.from(piece)));

async function read(file, chunkBytes = 65_536, binary = false) {
  async function* chunks() {
    for (let at = 0; at < file.length; at += chunkBytes) yield file.subarray(at, at + chunkBytes);
  }
  const blocks = [];
  for await (const block of decodeBlocks(chunks(), binary)) blocks.push(block);
  return blocks;
}

test('both forms read back, however the input is cut into chunks', async () => {
  const property = fc.asyncProperty(
    someBlocks,
    fc.boolean(),
    fc.integer({ min: 1, max: 300 }),
    async (blocks, binary, chunkBytes) => {
      expect(await read(fileOf(blocks, binary), chunkBytes)).toEqual(blocks);
    },
  );
  await fc.assert(property, FUZZ);
});

test('polkadot-js reads the JSON form as the block that the binary form holds', () => {
  const block = {
    ...SAMPLE,
    block: { ...SAMPLE.block, extrinsics: [] },
    justifications: [{ engine: 'FRNK', data: Uint8Array.of(1, 2) }],
  };
  const parsed = new TypeRegistry().createType('SignedBlock', JSON.parse(fileOf([block], false)));
  expect(toHex(fileOf([block], true))).toBe(`0x0100000000000000${parsed.toHex().slice(2)}`);
});

test('JSON may have a byte-order mark, indents, CRLF or nothing between blocks', async () => {
  const line = fileOf([SAMPLE], false).toString().trim();
  const pretty = JSON.stringify(JSON.parse(line), undefined, 2).replaceAll('\n', '\r\n');
  expect(await read(Buffer.from(`\ufeff${pretty}\r\n${line}${line}`))).toEqual([SAMPLE, SAMPLE, SAMPLE]);
});

test.each([
  ['nothing', '', 'empty'],
  ['other text', 'hello, world', 'expected a JSON object'],
  ['other JSON', '{"block":{"header":{"parentHash":"0x00"}}}', 'block.header.parentHash: expected 32 bytes'],
  ['cut JSON', fileOf([SAMPLE], false).subarray(0, -5), 'cut short'],
  ['a cut binary file', fileOf([SAMPLE], true).subarray(0, -5), 'cut short'],
  [
    'two binary files in one',
    Buffer.concat([fileOf([SAMPLE], true), fileOf([SAMPLE], true)]),
    'goes on after',
  ],
  ['a block with no end', Buffer.alloc(MAX_FILE_BLOCK_BYTES + 1, '{'), 'within 32 MiB'],
])('%s is refused', async (_, file, reason) => {
  await expect(read(Buffer.from(file))).rejects.toThrow(reason);
});

test('JSON is refused where binary was asked for', async () => {
  await expect(read(fileOf([SAMPLE], false), 100, true)).rejects.toThrow('binary export');
});

test('fuzz: a damaged file gives blocks or a BlockFileError', async () => {
  const property = fc.asyncProperty(
    someBlocks,
    fc.boolean(),
    fc.nat(),
    fc.uint8Array({ maxLength: 4 }),
    async (blocks, binary, at, noise) => {
      const file = fileOf(blocks, binary);
      const offset = at % file.length;
      const outcome = await read(
        Buffer.concat([file.subarray(0, offset), noise, file.subarray(offset + 1)]),
      ).catch((error) => error);
      expect(Array.isArray(outcome) || outcome instanceof BlockFileError, String(outcome)).toBe(true);
    },
  );
  await fc.assert(property, FUZZ);
});
