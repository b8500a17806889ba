// `--watch`: each saved change becomes an upgrade of the dev chain. It is tried on a copy of the state first,
// so code that would halt the chain never reaches it.

import { isDeepStrictEqual } from 'node:util';
import type { Chain } from '../../../node/chain/blocks/types.ts';
import type { RunningNode } from '../../../node/service/index.ts';
import { logger } from '../../../node/support/log.ts';
import { bytesEqual, bytesKey, concatBytes } from '../../../primitives/bytes.ts';
import { CODE_KEY } from '../../../primitives/code.ts';
import { messageOf } from '../../../primitives/errors.ts';
import { fromHex, toHex } from '../../../primitives/hex.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { field, RpcClient } from '../client/rpc-client.ts';
import type { Warning } from './checks/index.ts';
import { logWarnings, runtimeFrom } from './project.ts';
import { Replayer } from './replay.ts';
import { watchSource } from './source-watcher.ts';
import { asBuilt, withSpecVersion } from './spec-version.ts';
import { copyChain } from './state-copy.ts';
import { Trial } from './trial.ts';

/**
 * The indices of `System` and of its `set_code_without_checks`. The trial has made the checks of `set_code`,
 * which would start one more worker to load the bundle again.
 */
const SET_CODE = Uint8Array.of(0, 3);

const log = logger('watch');

export interface RuntimeSource {
  /** A project's folder, or a bundle's file. */
  readonly source: string;
  /** What it gave as the node started. */
  readonly code: Uint8Array;
  readonly watch: boolean;
  /** Whether to seal the block in which an upgrade's migrations run. */
  readonly seal: boolean;
}

class Upgrader {
  readonly #rpc: RpcClient;
  readonly #options: RuntimeSource;
  readonly #replayer: Replayer;
  #trial = new Trial();
  #state: 'idle' | 'busy' | 'behind' | 'stopped' = 'idle';
  #lastFailed = false;

  constructor(rpc: RpcClient, chain: Chain, options: RuntimeSource) {
    this.#replayer = new Replayer(chain);
    this.#rpc = rpc;
    this.#options = options;
  }

  /** Saves that come during an upgrade share the one after it. */
  changed(): void {
    if (this.#state === 'busy') this.#state = 'behind';
    if (this.#state !== 'idle') return;
    this.#state = 'busy';
    void this.#upgrade()
      .catch((error) => this.#failed(error))
      .then(() => {
        if (this.#state === 'stopped') return;
        const again = this.#state === 'behind';
        this.#state = 'idle';
        if (again) this.changed();
      });
  }

  #failed(error: unknown): void {
    if (this.#state === 'stopped') return;
    this.#lastFailed = true;
    log.error('The change was not applied, and the chain keeps its code:');
    for (const line of messageOf(error).split('\n')) log.error('%s', line);
  }

  /** Of the code that the chain runs, or is about to. A save that changes none of them does not repeat them. */
  #warn(warnings: readonly Warning[]): void {
    if (!isDeepStrictEqual(warnings, this.#replayer.warnings)) logWarnings(warnings);
    this.#replayer.warnings = warnings;
  }

  async #upgrade(): Promise<void> {
    const startedAt = performance.now();
    let warnings: readonly Warning[] = [];
    const building = runtimeFrom(this.#options.source, (found) => {
      warnings = found;
    });
    const [built, chain] = await Promise.all([building, copyChain(this.#rpc)]);
    const running = chain.storage.get(bytesKey(CODE_KEY));
    const wasBroken = this.#lastFailed;
    this.#lastFailed = false;
    if (running && bytesEqual(asBuilt(running), asBuilt(built))) {
      this.#warn(warnings);
      if (wasBroken) log.info('The source is back to the code that the chain runs');
      return;
    }
    try {
      const { code, specVersion, newProblems } = await this.#trial.run({
        code: withSpecVersion(built, chain.specVersion + 1),
        chain,
      });
      this.#warn(warnings);
      await this.#install(code, chain.specVersion);
      log.info(`Upgraded to version ${specVersion} in ${Math.round(performance.now() - startedAt)} ms`);
      // Only a warning: an author who changes a stored type is not made to migrate a scratch value.
      for (const problem of newProblems) log.warn('%s', problem);
    } finally {
      if (this.#state !== 'stopped') this.#trial = new Trial();
    }
  }

  async #install(code: Uint8Array, triedOn: number): Promise<void> {
    if (field(await this.#rpc.call('state_getRuntimeVersion'), 'specVersion') !== triedOn) {
      throw new Error('The chain was upgraded in the meantime: save again');
    }
    const call = toHex(concatBytes(SET_CODE, scale.bytes.encode(code)));
    const outcome = await this.#rpc.call('dev_dispatch', { origin: 'root', call });
    if (!field(outcome, 'success')) throw new Error(`set_code failed with ${field(outcome, 'error')}`);
    if (this.#options.seal) await this.#rpc.call('dev_newBlock');
  }

  stop(): void {
    this.#state = 'stopped';
    this.#trial.stop();
    this.#replayer.stop();
  }
}

async function startWatching(rpc: RpcClient, chain: Chain, options: RuntimeSource): Promise<() => void> {
  const methods = field(await rpc.call('rpc_methods'), 'methods');
  if (!Array.isArray(methods) || !methods.includes('dev_dispatch')) {
    throw new Error('--watch upgrades through the dev controls, and this node serves none: use --dev');
  }
  const upgrader = new Upgrader(rpc, chain, options);
  const stopWatching = watchSource(options.source, () => upgrader.changed());
  log.info(`Watching ${JSON.stringify(options.source)}: each saved change upgrades the chain`);
  // The chain may be an older one, or the source may have changed while the node started.
  upgrader.changed();
  return () => {
    stopWatching();
    upgrader.stop();
    rpc.close();
  };
}

/** Follows up `--runtime` once the node runs. Gives the function that ends it. */
export async function followRuntime(
  { url, chain }: RunningNode,
  options: RuntimeSource,
): Promise<() => void> {
  const rpc = await RpcClient.connect(url);
  if (options.watch) return startWatching(rpc, chain, options);
  const running = fromHex(String(await rpc.call('state_getStorage', toHex(CODE_KEY))));
  rpc.close();
  if (!bytesEqual(asBuilt(running), asBuilt(options.code))) {
    log.warn(
      'The stored chain runs other code than --runtime gives. Add --watch, or use `loam upgrade`, to change it',
    );
  }
  return () => {};
}
