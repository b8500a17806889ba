// Runs a chain with dev controls: its sealing, and the methods that steer it.
import { type MethodGroup, method } from '../../../rpc/method.ts';
import type { Authoring } from '../authoring/types.ts';
import type { DevConfig } from '../config.ts';
import type { Control } from './control.ts';
import { Driver } from './driver.ts';
import { engineMethods } from './engine.ts';
import { devMethods } from './methods.ts';
import { Sealer } from './sealer.ts';

export interface DevChain {
  readonly groups: readonly MethodGroup[];
  stop(): Promise<void>;
}

/** `catchUp` gives a promise while an RPC subscriber is behind. */
export function startDevChain(
  node: Authoring,
  config: DevConfig,
  catchUp: () => Promise<void> | undefined,
): DevChain {
  const sealer = new Sealer(node, config);
  const driver = new Driver(sealer);
  const stopping = () => driver.stopped;
  const control: Control = (params, run) =>
    method({
      unsafe: true,
      params,
      run: (args, { caller }) => driver.control(() => run(args, { sealer, caller, stopping, catchUp })),
    });
  return { groups: [devMethods(sealer, control), engineMethods(sealer, control)], stop: () => driver.stop() };
}
