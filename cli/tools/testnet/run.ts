// `loam testnet`: starts the validators as processes on loopback, and watches them until it is stopped.
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { formatChainSpec } from '../../../chain-spec/write.ts';
import { parseLogFilter } from '../../../node/support/log-filter.ts';
import { printable, printableLines } from '../../../node/support/log-line.ts';
import { TestnetNode } from './child.ts';
import {
  buildGenesis,
  localPlan,
  rpcPorts,
  type TestnetOptions,
  type Validator,
  writeSessionKeys,
} from './plan.ts';

const REFRESH_MS = 250;
const CLEAR_LINE = '\r\x1b[K';

async function isFree(port: number): Promise<boolean> {
  const server = net.createServer();
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
  } catch {
    return false;
  }
  await once(server.close(), 'close');
  return true;
}

function say(text: string): void {
  process.stdout.write(`${process.stdout.isTTY ? CLEAR_LINE : ''}${text}\n`);
}

function shellWord(text: string): string {
  return /^[\w./:-]+$/.test(text) ? text : `'${printable(text).replaceAll("'", `'\\''`)}'`;
}

function heights(nodes: readonly TestnetNode[]): string {
  const highest = (height: 'best' | 'finalized') => Math.max(...nodes.map((node) => node[height]));
  const each = nodes.map(
    ({ name, running, best, finalized }) => `${name} ${running ? `${best}/${finalized}` : 'down'}`,
  );
  return `Best #${highest('best')}, finalized #${highest('finalized')} (${each.join(', ')})`;
}

/** One line that rewrites itself on a terminal, and otherwise a line for each change. */
function showHeights(nodes: readonly TestnetNode[]): NodeJS.Timeout {
  let shown = '';
  return setInterval(() => {
    const line = heights(nodes);
    if (line === shown) return;
    shown = line;
    const { isTTY, columns } = process.stdout;
    process.stdout.write(isTTY ? CLEAR_LINE + line.slice(0, (columns || 80) - 1) : `${line}\n`);
  }, REFRESH_MS);
}

function writeSpec(file: string, text: string): void {
  if (!fs.existsSync(file)) fs.writeFileSync(file, text, { flush: true });
  else if (fs.readFileSync(file, 'utf8') !== text) {
    throw new Error(
      `${file} is of another testnet. Give the --validators and --set that made it, or another --base-path.`,
    );
  }
}

class Testnet {
  readonly nodes: TestnetNode[] = [];
  readonly specFile: string;
  readonly #options: TestnetOptions;
  readonly #folder: string;
  #stopping = false;

  constructor(options: TestnetOptions, folder: string) {
    this.#options = options;
    this.#folder = folder;
    this.specFile = path.join(folder, 'chain-spec.json');
  }

  /** The first node is the others' boot node. */
  async start(validators: readonly Validator[], ports: readonly number[]): Promise<void> {
    const launch = (validator: Validator) =>
      this.#launch(validator, ports[validators.indexOf(validator)] ?? 0);
    await Promise.all(validators.slice(0, 1).map(launch));
    await Promise.all(validators.slice(1).map(launch));
  }

  /** Resolves when no node is left. */
  async watch(): Promise<void> {
    if (this.#stopping) return;
    this.#introduce();
    const display = showHeights(this.nodes);
    await Promise.all(this.nodes.map((node) => this.#watch(node)));
    clearInterval(display);
  }

  async stop(): Promise<void> {
    this.#stopping = true;
    await Promise.all(this.nodes.map((node) => node.stop()));
  }

  async #launch(validator: Validator, rpcPort: number): Promise<void> {
    if (this.#stopping) return;
    const { validators, log = [] } = this.#options;
    const basePath = path.join(this.#folder, validator.name);
    const keystore = path.join(basePath, 'keystore');
    writeSessionKeys(keystore, validator);
    const args = [
      `--chain=${this.specFile}`,
      `--base-path=${basePath}`,
      `--keystore-path=${keystore}`,
      `--name=${validator.name}`,
      `--rpc-port=${rpcPort}`,
      '--validator',
      '--no-prometheus',
      '--listen-addr=/ip4/127.0.0.1/tcp/0',
      `--in-peers=${Math.max(32, 2 * validators)}`,
      ...this.nodes.slice(0, 1).map(({ address }) => `--bootnodes=${address}`),
      ...(validators === 1 ? ['--force-authoring'] : []),
      // The line with the RPC address must get through any filter.
      ...[...log, 'node=info'].map((filter) => `--log=${filter}`),
    ];
    const node = new TestnetNode(validator.name, args, `${basePath}.log`);
    this.nodes.push(node);
    await node.follow();
  }

  #introduce(): void {
    const width = Math.max(...this.nodes.map(({ name }) => name.length));
    for (const { name, url, pid } of this.nodes) say(`${name.padEnd(width)}  ${url}  pid ${pid}`);
    const [first] = this.nodes;
    say(`\nApps:  https://polkadot.js.org/apps/?rpc=${encodeURIComponent(first?.url ?? '')}`);
    say(`Logs:  ${printable(this.#folder)}`);
    say(`Join:  loam --chain ${shellWord(this.specFile)} --tmp --bootnodes ${first?.address}\n`);
  }

  /** The others go on without it, which is what someone who killed it wants to see. */
  async #watch(node: TestnetNode): Promise<void> {
    const how = await node.ended;
    if (!this.#stopping)
      say(printableLines(`${node.name} ended (${how}). Its last lines:\n${node.lastLines}`));
  }
}

export async function runTestnet(options: TestnetOptions): Promise<void> {
  const stopped = new Promise<'stopped'>((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve('stopped'));
    process.stdout.on('error', () => resolve('stopped'));
  });
  parseLogFilter((options.log ?? []).join(','));
  const { validators, spec } = localPlan(options);
  await buildGenesis(spec);
  const ports = await Promise.all(
    rpcPorts(options).map(async (port) => (options.rpcPort !== undefined || (await isFree(port)) ? port : 0)),
  );
  const folder = path.resolve(options.basePath ?? fs.mkdtempSync(path.join(os.tmpdir(), 'loam-testnet-')));
  const testnet = new Testnet(options, folder);
  try {
    fs.mkdirSync(folder, { recursive: true });
    writeSpec(testnet.specFile, formatChainSpec(spec));
    const running = testnet.start(validators, ports).then(() => testnet.watch());
    if ((await Promise.race([stopped, running])) !== 'stopped') throw new Error('Every node has ended');
  } finally {
    await testnet.stop();
    if (options.basePath === undefined) fs.rmSync(folder, { recursive: true, force: true });
  }
  say('Stopped');
}
