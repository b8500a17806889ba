// `loam` with no command: runs a node until a signal or a fault ends it.

import { startWatchdog } from '../node/chain/executor/guard/guard.ts';
import { failedWith } from '../node/chain/executor/types.ts';
import { isWasm } from '../node/chain/executor/wasm/blob.ts';
import { type RunningNode, startNode } from '../node/service/index.ts';
import { logger } from '../node/support/log.ts';
import { stopSignal } from './signals.ts';
import { chainChoiceWithRuntime } from './tools/flags/chain-options.ts';
import { applyLogOptions } from './tools/flags/log-options.ts';
import { nodeConfig } from './tools/flags/run-config.ts';
import type { RunOptions } from './tools/flags/run-options.ts';

async function follow(node: RunningNode, options: RunOptions, code: Uint8Array | undefined) {
  const { runtime: source, watch = false, sealing } = options;
  if (source === undefined || !code || isWasm(code)) return undefined;
  try {
    const { followRuntime } = await import('./tools/runtime-builder/watch.ts');
    return await followRuntime(node, { source, code, watch, seal: sealing !== 'manual' });
  } catch (error) {
    await node.stop();
    throw error;
  }
}

export async function run(options: RunOptions): Promise<void> {
  applyLogOptions(options);
  const stopped = stopSignal();
  // Other code needs it from its first call, and building or trying that code leaves time to start it.
  if (options.runtime !== undefined) startWatchdog();
  if (options.watch && options.runtime === undefined)
    throw new Error('--watch needs --runtime to name what to watch');
  const chain = await chainChoiceWithRuntime(options);
  if (options.watch && chain.runtime && isWasm(chain.runtime))
    throw new Error('--watch follows a project or a bundle, and --runtime names a Wasm file');
  const node = await startNode({ ...nodeConfig(options), chain });
  const stopFollowing = await follow(node, options, chain.runtime);
  const failure = await Promise.race([stopped, node.failure]);
  stopFollowing?.();
  if (failure && !failedWith(failure, 'Stopping')) {
    await node.stop().catch(() => {});
    throw failure;
  }
  await node.stop();
  logger('node').info('Stopped');
  process.exit(0);
}
