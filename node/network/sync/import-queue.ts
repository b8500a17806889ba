// What has been downloaded and waits for the importer, in order.
import type { Hash } from '../../../primitives/block/index.ts';
import { bytesKey } from '../../../primitives/bytes.ts';
import type { PeerId } from '../p2p/types.ts';
import type { SyncBlock } from './messages.ts';

/** Past either bound nothing more is requested. */
export const MAX_QUEUED_BLOCKS = 1024;
const MAX_QUEUED_BYTES = 16 * 1024 * 1024;

export type ImportJob = {
  readonly peer: PeerId;
  readonly hash: Hash;
  readonly number: number;
} /** `position` counts the new blocks before it in the same answer. */ & (
  | { readonly type: 'block'; readonly block: SyncBlock; readonly position: number }
  | { readonly type: 'justification'; readonly justification: Uint8Array }
);

function sizeOf(job: ImportJob): number {
  if (job.type === 'justification') return job.justification.length;
  const { header, extrinsics, justification } = job.block;
  let size = justification?.length ?? 0;
  for (const extrinsic of extrinsics) size += extrinsic.length;
  for (const item of header.digest) {
    if (item.type === 'Other') size += item.value.length;
    else if (item.type !== 'RuntimeEnvironmentUpdated') size += item.value.data.length;
  }
  return size;
}

const keyOf = (type: ImportJob['type'], hash: Hash) => type + bytesKey(hash);

export class ImportQueue {
  readonly #jobs = new Map<string, ImportJob>();
  #bytes = 0;

  get size(): number {
    return this.#jobs.size;
  }

  get isFull(): boolean {
    return this.#jobs.size >= MAX_QUEUED_BLOCKS || this.#bytes >= MAX_QUEUED_BYTES;
  }

  /** A job stays queued while it runs, so that nobody fetches it again. */
  get first(): ImportJob | undefined {
    return this.#jobs.values().next().value;
  }

  get highest(): number {
    let highest = 0;
    for (const { number } of this.#jobs.values()) highest = Math.max(highest, number);
    return highest;
  }

  has(type: ImportJob['type'], hash: Hash): boolean {
    return this.#jobs.has(keyOf(type, hash));
  }

  push(job: ImportJob): void {
    if (this.has(job.type, job.hash)) return;
    this.#jobs.set(keyOf(job.type, job.hash), job);
    this.#bytes += sizeOf(job);
  }

  remove(job: ImportJob): void {
    if (this.#jobs.delete(keyOf(job.type, job.hash))) this.#bytes -= sizeOf(job);
  }

  removeFrom(peer: PeerId): void {
    for (const job of this.#jobs.values()) if (job.peer === peer) this.remove(job);
  }
}
