// Storage edits that ride in a block's header, for a runtime that has no pallet to make them.
//
// They stand in a pre-runtime digest of Loam's own engine, which no pallet reads. Author and importer both write
// them over the parent's state before the block begins, so an exported block runs to the same root. The block
// itself runs under its parent's code. Only a chain that was told to `honourEdits` does any of this.
import { type DigestItem, engineMessages } from '../../../primitives/block/index.ts';
import { CODE_KEY } from '../../../primitives/code.ts';
import { StorageEdits } from '../../../primitives/dev-controls.ts';
import { ScaleError } from '../../../primitives/scale/index.ts';
import { MAX_KEY_BYTES } from '../executor/types.ts';
import { CHILD_STORAGE } from '../state/child-keys.ts';
import { packedOf } from '../state/key-text.ts';
import type { Overlay } from '../state/overlay.ts';
import { ChainError } from './errors.ts';
import type { BlockVerifier } from './types.ts';

const EDIT_ENGINE = 'loam';
const CODE = packedOf(CODE_KEY);

export function editDigest(edits: StorageEdits): DigestItem {
  return { type: 'PreRuntime', value: { engine: EDIT_ENGINE, data: StorageEdits.encode(edits) } };
}

/** For any other chain, where such a block would only fail for its state root. */
export const refuseEdits: BlockVerifier = ({ header, number }) => {
  if (engineMessages(header.digest, 'PreRuntime', EDIT_ENGINE).length === 0) return undefined;
  throw new ChainError(
    'BadBlock',
    `Block #${number} edits storage, which only a dev chain allows: add --dev`,
  );
};

/** Why no block may make these edits, as the end of a sentence. */
export function faultOfEdits({ removePrefixes, items }: StorageEdits): string | undefined {
  const prefixes = removePrefixes.map((prefix) => packedOf(prefix));
  const keys = items.map(([key]) => packedOf(key));
  const removesCode = items.some(([, value], index) => !value && keys[index] === CODE);
  if (removesCode || prefixes.some((prefix) => CODE.startsWith(prefix))) return 'would remove `:code`';
  const all = [...prefixes, ...keys];
  if (
    all.some((key) => key.startsWith(CHILD_STORAGE)) ||
    prefixes.some((key) => CHILD_STORAGE.startsWith(key))
  )
    return `would change the roots of child tries, under \`${CHILD_STORAGE}\``;
  if (all.some((key) => key.length > MAX_KEY_BYTES)) return `has a key of more than ${MAX_KEY_BYTES} bytes`;
  return undefined;
}

function decoded(data: Uint8Array): StorageEdits {
  const bad = (fault: string) => new ChainError('BadBlock', `The block's storage edit ${fault}`);
  try {
    const edits = StorageEdits.decode(data);
    const fault = faultOfEdits(edits);
    if (fault) throw bad(fault);
    return edits;
  } catch (error) {
    throw error instanceof ScaleError ? bad(`does not decode: ${error.message}`) : error;
  }
}

/** Throws `BadBlock` for an edit that is malformed or not allowed. */
export function applyEdits(overlay: Overlay, digest: readonly DigestItem[]): void {
  for (const data of engineMessages(digest, 'PreRuntime', EDIT_ENGINE)) {
    const { removePrefixes, items } = decoded(data);
    for (const prefix of removePrefixes) overlay.clearPrefix(packedOf(prefix));
    for (const [key, value] of items) overlay.write(packedOf(key), value);
  }
}
