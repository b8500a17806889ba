// Runs whatever a state holds under `:code`, and keeps the runtimes that it has loaded lately.
import { bytesKey } from '../../../primitives/bytes.ts';
import { CODE_KEY } from '../../../primitives/code.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { BoundedCache } from '../../support/bounded-cache.ts';
import { logger } from '../../support/log.ts';
import { packedOf } from '../state/key-text.ts';
import { Overlay } from '../state/overlay.ts';
import type { ExecutionState } from '../state/types.ts';
import { TRIAL_DEADLINE_MS, type TrialResult, tryInWorker } from './code-trial.ts';
import { loadRuntime } from './load.ts';
import { SignatureCache } from './signature-cache.ts';
import { cachedChecks } from './signature-checks.ts';
import { type CallOptions, ExecutionError, type HostServices, type Runtime } from './types.ts';

const MAX_LOADED_RUNTIMES = 8;
const MAX_REMEMBERED_TRIALS = 32;

const log = logger('executor');

export class Executor {
  readonly signatures = new SignatureCache();
  readonly #runtimes = new BoundedCache<string, Runtime>(MAX_LOADED_RUNTIMES);
  readonly #trials = new BoundedCache<string, TrialResult>(MAX_REMEMBERED_TRIALS);
  readonly #services: HostServices = {
    signatures: cachedChecks(this.signatures),
    logEnabled: (level, target) => logger(target).isLevelEnabled(level),
    log: (level, target, message) => logger(target)[level]('%s', message),
    tryCode: (code) => this.#tryCode(code),
  };

  runtimeOf(state: ExecutionState): Runtime {
    const hash = state.codeHash();
    const key = hash ? packedOf(hash) : '';
    const loaded = this.#runtimes.get(key);
    if (loaded && !loaded.spoiled) return loaded;
    const code = state.read(bytesKey(CODE_KEY));
    if (!code) throw new ExecutionError('BadCode', 'The state holds no runtime under :code');
    const runtime = loadRuntime(code, this.#services);
    this.#runtimes.set(key, runtime);
    return runtime;
  }

  /** Runs an entry point and drops its writes. */
  call(state: ExecutionState, name: string, input: Uint8Array, options?: CallOptions): Uint8Array {
    return this.runtimeOf(state).call(new Overlay(state), name, input, options);
  }

  #tryCode(code: Uint8Array): ReturnType<HostServices['tryCode']> {
    const key = packedOf(blake2_256(code));
    const result = this.#trials.get(key) ?? tryInWorker(code);
    if (!result) {
      // Not remembered: a busy machine may be to blame.
      log.warn(`New code is refused: it did not load within ${TRIAL_DEADLINE_MS} ms and its memory limit`);
      return 'timeout';
    }
    this.#trials.set(key, result);
    if ('version' in result) return result.version;
    log.warn('New code is refused. %s', result.refusal);
    return undefined;
  }
}
