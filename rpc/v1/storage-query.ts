// Storage queries, as chainHead_v1 and archive_v1 share them.
import { toHex } from '../../primitives/hex.ts';
import type { StateView } from '../backend.ts';
import { MAX_ITEMS_PER_CALL } from '../limits.ts';
import type { Job, Sink } from '../method.ts';
import { Pacer, weigh } from '../pacer.ts';
import * as p from '../params.ts';

const PAGE_BYTES = 128 * 1024;

export const storageQueries = p.array(
  p.object({
    key: p.bytes,
    type: p.oneOf('value', 'hash', 'closestDescendantMerkleValue', 'descendantsValues', 'descendantsHashes'),
    paginationStartKey: p.optional(p.bytes),
  }),
  MAX_ITEMS_PER_CALL,
);
export type StorageQuery = ReturnType<typeof storageQueries>[number];

/** What a query's key takes as an object, beside its own bytes. */
const QUERY_OVERHEAD_BYTES = 256;

/** The memory that queries take for as long as their operation runs. */
export function memoryOf(queries: readonly Readonly<Record<string, unknown>>[]): number {
  let bytes = 0;
  for (const part of queries.flatMap(Object.values)) {
    if (part instanceof Uint8Array) bytes += part.length + QUERY_OVERHEAD_BYTES;
  }
  return bytes;
}

function item(key: Uint8Array, field: string, bytes: Uint8Array | undefined) {
  return bytes && { key: toHex(key), [field]: toHex(bytes) };
}

/** Yields undefined for a query that finds nothing. */
export function* storageItems(
  main: StateView,
  queries: readonly StorageQuery[],
  childTrie: Uint8Array | undefined,
) {
  const state = childTrie ? main.child(childTrie) : main;
  if (!state) return;
  for (const { key, type, paginationStartKey } of queries) {
    if (type === 'value') yield item(key, type, state.get(key));
    else if (type === 'hash') yield item(key, type, state.valueHash(key));
    else if (type === 'closestDescendantMerkleValue')
      yield item(key, type, state.closestDescendantMerkleValue(key));
    else if (type === 'descendantsValues') {
      for (const [found, value] of state.entries(key, paginationStartKey)) yield item(found, 'value', value);
      yield;
    } else {
      for (const found of state.keys(key, paginationStartKey))
        yield item(found, 'hash', state.valueHash(found));
      yield;
    }
  }
}

/**
 * Hands `items` to `send` a page at a time, no faster than the client reads, until `job` is closed.
 * Gives a promise only if there is more than one page.
 */
export function stream<T>(
  items: Iterator<T | undefined>,
  sink: Sink,
  job: Job,
  send: (page: T[]) => void,
): undefined | Promise<undefined> {
  const pacer = new Pacer();
  const sendPage = (): 'done' | 'more' => {
    const page: T[] = [];
    let size = 0;
    let step = items.next();
    for (; !step.done; step = items.next()) {
      if (step.value !== undefined) page.push(step.value);
      size += weigh(step.value);
      if (size >= PAGE_BYTES || pacer.due) break;
    }
    if (page.length > 0) send(page);
    return step.done ? 'done' : 'more';
  };
  const sendRest = async (): Promise<undefined> => {
    do {
      await sink.drained();
      await pacer.rest();
    } while (!job.closed && sendPage() === 'more');
  };
  return sendPage() === 'more' ? sendRest() : undefined;
}
