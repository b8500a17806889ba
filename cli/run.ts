// `loam` with no command: runs a node until a signal or a fault ends it.

import { type RunningNode, startNode } from '../node/service/index.ts';
import { logger } from '../node/support/log.ts';
import { chainChoiceWithRuntime } from './tools/flags/chain-options.ts';
import { applyLogOptions } from './tools/flags/log-options.ts';
import { nodeConfig } from './tools/flags/run-config.ts';
import type { RunOptions } from './tools/flags/run-options.ts';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** npm passes on a Ctrl-C that the terminal has already sent to us. One that soon is no second request. */
const ECHO_MS = 1000;

/** Resolves on the first signal. A later one ends the process at once, which the database survives. */
function stopSignal(): Promise<void> {
  let firstAt: number | undefined;
  return new Promise((resolve) => {
    for (const signal of STOP_SIGNALS) {
      process.on(signal, () => {
        firstAt ??= performance.now();
        if (performance.now() - firstAt > ECHO_MS) process.exit(1);
        resolve();
      });
    }
  });
}

async function follow(node: RunningNode, options: RunOptions, code: Uint8Array | undefined) {
  const { runtime: source, watch = false, sealing } = options;
  if (source === undefined || !code) return undefined;
  try {
    const { followRuntime } = await import('./tools/runtime-builder/watch.ts');
    return await followRuntime(node.url, { source, code, watch, seal: sealing !== 'manual' });
  } catch (error) {
    await node.stop();
    throw error;
  }
}

export async function run(options: RunOptions): Promise<void> {
  applyLogOptions(options);
  const stopped = stopSignal();
  if (options.watch && options.runtime === undefined)
    throw new Error('--watch needs --runtime to name what to watch');
  const chain = await chainChoiceWithRuntime(options);
  const node = await startNode({ ...nodeConfig(options), chain });
  const stopFollowing = await follow(node, options, chain.runtime);
  const failure = await Promise.race([stopped, node.failure]);
  stopFollowing?.();
  if (failure) {
    await node.stop().catch(() => {});
    throw failure;
  }
  await node.stop();
  logger('node').info('Stopped');
  process.exit(0);
}
