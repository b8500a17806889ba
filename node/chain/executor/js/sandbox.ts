import type { Host } from '../../../../primitives/host.ts';

/** Where the bundles of a host version run. */
export interface Sandbox {
  /** The `Uint8Array` that a bundle knows. */
  readonly Bytes: Uint8ArrayConstructor;
  /** Gives a function that runs the bundle afresh each time, and returns what it leaves in its variable. */
  compile(id: string, text: string): () => unknown;
  /** The host as a bundle is handed it. */
  admit(host: Host): object;
}
