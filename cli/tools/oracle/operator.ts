// Keeps a reporter connected to its node, and runs it at each new block and whenever it asks to be woken.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../../../node/support/log.ts';
import { encodeAddress } from '../../../primitives/crypto/index.ts';
import { ChainClient } from '../client/chain-client.ts';
import { field, nodeOrigin, RpcClient } from '../client/rpc-client.ts';
import { Backoff } from './backoff.ts';
import { Reporter, type ReporterConfig } from './reporter.ts';

const FIRST_RECONNECT_MS = 250;
const LONGEST_RECONNECT_MS = 8000;
/** Also keeps a far wake-up time within what a timer can hold. */
const LONGEST_IDLE_MS = 60_000;

export interface OperatorConfig extends ReporterConfig {
  readonly url: string;
}

/** Ends only by throwing, when the connection does. */
async function serve(rpc: RpcClient, reporter: Reporter, onFollowing: () => void): Promise<never> {
  const client = new ChainClient(rpc);
  let wake = () => {};
  let lost: Error | undefined;
  rpc.onClose((error) => {
    lost = error;
    wake();
  });
  await rpc.subscribe('chain_subscribeNewHeads', [], () => wake());
  onFollowing();
  while (!lost) {
    const woken = new Promise<void>((resolve) => (wake = resolve));
    const wakeAt = await reporter.step(client);
    const timer = setTimeout(wake, Math.max(1, Math.min(wakeAt - performance.now(), LONGEST_IDLE_MS)));
    await woken;
    clearTimeout(timer);
  }
  throw lost;
}

/** Runs until `stop` is aborted. */
export async function runOperator(config: OperatorConfig, log: Logger, stop: AbortSignal): Promise<void> {
  const origin = nodeOrigin(config.url);
  const signer = encodeAddress(config.signer.accountId);
  const role = config.proxyFor ? `${encodeAddress(config.proxyFor)}, through its proxy ${signer}` : signer;
  log.info(`Reporting ${config.source.url.origin} to feed ${config.feedId} as ${role}`);

  const reporter = new Reporter(config, log, stop);
  const backoff = new Backoff(FIRST_RECONNECT_MS, LONGEST_RECONNECT_MS);
  while (!stop.aborted) {
    let rpc: RpcClient | undefined;
    try {
      rpc = await RpcClient.connect(config.url, stop);
      await serve(rpc, reporter, () => {
        backoff.reset();
        log.info(`Connected to ${origin}`);
      });
    } catch (error) {
      rpc?.close();
      if (stop.aborted) return;
      const wait = backoff.next();
      log.warn(`${String(field(error, 'message'))}; trying again in ${wait / 1000} s`);
      await sleep(wait, undefined, { signal: stop }).catch(() => {});
    }
  }
}
