// Runs the node of `startDevChain`. It is given flags, posts the node's URL, and stops at the first message.
import { once } from 'node:events';
import { parentPort, workerData } from 'node:worker_threads';
import { heedStop } from '../../../node/chain/executor/guard/guard.ts';
import { failedWith } from '../../../node/chain/executor/types.ts';
import { startNode } from '../../../node/service/index.ts';
import { chainChoiceWithRuntime } from '../flags/chain-options.ts';
import { LoamCommand } from '../flags/command.ts';
import { applyLogOptions, noteIgnoredFlags } from '../flags/log-options.ts';
import { nodeConfig } from '../flags/run-config.ts';
import { addRunOptions, type RunOptions } from '../flags/run-options.ts';

if (parentPort === null) throw new Error('This file runs only as a worker thread');

export interface DevChainData {
  readonly flags: string[];
  /** Set to 1 along with the message, which a call that loops would keep from arriving. */
  readonly stopFlag: Int32Array;
  /** Set to 1 by the node as it begins to stop. */
  readonly heardFlag: Int32Array;
}

const { flags, stopFlag, heardFlag }: DevChainData = workerData;
heedStop({ flag: stopFlag, signals: [] });

const command = new LoamCommand();
const options = addRunOptions(command)
  .configureOutput({ outputError: () => {} })
  .exitOverride(({ message }) => {
    throw new Error(message.replace(/^error: /, ''));
  })
  .parse(flags, { from: 'user' })
  .opts<RunOptions>();
applyLogOptions(options);
noteIgnoredFlags(command);

const node = await startNode({ ...nodeConfig(options), chain: await chainChoiceWithRuntime(options) });
parentPort.postMessage(node.url);
const failure = await Promise.race([once(parentPort, 'message').then(() => undefined), node.failure]);
Atomics.store(heardFlag, 0, 1);
await node.stop();
if (failure && !failedWith(failure, 'Stopping')) throw failure;
process.exit(0);
