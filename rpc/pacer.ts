import { setImmediate } from 'node:timers/promises';
import { TIME_SLICE_MS } from './limits.ts';

/** Cuts long work into slices, so that blocks are made and other clients served in between. */
export class Pacer {
  #deadline = performance.now() + TIME_SLICE_MS;

  get due(): boolean {
    return performance.now() >= this.#deadline;
  }

  async rest(): Promise<void> {
    await setImmediate();
    this.#deadline = performance.now() + TIME_SLICE_MS;
  }
}
