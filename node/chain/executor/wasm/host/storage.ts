// Host functions for the main trie and for child tries.
import { keyBytes } from '../../../../../primitives/bytes.ts';
import * as scale from '../../../../../primitives/scale/index.ts';
import { CHILD_STORAGE, childKey, splitChildKey } from '../../../state/child-keys.ts';
import { packedOf } from '../../../state/key-text.ts';
import type { Clearing, Overlay } from '../../../state/overlay.ts';
import { MAX_KEY_BYTES, MAX_TRANSACTION_DEPTH } from '../../types.ts';
import { Trap } from '../engine.ts';
import {
  action,
  type Call,
  decoded,
  giving,
  type HostFunctions,
  I32,
  I64,
  maybeBytes,
  stateVersion,
} from './define.ts';

const MaybeCount = scale.option(scale.u32);
const Cleared = scale.tuple(scale.bool, scale.u32);
const NOTHING_CLEARED: Clearing = { visited: 0, someLeft: false };

function text({ heap }: Call, span: bigint): string {
  return packedOf(heap.view(span));
}

function inChild(call: Call, name: bigint, key: bigint): string {
  return childKey(text(call, name), text(call, key));
}

function writable(key: string): string {
  if (key.length > MAX_KEY_BYTES)
    throw new Trap(`it wrote a storage key of more than ${MAX_KEY_BYTES} bytes`);
  return key;
}

/** Copies what fits, and answers with the length of all that follows the offset. */
function readInto({ heap, overlay }: Call, key: string, out: bigint, offset: number): bigint {
  const target = heap.view(out);
  const rest = overlay.read(key)?.subarray(offset >>> 0);
  if (rest) target.set(rest.subarray(0, target.length));
  return heap.answer(MaybeCount.encode(rest?.length));
}

function clearMain(call: Call, prefixSpan: bigint, limit?: number): Clearing {
  const prefix = text(call, prefixSpan);
  const reachesChildRoots = prefix.startsWith(CHILD_STORAGE) || CHILD_STORAGE.startsWith(prefix);
  return reachesChildRoots ? NOTHING_CLEARED : call.overlay.clearPrefix(prefix, limit);
}

function kill(call: Call, name: bigint, limit?: number): Clearing {
  return call.overlay.clearPrefix(childKey(text(call, name), ''), limit);
}

function limitAt({ heap }: Call, span: bigint): number | undefined {
  return decoded(heap, span, MaybeCount);
}

function report({ heap }: Call, { someLeft, visited }: Clearing): bigint {
  return heap.answer(Cleared.encode([someLeft, visited]));
}

function ownTransaction({ overlay, baseDepth }: Call): Overlay {
  if (overlay.depth === baseDepth) throw new Trap('it closed a storage transaction that it had not opened');
  return overlay;
}

/** As in Substrate, a write under the prefix of the child tries is dropped and does not fail. */
function ifOrdinary(key: string, write: (key: string) => void): void {
  if (!key.startsWith(CHILD_STORAGE)) write(key);
}

export const mainStorageFunctions = (): HostFunctions => ({
  storage_get_1: giving([I64], I64, (call, key) => maybeBytes(call.heap, call.overlay.read(text(call, key)))),
  storage_exists_1: giving([I64], I32, (call, key) => Number(call.overlay.has(text(call, key)))),
  storage_read_1: giving([I64, I64, I32], I64, (call, key, out, offset) =>
    readInto(call, text(call, key), out, offset),
  ),
  storage_set_1: action([I64, I64], (call, span, value) =>
    ifOrdinary(text(call, span), (key) => call.overlay.write(writable(key), call.heap.copy(value))),
  ),
  storage_clear_1: action([I64], (call, span) =>
    ifOrdinary(text(call, span), (key) => call.overlay.write(key, undefined)),
  ),
  storage_append_1: action([I64, I64], (call, span, item) =>
    ifOrdinary(text(call, span), (key) => call.overlay.append(writable(key), call.heap.view(item))),
  ),
  storage_clear_prefix_1: action([I64], clearMain),
  storage_clear_prefix_2: giving([I64, I64], I64, (call, prefix, limit) =>
    report(call, clearMain(call, prefix, limitAt(call, limit))),
  ),
  storage_next_key_1: giving([I64], I64, (call, key) => {
    const next = call.overlay.keyAfter(text(call, key));
    return maybeBytes(call.heap, next === undefined ? undefined : keyBytes(next));
  }),
  storage_root_1: giving([], I64, ({ heap, overlay }) => heap.answer(overlay.root(0))),
  storage_root_2: giving([I32], I64, ({ heap, overlay }, version) =>
    heap.answer(overlay.root(stateVersion(version))),
  ),
  // Substrate dropped changes tries, and no live chain had one.
  storage_changes_root_1: giving([I64], I64, ({ heap }) => maybeBytes(heap, undefined)),
  storage_start_transaction_1: action([], ({ overlay, baseDepth }) => {
    if (overlay.depth - baseDepth === MAX_TRANSACTION_DEPTH)
      throw new Trap(`it nested storage transactions more than ${MAX_TRANSACTION_DEPTH} deep`);
    overlay.start();
  }),
  storage_commit_transaction_1: action([], (call) => ownTransaction(call).commit()),
  storage_rollback_transaction_1: action([], (call) => ownTransaction(call).rollback()),
  // All ones: this host records no proof.
  storage_proof_size_storage_proof_size_1: giving([], I64, () => -1n),
});

export const childStorageFunctions = (): HostFunctions => ({
  default_child_storage_get_1: giving([I64, I64], I64, (call, name, key) =>
    maybeBytes(call.heap, call.overlay.read(inChild(call, name, key))),
  ),
  default_child_storage_exists_1: giving([I64, I64], I32, (call, name, key) =>
    Number(call.overlay.has(inChild(call, name, key))),
  ),
  default_child_storage_read_1: giving([I64, I64, I64, I32], I64, (call, name, key, out, offset) =>
    readInto(call, inChild(call, name, key), out, offset),
  ),
  default_child_storage_set_1: action([I64, I64, I64], (call, name, key, value) =>
    call.overlay.write(writable(inChild(call, name, key)), call.heap.copy(value)),
  ),
  default_child_storage_clear_1: action([I64, I64], (call, name, key) =>
    call.overlay.write(inChild(call, name, key), undefined),
  ),
  default_child_storage_next_key_1: giving([I64, I64], I64, (call, name, key) => {
    const next = call.overlay.keyAfter(inChild(call, name, key));
    return maybeBytes(call.heap, next === undefined ? undefined : keyBytes(splitChildKey(next)[1]));
  }),
  default_child_storage_clear_prefix_1: action([I64, I64], (call, name, prefix) =>
    call.overlay.clearPrefix(inChild(call, name, prefix)),
  ),
  default_child_storage_clear_prefix_2: giving([I64, I64, I64], I64, (call, name, prefix, limit) =>
    report(call, call.overlay.clearPrefix(inChild(call, name, prefix), limitAt(call, limit))),
  ),
  default_child_storage_storage_kill_1: action([I64], kill),
  default_child_storage_storage_kill_2: giving([I64, I64], I32, (call, name, limit) =>
    Number(!kill(call, name, limitAt(call, limit)).someLeft),
  ),
  default_child_storage_storage_kill_3: giving([I64, I64], I64, (call, name, limit) =>
    report(call, kill(call, name, limitAt(call, limit))),
  ),
  default_child_storage_root_1: giving([I64], I64, (call, name) =>
    call.heap.answer(call.overlay.childRoot(text(call, name), 0)),
  ),
  default_child_storage_root_2: giving([I64, I32], I64, (call, name, version) =>
    call.heap.answer(call.overlay.childRoot(text(call, name), stateVersion(version))),
  ),
});
