import type { Chain } from '../chain/types.ts';

const MAX_CALL_MS = 2000;

export class RuntimeCalls {
  readonly #chain: Chain;

  constructor(chain: Chain) {
    this.#chain = chain;
  }

  run(hash: Uint8Array, name: string, input: Uint8Array): Uint8Array {
    return this.#chain.call(hash, name, input, { deadline: performance.now() + MAX_CALL_MS });
  }

  async stop(): Promise<void> {}
}
