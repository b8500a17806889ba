// One node process of `loam testnet`, with its log in a file and its heights followed over RPC.
import { type ChildProcess, fork } from 'node:child_process';
import fs from 'node:fs';
import readline from 'node:readline';
import { workerPath } from '../../../node/support/assets.ts';
import { field, RpcClient } from '../client/rpc-client.ts';

const LAST_LINES = 5;
const STOP_PATIENCE_MS = 10_000;

export class TestnetNode {
  readonly name: string;
  /** Resolves, with how it ended, once the process is gone. */
  readonly ended: Promise<string>;
  url = '';
  address = '';
  best = 0;
  finalized = 0;
  running = true;
  readonly #child: ChildProcess;
  readonly #announced: Promise<string>;
  readonly #lastLines: string[] = [];

  constructor(name: string, args: readonly string[], logFile: string) {
    this.name = name;
    const log = fs.createWriteStream(logFile, { flags: 'a' }).on('error', () => {});
    // In a process group of its own, so that Ctrl-C reaches the supervisor alone.
    const detached = process.platform !== 'win32';
    const child = fork(workerPath('testnet-node'), args, {
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      detached,
      execArgv: [],
    });
    this.#child = child;
    this.#announced = new Promise((resolve) => {
      if (!child.stderr) return;
      readline.createInterface(child.stderr).on('line', (line) => {
        log.write(`${line}\n`);
        if (this.#lastLines.push(line) > LAST_LINES) this.#lastLines.shift();
        const url = /ws:\/\/127\.0\.0\.1:\d+/.exec(line)?.[0];
        if (url) resolve(url);
      });
    });
    this.ended = new Promise<string>((resolve) => {
      child.on('error', (error) => resolve(error.message));
      child.on('close', (code, signal) => resolve(signal ?? `exit code ${code}`));
    }).finally(() => {
      this.running = false;
      log.end();
    });
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  get lastLines(): string {
    return this.#lastLines.join('\n');
  }

  /** Resolves once it answers RPC. */
  async follow(): Promise<void> {
    const failed = this.ended.then(
      (how) => new Error(`${this.name} did not start (${how}):\n${this.lastLines}`),
    );
    const url = await Promise.race([this.#announced, failed]);
    if (url instanceof Error) throw url;
    this.url = url;
    const client = await RpcClient.connect(url);
    this.address = String(field(await client.call('system_localListenAddresses'), '0'));
    for (const [height, heads] of [
      ['best', 'NewHeads'],
      ['finalized', 'FinalizedHeads'],
    ] as const) {
      await client.subscribe(`chain_subscribe${heads}`, [], (header) => {
        this[height] = Number(field(header, 'number'));
      });
    }
  }

  async stop(): Promise<void> {
    this.#child.kill('SIGTERM');
    const timer = setTimeout(() => this.#child.kill('SIGKILL'), STOP_PATIENCE_MS);
    await this.ended;
    clearTimeout(timer);
  }
}
