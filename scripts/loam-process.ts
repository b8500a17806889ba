// Runs the built command as a child process, for tests and benchmarks.
import { type ChildProcess, spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { distPath } from '../node/support/assets.ts';

export const LOAM_COMMAND = distPath('loam.js');

export interface Exit {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
  readonly stdout: string;
  readonly stderr: string;
}

export interface SpawnOptions {
  readonly cwd?: string;
  readonly env?: NodeJS.ProcessEnv;
  readonly input?: string | Uint8Array;
  /** Another copy of the command, such as an installed one. */
  readonly command?: string;
  /** Another Node binary. */
  readonly execPath?: string;
}

const running = new Set<ChildProcess>();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

export class LoamProcess {
  readonly child: ChildProcess;
  readonly exited: Promise<Exit>;
  stdout = '';
  stderr = '';
  readonly #output = new EventEmitter().setMaxListeners(0);

  constructor(args: readonly string[], options: SpawnOptions = {}) {
    const env = { ...process.env, ...options.env };
    this.child = spawn(options.execPath ?? process.execPath, [options.command ?? LOAM_COMMAND, ...args], {
      cwd: options.cwd,
      env,
    });
    running.add(this.child);
    this.child.stdin?.on('error', () => {}).end(options.input);
    for (const stream of ['stdout', 'stderr'] as const) {
      this.child[stream]?.setEncoding('utf8').on('data', (text: string) => {
        this[stream] += text;
        this.#output.emit('change');
      });
    }
    this.exited = new Promise((resolve) => {
      this.child.on('close', (code, signal) => {
        running.delete(this.child);
        this.#output.emit('change');
        resolve({ code, signal, stdout: this.stdout, stderr: this.stderr });
      });
    });
  }

  /** Everything written so far, to either stream. */
  get output(): string {
    return this.stderr + this.stdout;
  }

  /** Waits until the output matches, and fails with the output if the process ends first. */
  async waitFor(pattern: RegExp): Promise<RegExpExecArray> {
    for (;;) {
      const match = pattern.exec(this.output);
      if (match) return match;
      if (!running.has(this.child)) throw new Error(`loam ended without writing ${pattern}:\n${this.output}`);
      await once(this.#output, 'change');
    }
  }

  stop(signal: NodeJS.Signals = 'SIGINT'): Promise<Exit> {
    this.child.kill(signal);
    return this.exited;
  }
}

export type RunningLoam = LoamProcess & { readonly url: string; readonly httpUrl: string };

/** Starts a node, on a free RPC port unless `args` names one, and waits until it answers. */
export async function startLoam(args: readonly string[], options?: SpawnOptions): Promise<RunningLoam> {
  const node = new LoamProcess(args.includes('--rpc-port') ? args : ['--rpc-port', '0', ...args], options);
  const [, address] = await node.waitFor(/ws:\/\/(127\.0\.0\.1:\d+)\D/);
  return Object.assign(node, { url: `ws://${address}`, httpUrl: `http://${address}` });
}

/** Runs a command to its end. */
export function runLoam(args: readonly string[], options?: SpawnOptions): Promise<Exit> {
  return new LoamProcess(args, options).exited;
}
