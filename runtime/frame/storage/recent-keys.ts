import { bytesEqual } from '../../../primitives/bytes.ts';

const REMEMBERED = 4;

/**
 * A map's last few raw keys, by the encoding of their keys: one transaction asks for its sender's many times.
 * A raw key depends on nothing else, so remembering it across calls changes no result.
 */
export class RecentKeys {
  readonly #entries: { encoded: Uint8Array; raw: Uint8Array }[] = [];
  #oldest = 0;

  find(encoded: Uint8Array): Uint8Array | undefined {
    for (const entry of this.#entries) if (bytesEqual(entry.encoded, encoded)) return entry.raw;
    return undefined;
  }

  remember(encoded: Uint8Array, raw: Uint8Array): Uint8Array {
    this.#entries[this.#oldest] = { encoded, raw };
    this.#oldest = (this.#oldest + 1) % REMEMBERED;
    return raw;
  }
}
