import { z } from 'zod';
import { RpcClient } from '../cli/tools/client/rpc-client.ts';
import { type RunningLoam, startLoam } from './loam-process.ts';

export const ON_LOOPBACK = ['--listen-addr', '/ip4/127.0.0.1/tcp/0', '--no-prometheus'];

/** Runs a node for as long as `use` takes, and requires it to stop cleanly. */
export async function withNode<T>(
  flags: readonly string[],
  use: (client: RpcClient, node: RunningLoam) => Promise<T>,
): Promise<T> {
  const node = await startLoam(flags);
  const client = await RpcClient.connect(node.url);
  const result = await use(client, node).finally(() => {
    client.close();
    return node.stop();
  });
  if ((await node.exited).code !== 0) throw new Error(`The node did not stop cleanly:\n${node.output}`);
  return result;
}

export function finalizedPast(client: RpcClient, height: number): Promise<void> {
  return new Promise((resolve, reject) => {
    const onHead = (head: unknown) =>
      Number(z.object({ number: z.string() }).parse(head).number) > height && resolve();
    client.subscribe('chain_subscribeFinalizedHeads', [], onHead).catch(reject);
  });
}
