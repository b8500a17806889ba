// Runs whatever a state holds under `:code`, and keeps the runtimes that it has loaded lately.
import { bytesKey } from '../../../primitives/bytes.ts';
import { CODE_KEY, splitCode } from '../../../primitives/code.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { builtInRuntime } from '../../support/assets.ts';
import { BoundedCache } from '../../support/bounded-cache.ts';
import { logger } from '../../support/log.ts';
import { packedOf } from '../state/key-text.ts';
import { Overlay } from '../state/overlay.ts';
import type { ExecutionState } from '../state/types.ts';
import { PATIENT_TRIAL, type TrialResult, tryInWorker, USUAL_TRIAL } from './code-trial.ts';
import { fullGuard, lightGuard } from './guard/guard.ts';
import { loadRuntime } from './load.ts';
import { runtimeLog } from './runtime-log.ts';
import { SignatureCache } from './signature-cache.ts';
import { cachedChecks } from './signature-checks.ts';
import {
  type CallOptions,
  ExecutionError,
  type Guard,
  type HostServices,
  type Runtime,
  type TrialOutcome,
} from './types.ts';

const MAX_LOADED_RUNTIMES = 8;
const MAX_REMEMBERED_TRIALS = 32;

const log = logger('executor');

/** Only the bundle that came with this node is known to need no cutting. */
function guardFor(code: Uint8Array): Guard {
  try {
    return Buffer.compare(splitCode(code).bundle, builtInRuntime()) === 0 ? lightGuard : fullGuard;
  } catch {
    return fullGuard;
  }
}

export class Executor {
  readonly signatures = new SignatureCache();
  readonly #runtimes = new BoundedCache<string, Runtime>(MAX_LOADED_RUNTIMES);
  readonly #trials = new BoundedCache<string, TrialResult>(MAX_REMEMBERED_TRIALS);
  readonly #services: Omit<HostServices, 'guard'> = {
    signatures: cachedChecks(this.signatures),
    ...runtimeLog,
    tryCode: (code, options) => this.#tryCode(code, options),
  };

  runtimeOf(state: ExecutionState): Runtime {
    const hash = state.codeHash();
    const key = hash ? packedOf(hash) : '';
    const loaded = this.#runtimes.get(key);
    if (loaded && !loaded.spoiled) return loaded;
    const code = state.read(bytesKey(CODE_KEY));
    if (!code) throw new ExecutionError('BadCode', 'The state holds no runtime under :code');
    const runtime = loadRuntime(code, { ...this.#services, guard: guardFor(code) });
    this.#runtimes.set(key, runtime);
    return runtime;
  }

  /** Runs an entry point and drops its writes. */
  call(state: ExecutionState, name: string, input: Uint8Array, options?: CallOptions): Uint8Array {
    return this.runtimeOf(state).call(new Overlay(state), name, input, options);
  }

  #tryCode(code: Uint8Array, { answerTrial, timeLimit }: CallOptions): Uint8Array | undefined {
    if (answerTrial) return answerTrial((patient) => this.#trial(code, patient));
    const outcome = this.#trial(code, false);
    if (outcome !== 'undecided') return outcome;
    // What cannot be left out of a block goes on with a refusal, which importers follow: see trial-replay.ts.
    if (timeLimit === undefined) return undefined;
    throw new ExecutionError(
      'HostFailed',
      `New code did not load within ${USUAL_TRIAL.ms} ms and its memory limit`,
    );
  }

  #trial(code: Uint8Array, patient: boolean): TrialOutcome {
    const key = packedOf(blake2_256(code));
    const limits = patient ? PATIENT_TRIAL : USUAL_TRIAL;
    const result = this.#trials.get(key) ?? tryInWorker(code, limits);
    if (!result) {
      // Not remembered: a busy machine may be to blame.
      log.warn(`New code did not load within ${limits.ms} ms and its memory limit`);
      return 'undecided';
    }
    this.#trials.set(key, result);
    if ('version' in result) return result.version;
    log.warn('New code is refused. %s', result.refusal);
    return undefined;
  }
}
