import { BoundedCache } from '../../support/bounded-cache.ts';

/** At least half of this is kept, the most recently used. */
const MAX_OFFCHAIN_BYTES = 64 << 20;
const ENTRY_OVERHEAD = 200;

/** What offchain workers keep between their runs. It is no part of the chain, and lives in memory. */
export class OffchainStorage extends BoundedCache<string, Uint8Array> {
  constructor() {
    super(MAX_OFFCHAIN_BYTES, (value, key) => key.length + value.length + ENTRY_OVERHEAD);
  }
}
