// Real node processes on loopback, for tests, benchmarks and the soak.
//
// Every port is chosen by the system. By default the nodes are each other's reserved peers and accept nobody
// else, which is how a partition is made; with `discovery` they find each other from one boot node.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { RpcClient } from '../cli/tools/client/rpc-client.ts';
import { type RunningLoam, type SpawnOptions, startLoam } from './loam-process.ts';

const POLL_MS = 100;
const DEFAULT_PATIENCE_MS = 90_000;
const LOG_LINES_SHOWN = 25;
const PRESET_VALIDATORS = ['alice', 'bob', 'charlie', 'dave'];

export interface NetworkOptions {
  /** Each is started with its flag, such as `--alice`. The default is the preset's four. */
  readonly validators?: readonly string[];
  readonly chain?: string;
  readonly slotMs?: number;
  readonly epochSlots?: number;
  /** Further `path=json` edits of the genesis. */
  readonly set?: readonly string[];
  /** Further flags for every node. */
  readonly args?: readonly string[];
  readonly discovery?: boolean;
}

export class NetworkNode {
  readonly name: string;
  readonly basePath: string;
  readonly args: readonly string[];
  readonly spawnOptions: SpawnOptions | undefined;
  peerId = '';
  /** Ends in the peer id. It changes with each start, as `url` does. */
  address = '';
  /** Nodes talk only to those on the same side. */
  side = 0;
  #process: RunningLoam | undefined;
  #client: RpcClient | undefined;
  #earlierOutput = '';

  constructor(name: string, basePath: string, args: readonly string[], spawnOptions?: SpawnOptions) {
    this.name = name;
    this.basePath = basePath;
    this.args = args;
    this.spawnOptions = spawnOptions;
  }

  get running(): boolean {
    return this.#client !== undefined;
  }

  /** The latest process, which may have ended. */
  get process(): RunningLoam {
    if (!this.#process) throw new Error(`${this.name} was never started`);
    return this.#process;
  }

  get url(): string {
    return this.process.url;
  }

  /** The log of all its runs. */
  get output(): string {
    return this.#earlierOutput + (this.#process?.output ?? '');
  }

  call(method: string, ...params: unknown[]): Promise<unknown> {
    return this.#client?.call(method, ...params) ?? Promise.reject(new Error(`${this.name} is not running`));
  }

  best(): Promise<number> {
    return this.#numberOf();
  }

  async finalized(): Promise<number> {
    return this.#numberOf(await this.call('chain_getFinalizedHead'));
  }

  async hashAt(number: number): Promise<string | null> {
    return z
      .string()
      .nullable()
      .parse(await this.call('chain_getBlockHash', number));
  }

  async peerCount(): Promise<number> {
    return z.object({ peers: z.number() }).parse(await this.call('system_health')).peers;
  }

  /** Starts the process alone. `LocalNetwork.restart` also joins it to the others. */
  async launch(args: readonly string[]): Promise<void> {
    const started = await startLoam(['--base-path', this.basePath, ...args, ...this.args], this.spawnOptions);
    this.#earlierOutput = this.output;
    this.#process = started;
    this.#client = await RpcClient.connect(started.url);
    this.peerId = z.string().parse(await this.call('system_localPeerId'));
    [this.address = ''] = z.array(z.string()).parse(await this.call('system_localListenAddresses'));
  }

  /** `kill -9`, unless another signal is given. */
  async kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    this.#client?.close();
    this.#client = undefined;
    await this.#process?.stop(signal);
  }

  async #numberOf(...hash: unknown[]): Promise<number> {
    return Number(z.object({ number: z.string() }).parse(await this.call('chain_getHeader', ...hash)).number);
  }
}

export class LocalNetwork {
  readonly nodes: NetworkNode[] = [];
  readonly slotMs: number;
  readonly epochSlots: number;
  /** `--chain` and `--set`, for other commands on the same chain. */
  readonly chainArgs: readonly string[];
  readonly #options: NetworkOptions;
  readonly #folder = fs.mkdtempSync(path.join(os.tmpdir(), 'loam-network-'));

  constructor(options: NetworkOptions = {}) {
    this.#options = options;
    this.slotMs = options.slotMs ?? 500;
    this.epochSlots = options.epochSlots ?? 8;
    const timing = [`babe.slotDuration=${this.slotMs}`, `babe.epochDuration=${this.epochSlots}`];
    const edits = [...timing, ...(options.set ?? [])].flatMap((edit) => ['--set', edit]);
    this.chainArgs = ['--chain', options.chain ?? 'local', ...edits];
  }

  get running(): NetworkNode[] {
    return this.nodes.filter((node) => node.running);
  }

  /** Declares a node without starting it. With no flags it is a full node. */
  define(name: string, args: readonly string[] = [], spawnOptions?: SpawnOptions): NetworkNode {
    const node = new NetworkNode(
      name,
      path.join(this.#folder, String(this.nodes.length)),
      args,
      spawnOptions,
    );
    this.nodes.push(node);
    return node;
  }

  async add(name: string, args: readonly string[] = [], spawnOptions?: SpawnOptions): Promise<NetworkNode> {
    const node = this.define(name, args, spawnOptions);
    await this.restart(node);
    return node;
  }

  /** Starts these nodes on their own base paths, killing first any that runs. */
  async restart(...nodes: NetworkNode[]): Promise<void> {
    await Promise.all(nodes.map((node) => node.kill()));
    const waiting = [...nodes];
    if (this.#options.discovery && this.running.length === 0) await this.#launch(waiting.splice(0, 1));
    await this.#launch(waiting);
    await this.#rewire();
  }

  /** Cuts every link between the groups. Nodes that are not named form one more group. */
  async partition(...groups: NetworkNode[][]): Promise<void> {
    if (this.#options.discovery) throw new Error('A network with discovery cannot be partitioned');
    for (const node of this.nodes) node.side = groups.findIndex((group) => group.includes(node)) + 1;
    await this.#rewire();
  }

  heal(): Promise<void> {
    return this.partition();
  }

  /** Polls until `condition` gives something truthy. A failure shows the end of each node's log. */
  async until<T>(
    what: string,
    condition: () => T | Promise<T>,
    patienceMs = DEFAULT_PATIENCE_MS,
  ): Promise<T> {
    const deadline = performance.now() + patienceMs;
    try {
      while (performance.now() < deadline) {
        const result = await condition();
        if (result) return result;
        await sleep(POLL_MS);
      }
      throw new Error(`it did not happen in ${patienceMs / 1000} s`);
    } catch (cause) {
      const logs = this.nodes.map(({ name, output }) =>
        [`--- ${name}`, ...output.split('\n').slice(-LOG_LINES_SHOWN)].join('\n'),
      );
      throw new Error(`Waiting for ${what}: ${cause}\n${logs.join('\n')}`, { cause });
    }
  }

  async untilBest(number: number, nodes = this.running): Promise<void> {
    for (const node of nodes)
      await this.until(`#${number} on ${node.name}`, async () => (await node.best()) >= number);
  }

  /** Also fails if the nodes finalized different blocks at that height. */
  async untilFinalized(number: number, nodes = this.running): Promise<void> {
    for (const node of nodes) {
      await this.until(
        `#${number} to be final on ${node.name}`,
        async () => (await node.finalized()) >= number,
      );
    }
    const hashes = new Set(await Promise.all(nodes.map((node) => node.hashAt(number))));
    if (hashes.size > 1)
      throw new Error(`Conflicting blocks are final at #${number}: ${[...hashes].join(', ')}`);
  }

  async stop(): Promise<void> {
    await Promise.all(this.nodes.map((node) => node.kill()));
    fs.rmSync(this.#folder, { recursive: true, force: true });
  }

  async #launch(nodes: readonly NetworkNode[]): Promise<void> {
    const { discovery, args = [] } = this.#options;
    const boot = this.running.slice(0, 1).flatMap(({ address }) => ['--bootnodes', address]);
    const listen = ['--listen-addr', '/ip4/127.0.0.1/tcp/0', '--prometheus-port', '0'];
    const shared = [...this.chainArgs, ...listen, ...(discovery ? boot : ['--reserved-only']), ...args];
    // All of them settle first, so that `stop` finds every process after a failure.
    for (const result of await Promise.allSettled(nodes.map((node) => node.launch(shared)))) {
      if (result.status === 'rejected') throw result.reason;
    }
  }

  async #rewire(): Promise<void> {
    if (this.#options.discovery) return;
    const { running } = this;
    const pairs = running.flatMap((node) =>
      running.filter((other) => other !== node).map((other) => ({ node, other })),
    );
    await Promise.all(
      pairs.map(({ node, other }) =>
        node.side === other.side
          ? node.call('system_addReservedPeer', other.address)
          : node.call('system_removeReservedPeer', other.peerId),
      ),
    );
  }
}

/** Resolves once every validator has all the others as peers. */
export async function startNetwork(options: NetworkOptions = {}): Promise<LocalNetwork> {
  const network = new LocalNetwork(options);
  try {
    const nodes = (options.validators ?? PRESET_VALIDATORS).map((name) =>
      network.define(name, [`--${name}`]),
    );
    await network.restart(...nodes);
    for (const node of nodes) {
      await network.until(
        `the peers of ${node.name}`,
        async () => (await node.peerCount()) >= nodes.length - 1,
      );
    }
    return network;
  } catch (error) {
    await network.stop();
    throw error;
  }
}
