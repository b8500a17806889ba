// A chain on the real database and executor, under a runtime small enough to read at a glance: each
// extrinsic sets or removes one key.
import { onTestFinished } from 'vitest';
import { openStoredChain } from '../../node/chain/blocks/open.ts';
import { concatBytes, keyBytes, utf8Encode } from '../../primitives/bytes.ts';
import * as scale from '../../primitives/scale/index.ts';
import { tempFolder } from './node.ts';

/** A bundle whose entry points are the methods of an object literal, which may use `host`. */
export function bundleOf(entryPoints, { prelude = '', name = 'toy', specVersion = 1, hostVersion = 1 } = {}) {
  const text = [name.length * 4, ...utf8Encode(name)];
  const version = [...text, ...text, 1, 0, 0, 0, specVersion, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 1];
  return utf8Encode(`var loamRuntime = { hostVersion: ${hostVersion}, load(host, parameters) {
    const ascii = (text) => Uint8Array.from(text, (char) => char.charCodeAt(0));
    ${prelude}
    const entryPoints = { Core_version: () => Uint8Array.of(${version}), ${entryPoints} };
    return { call: (name, input) => entryPoints[name](input) ?? new Uint8Array(0) };
  } };`);
}

const TOY_PRELUDE = `
  const HEADER = ascii(':header');
  const width = (bytes, at) => 1 << (bytes[at] & 3);
  const compact = (bytes, at) => bytes.slice(at, at + width(bytes, at)).reduceRight((n, byte) => n * 256 + byte) >> 2;
  function apply(extrinsic) {
    const edit = extrinsic.slice(width(extrinsic, 0));
    const key = edit.slice(2, 2 + edit[1]);
    if (edit[0] === 0) host.storageClear(key);
    else host.storageSet(key, edit.slice(2 + edit[1]));
    if (edit[0] === 3) throw new Error('told to throw');
    return edit[0] === 2 ? Uint8Array.of(1, 0, 0) : Uint8Array.of(0, 0);
  }`;

const TOY_ENTRY_POINTS = `
  Metadata_metadata: () => ascii('meta'),
  Core_initialize_block: (header) => host.storageSet(HEADER, header),
  BlockBuilder_inherent_extrinsics: (data) => (host.storageSet(ascii('inherent'), data), Uint8Array.of(4, ...data)),
  BlockBuilder_apply_extrinsic: apply,
  BlockBuilder_finalize_block() {
    const header = host.storageGet(HEADER);
    host.storageClear(HEADER);
    header.set(host.storageRoot(), 32 + width(header, 32));
    return header;
  },
  Core_execute_block(block) {
    let at = 32 + width(block, 32) + 64;
    for (let items = block[at++] >> 2; items > 0; items--) {
      if (block[at] === 6) at += 4; // A pre-runtime item names its engine.
      at += 1 + width(block, at + 1) + compact(block, at + 1);
    }
    for (at += width(block, at); at < block.length; ) {
      if (apply(block.slice(at, (at += width(block, at) + compact(block, at))))[0]) throw new Error('invalid');
    }
  },
  read: (key) => host.storageGet(key),
  write: (key) => host.storageSet(key, key),`;

export const toyCode = (specVersion = 1) => bundleOf(TOY_ENTRY_POINTS, { prelude: TOY_PRELUDE, specVersion });

const asBytes = (text) => (typeof text === 'string' ? keyBytes(text) : text);

function extrinsic(kind, key, value = '') {
  return scale.bytes.encode(concatBytes(Uint8Array.of(kind, key.length), asBytes(key), asBytes(value)));
}

/** No value removes the key. */
export const edit = (key, value?) => extrinsic(value === undefined ? 0 : 1, key, value);
/** These two write first. */
export const invalidEdit = (key, value) => extrinsic(2, key, value);
export const throwingEdit = (key, value) => extrinsic(3, key, value);

export function toyGenesis(entries = []) {
  const storage = [[':code', toyCode()], ...entries].map((entry) => entry.map(asBytes));
  return { storage, origin: 'toy' };
}

/** Closed when the test ends. */
export async function openToyChain({ directory = tempFolder(), entries = [], ...options } = {}) {
  const chain = await openStoredChain({ directory, genesis: () => toyGenesis(entries), ...options });
  onTestFinished(() => chain.close());
  return chain;
}

let salt = 0;

/** No two blocks made here have the same hash. */
export function addBlock(chain, parent, extrinsics = [], options = {}) {
  const builder = chain.buildBlock(parent.hash, [{ type: 'Other', value: scale.u32.encode(salt++) }]);
  for (const item of extrinsics) builder.apply(item);
  return builder.finish().commit(undefined, options);
}

/** Each sets `n` to its own number. */
export function addBlocks(chain, parent, count, options = {}) {
  const blocks = [];
  for (let tip = parent; blocks.length < count; blocks.push(tip)) {
    tip = addBlock(chain, tip, [edit('n', String(tip.number + 1).padStart(40))], options);
  }
  return blocks;
}
