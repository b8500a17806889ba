// `loam-chain/testing`: a dev chain inside a test's own process.
//
// The node runs on a worker thread, since confining the runtime freezes the built-in objects of its realm.
// So nothing here may import the node itself.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { workerPath } from '../../../node/support/assets.ts';
import { RpcClient } from '../client/rpc-client.ts';
import { type DevControls, devControls } from './controls.ts';
import type { DevChainData } from './dev-chain.worker.ts';
import { type DevChainOptions, flagsOf, toJson } from './options.ts';

export type {
  Account,
  Call,
  CreatedBlock,
  DevControls,
  DispatchOutcome,
  Hex,
  Position,
  StorageValues,
} from './controls.ts';
export type { DevChainOptions };

export interface DevChain extends DevControls {
  /** `ws://127.0.0.1:PORT`. */
  readonly url: string;
  /** Ends the node, and removes its data unless `basePath` was given. May be called more than once. */
  stop(): Promise<void>;
}

/** For a runtime that even the node's guard cannot interrupt. */
const SILENCE_MS = 5000;

const sharedFlag = () => new Int32Array(new SharedArrayBuffer(4));

/** Resolves once the chain answers JSON-RPC. Any number can run side by side. */
export async function startDevChain(options: DevChainOptions = {}): Promise<DevChain> {
  const [stopFlag, heardFlag] = [sharedFlag(), sharedFlag()];
  const workerData: DevChainData = { flags: flagsOf(options), stopFlag, heardFlag };
  // A test runner's loaders and flags are not the node's.
  const worker = new Worker(workerPath('dev-chain'), { workerData, execArgv: [] });
  let failure: Error | undefined;
  worker.on('error', (error) => (failure = error));
  const exited = new Promise((resolve) => worker.once('exit', resolve));
  const [url]: string[] = await once(worker, 'message');

  const stopWorker = async () => {
    Atomics.store(stopFlag, 0, 1);
    worker.postMessage('stop');
    const timer = setTimeout(() => {
      if (Atomics.load(heardFlag, 0) === 1) return;
      failure ??= new Error('The dev chain did not answer the request to stop, and was ended by force');
      void worker.terminate();
    }, SILENCE_MS);
    await exited;
    clearTimeout(timer);
    if (failure) throw failure;
  };
  const client = await RpcClient.connect(String(url)).catch(async (error) => {
    await stopWorker();
    throw error;
  });
  let stopped = false;

  return {
    url: String(url),
    ...devControls(async (method, ...params) => {
      if (stopped) throw new Error('This dev chain has been stopped');
      // Through JSON text both ways: a bigint or a date goes as a string, and the answer takes its declared type.
      return JSON.parse(toJson(await client.call(method, ...JSON.parse(toJson(params)))));
    }),
    stop() {
      stopped = true;
      client.close();
      return stopWorker();
    },
  };
}
