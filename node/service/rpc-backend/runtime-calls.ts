// Runs clients' runtime calls without stalling the node. Small look-ups run at once, under a time limit.
// Whatever may compute for long (a whole block, an election, a pallet's own API) queues for a worker thread.
import { busy } from '../../../rpc/errors.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import { type CallOptions, ExecutionError } from '../../chain/executor/types.ts';
import { plainQueries } from '../family/queries.ts';
import type { Queries } from '../family/types.ts';
import { CallThread } from './call-thread.ts';

const LOOK_UP =
  /^(Core_version$|(Metadata|AccountNonceApi|TransactionPaymentApi|TaggedTransactionQueue|BabeApi|GrandpaApi|SessionKeys)_)/;
const MAX_LOOK_UP_BYTES = 16 * 1024;
/** Its first making takes as long as a look-up may, and a runtime that is stopped starts cold again. */
const METADATA_MS = 1000;
export const MAX_QUEUED_CALLS = 1024;
const MAX_QUEUED_CALL_BYTES = 64 * 1024 * 1024;

/** For a call that a method makes for a client, and that cannot move to the worker. */
export const NODE_QUERY: CallOptions = { timeLimit: 1000 };

export class RuntimeCalls {
  readonly #chain: Chain;
  readonly #thread: CallThread;
  readonly #queries: Queries;
  #last: Promise<unknown> = Promise.resolve();
  #queued = 0;
  #queuedBytes = 0;

  constructor(chain: Chain, thread = new CallThread(), queries = plainQueries(chain)) {
    this.#queries = queries;
    this.#chain = chain;
    this.#thread = thread;
  }

  run(hash: Uint8Array, name: string, input: Uint8Array): Uint8Array | Promise<Uint8Array> {
    if (input.length <= MAX_LOOK_UP_BYTES && LOOK_UP.test(name)) {
      try {
        const least = name.startsWith('Metadata_') ? METADATA_MS : 0;
        return this.#chain.call(hash, name, input, { timeLimit: Math.max(this.#queries.lookUpTime, least) });
      } catch (error) {
        if (!(error instanceof ExecutionError && error.code === 'DeadlineExceeded')) throw error;
      }
    }
    return this.#enqueue(hash, name, input);
  }

  /** Gives the encoded `ApplyExtrinsicResult`. */
  dryRun(hash: Uint8Array, extrinsic: Uint8Array): Promise<Uint8Array> {
    return this.#enqueue(hash, 'BlockBuilder_apply_extrinsic', extrinsic, this.#queries.dryRunHeader(hash));
  }

  /** Fails the calls that are under way, and resolves once none reads the chain. */
  async stop(): Promise<void> {
    this.#thread.stop();
    await this.#last;
  }

  #enqueue(hash: Uint8Array, name: string, input: Uint8Array, within?: Uint8Array): Promise<Uint8Array> {
    if (this.#queued >= MAX_QUEUED_CALLS || this.#queuedBytes >= MAX_QUEUED_CALL_BYTES) {
      const why = `The limit is ${MAX_QUEUED_CALLS} waiting runtime calls, or ${MAX_QUEUED_CALL_BYTES} bytes of them`;
      throw busy(why);
    }
    const state = this.#chain.state(hash);
    const release = this.#chain.pin(hash);
    this.#queued++;
    this.#queuedBytes += input.length;
    const output = this.#last
      .then(() => this.#thread.call(state, name, input, within))
      .finally(() => {
        this.#queued--;
        this.#queuedBytes -= input.length;
        release();
      });
    this.#last = output.catch(() => undefined);
    return output;
  }
}
