// What the comparison asks of a dev chain, and how one is started.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { RpcClient } from '../../../cli/tools/client/rpc-client.ts';
import { freePort } from '../../free-port.ts';

export const SENDERS = 500;

export type Command = readonly [file: string, ...args: string[]];

export interface Contender {
  readonly name: string;
  /** Divides the size of each job, for a chain that would take hours over the whole of it. */
  readonly slowness: number;
  /** The plainest way to start it, whose time and memory are measured. */
  command(port: number): Command;
  readonly firstMethod: string;
  /** Starts it with funded senders. */
  open(sealing: 'instant' | 'manual'): Promise<DevChain>;
}

export interface DevChain {
  /** From each sender in turn, with rising nonces, to the next one. */
  signTransfers(count: number): Promise<string[]>;
  /** With instant sealing: resolves once the transfer is in a block. */
  include(transfer: string): Promise<unknown>;
  submit(transfer: string): Promise<unknown>;
  /** Seals until the pool is empty. */
  sealPool(): Promise<unknown>;
  /** In one call. */
  sealEmpty(count: number): Promise<unknown>;
  /** Reads a sender's account. */
  read(index: number): Promise<unknown>;
  height(): Promise<number>;
  /** The sum of the senders' nonces, which shows that their transfers were really made. */
  transfersMade(): Promise<number>;
  stop(): Promise<void>;
}

export interface Launched {
  readonly client: RpcClient;
  readonly pid: number | undefined;
  readonly url: string;
  readonly startMs: number;
  stop(): Promise<void>;
}

const POLL_MS = 2;

/** Knocks on the port until `firstMethod` is answered, so that no chain is timed by what it prints. */
export async function launch(command: (port: number) => Command, firstMethod: string): Promise<Launched> {
  const port = await freePort();
  const url = `ws://127.0.0.1:${port}`;
  const [file, ...args] = command(port);
  const start = performance.now();
  const child = spawn(file, args, { stdio: 'ignore' });
  const exited = once(child, 'exit');
  const kill = () => child.kill();
  process.on('exit', kill);
  while (child.exitCode === null) {
    const client = await RpcClient.connect(url).catch(() => setTimeout(POLL_MS, undefined));
    if (!client) continue;
    await client.call(firstMethod);
    const stop = async () => {
      client.close();
      process.off('exit', kill);
      kill();
      await exited;
    };
    return { client, pid: child.pid, url, startMs: performance.now() - start, stop };
  }
  throw new Error(`${file} ${args.join(' ')} ended with code ${child.exitCode}`);
}

export function cyclic<T>(items: readonly T[], index: number): T {
  const item = items[index % items.length];
  if (item === undefined) throw new Error('The list is empty');
  return item;
}

export async function sum(parts: readonly Promise<unknown>[]): Promise<number> {
  return (await Promise.all(parts)).reduce<number>((total, part) => total + Number(part), 0);
}
