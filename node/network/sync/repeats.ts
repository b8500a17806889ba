import { bytesKey } from '../../../primitives/bytes.ts';
import { type BlockRequest, encodeRequest } from './messages.ts';

/** An equal request may be served this often within the window. */
export const MAX_SAME_REQUESTS = 2;
const WINDOW_MS = 3_000;
const MAX_REMEMBERED = 64;

/**
 * One peer's recent requests. A responder counts when it serves and a requester when the answer arrives,
 * which is later, so a requester that obeys its own count is never over the responder's.
 *
 * Substrate counts with no window, and `AskedRequests` obeys that. A responder cannot ask as much of its peers,
 * because Loam 0.1.0 repeats a request once the window has passed.
 */
export class Repeats {
  #served: { key: string; at: number }[] = [];

  isTooSoon(request: BlockRequest, now: number): boolean {
    const wanted = bytesKey(encodeRequest(request));
    return (
      this.#served.filter(({ key, at }) => key === wanted && now - at <= WINDOW_MS).length >=
      MAX_SAME_REQUESTS
    );
  }

  served(request: BlockRequest, now: number): void {
    this.#served.push({ key: bytesKey(encodeRequest(request)), at: now });
    if (this.#served.length > MAX_REMEMBERED) this.#served.shift();
  }
}
