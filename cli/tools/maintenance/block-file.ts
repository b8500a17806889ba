// Files of blocks, in Substrate's two forms.
//
//   binary: a u64 count, then each block and its optional justifications in SCALE
//   JSON:   one object a block, shaped like the result of `chain_getBlock`, with nothing but space between
import { z } from 'zod';
import { Justifications } from '../../../node/chain/blocks/records.ts';
import { Block, DigestItem, OpaqueExtrinsic } from '../../../primitives/block/index.ts';
import { bytesKey, keyBytes } from '../../../primitives/bytes.ts';
import { fromHex, isHex, toHex } from '../../../primitives/hex.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { headerJson } from '../../../rpc/json.ts';

/** Of one block as the file holds it, hex included. */
export const MAX_FILE_BLOCK_BYTES = 32 << 20;
const COUNT_BYTES = 8;

export type SignedBlock = scale.Infer<typeof SignedBlock>;
const SignedBlock = scale.struct({ block: Block, justifications: scale.option(Justifications) });

export class BlockFileError extends Error {}

export function* encodeBlocks(
  blocks: Iterable<SignedBlock>,
  count: number,
  binary: boolean,
): Generator<Uint8Array | string> {
  if (binary) yield scale.u64.encode(BigInt(count));
  for (const signed of blocks) {
    if (binary) {
      yield SignedBlock.encode(signed);
      continue;
    }
    const block = { header: headerJson(signed.block.header), extrinsics: signed.block.extrinsics.map(toHex) };
    const justifications = signed.justifications?.map(({ engine, data }) => [
      [...keyBytes(engine)],
      [...data],
    ]);
    yield `${JSON.stringify({ block, justifications: justifications ?? null })}\n`;
  }
}

const hex = z.string().refine(isHex, 'expected hex').transform(fromHex);
const hash = hex.refine((bytes) => bytes.length === 32, 'expected 32 bytes');
const byteList = z.array(z.int().min(0).max(255)).transform((bytes) => Uint8Array.from(bytes));
const BlockJson = z.object({
  block: z.object({
    header: z.object({
      parentHash: hash,
      number: z
        .string()
        .regex(/^0x[0-9a-f]{1,8}$/i, 'expected a hex number')
        .transform(Number),
      stateRoot: hash,
      extrinsicsRoot: hash,
      digest: z.object({ logs: z.array(hex) }),
    }),
    extrinsics: z.array(hex),
  }),
  justifications: z
    .array(z.tuple([byteList.refine(({ length }) => length === 4, 'expected 4 bytes'), byteList]))
    .nullish(),
});

function parseJsonBlock(text: string): SignedBlock {
  try {
    const { block, justifications } = BlockJson.parse(JSON.parse(text));
    const digest = block.header.digest.logs.map((item) => DigestItem.decode(item));
    return {
      block: {
        header: { ...block.header, digest },
        extrinsics: block.extrinsics.map((item) => OpaqueExtrinsic.decode(item)),
      },
      justifications: justifications?.map(([engine, data]) => ({ engine: bytesKey(engine), data })),
    };
  } catch (error) {
    const issue = error instanceof z.ZodError ? error.issues[0] : undefined;
    if (issue) throw new BlockFileError(`${issue.path.join('.')}: ${issue.message}`);
    if (error instanceof SyntaxError || error instanceof scale.ScaleError)
      throw new BlockFileError(error.message);
    throw error;
  }
}

/** The unread part of a stream. */
class Window {
  bytes: Buffer = Buffer.alloc(0);
  readonly #chunks: AsyncIterator<Uint8Array>;

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  /** Doubles what is held, so that parsing it again each time stays linear. False at the stream's end. */
  async grow(): Promise<boolean> {
    const held = this.bytes.length;
    if (held >= MAX_FILE_BLOCK_BYTES) {
      throw new BlockFileError(`it does not end within ${MAX_FILE_BLOCK_BYTES >> 20} MiB`);
    }
    const parts: Uint8Array[] = [this.bytes];
    for (let length = held; length <= 2 * held && length < MAX_FILE_BLOCK_BYTES; ) {
      const next = await this.#chunks.next();
      if (next.done) break;
      parts.push(next.value);
      length += next.value.length;
    }
    this.bytes = Buffer.concat(parts);
    return this.bytes.length > held;
  }

  take(length: number): Buffer {
    const taken = this.bytes.subarray(0, length);
    this.bytes = this.bytes.subarray(length);
    return taken;
  }
}

async function takeScale<T>(window: Window, codec: scale.Codec<T>): Promise<T> {
  for (;;) {
    try {
      const reader = new scale.Reader(window.bytes);
      const value = codec.read(reader);
      window.take(reader.offset);
      return value;
    } catch (error) {
      if (!(error instanceof scale.ScaleError)) throw error;
      if (!(await window.grow()))
        throw new BlockFileError(`the file is cut short or damaged (${error.message})`);
    }
  }
}

async function* binaryBlocks(window: Window): AsyncGenerator<SignedBlock> {
  for (let left = await takeScale(window, scale.u64); left > 0n; left--)
    yield await takeScale(window, SignedBlock);
  if (window.bytes.length > 0 || (await window.grow())) {
    throw new BlockFileError('the file goes on after the last block that it counts');
  }
}

const [OPEN, CLOSE] = keyBytes('{}');
/** White space, and the bytes of a byte-order mark. */
const SKIPPED = new Set(keyBytes(' \t\r\n\xef\xbb\xbf'));

/** A block's JSON has no brace inside a string, and one that does fails to parse. */
function objectLength(bytes: Uint8Array): number | undefined {
  for (let at = 0, depth = 0; at < bytes.length; at++) {
    if (bytes[at] === OPEN) depth++;
    else if (bytes[at] === CLOSE && --depth === 0) return at + 1;
  }
  return undefined;
}

async function* jsonBlocks(window: Window): AsyncGenerator<SignedBlock> {
  for (;;) {
    const start = window.bytes.findIndex((byte) => !SKIPPED.has(byte));
    window.take(start < 0 ? window.bytes.length : start);
    if (start >= 0 && window.bytes[0] !== OPEN) throw new BlockFileError('expected a JSON object');
    const length = objectLength(window.bytes);
    if (length !== undefined) yield parseJsonBlock(window.take(length).toString());
    else if (await window.grow()) continue;
    else if (start < 0) return;
    else throw new BlockFileError('the file is cut short');
  }
}

/** Without `binary`, the form is told from the count's last byte, which text never has as zero. */
export async function* decodeBlocks(
  chunks: AsyncIterable<Uint8Array>,
  binary: boolean,
): AsyncGenerator<SignedBlock> {
  const window = new Window(chunks);
  while (window.bytes.length < COUNT_BYTES && (await window.grow()));
  if (window.bytes.length === 0) throw new BlockFileError('the input is empty');
  const looksBinary = window.bytes[COUNT_BYTES - 1] === 0 && window.bytes[COUNT_BYTES - 2] === 0;
  if (binary && !looksBinary) throw new BlockFileError('it does not start as a binary export does');
  yield* looksBinary ? binaryBlocks(window) : jsonBlocks(window);
}
