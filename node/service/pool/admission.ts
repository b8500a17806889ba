// The way into the pool: the refusals that need no runtime, the wait for its verdict, and the queues' own.
import type { Hash } from '../../../primitives/block/index.ts';
import { bytesKey, keyBytes } from '../../../primitives/bytes.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { shortHex } from '../../../primitives/hex.ts';
import { isOverrun } from '../../chain/executor/types.ts';
import { logger } from '../../support/log.ts';
import { isLasting } from './bans.ts';
import type { Contents } from './contents.ts';
import { Intake } from './intake.ts';
import { senderOf } from './sender.ts';
import {
  errorName,
  type Origin,
  PoolError,
  type PoolOptions,
  type Submission,
  type Validator,
  type Verdict,
  type Watcher,
} from './types.ts';

const log = logger('txpool');

/** Submissions that wait for validation may number this many times the pool's own limits. */
const INTAKE_FACTOR = 4;

export class Admission {
  readonly intake: Intake;
  readonly #contents: Contents;
  readonly #validator: Validator;
  readonly #options: PoolOptions;
  #stopped = false;

  constructor(contents: Contents, validator: Validator, options: PoolOptions) {
    this.intake = new Intake(validator);
    this.#contents = contents;
    this.#validator = validator;
    this.#options = options;
  }

  submit(bytes: Uint8Array, origin: Origin, watcher?: Watcher): Promise<Hash> {
    this.#contents.counts.submitted++;
    return new Promise((resolve, reject) => {
      const hash = blake2_256(bytes);
      const key = bytesKey(hash);
      const refuse = (error: PoolError) => {
        this.#logRefusal({ bytes, origin }, hash, error);
        reject(error);
      };
      const settle = (verdict: Verdict) => {
        if (watcher) this.#contents.watchers.add(key, watcher);
        const error = this.#admit({ bytes, origin }, hash, verdict);
        if (error === undefined) return resolve(hash);
        if (watcher) this.#contents.watchers.remove(key, watcher);
        refuse(error);
      };
      const error = this.#screen(key, bytes);
      if (error) refuse(error);
      else this.intake.push({ key, bytes, origin, settle });
    });
  }

  /** Takes back a transaction that a block held, or that a snapshot kept. */
  readmit(submission: Submission, key: string): void {
    if (this.#contents.queues.get(key)) return;
    const error = this.#admit(submission, keyBytes(key), this.#validator.validate(submission));
    if (error === undefined) return;
    this.#contents.watchers.notify(key, {
      type: error.code === 'Full' ? 'dropped' : 'invalid',
      reason: error.message,
    });
  }

  stop(): void {
    this.#stopped = true;
  }

  /** The refusals that need no runtime. */
  #screen(key: string, bytes: Uint8Array): PoolError | undefined {
    const { maxCount, maxBytes } = this.#options;
    if (this.#stopped) return new PoolError({ code: 'Stopped' }, 'The node is stopping');
    if (this.#contents.queues.get(key) || this.intake.has(key)) {
      return new PoolError({ code: 'AlreadyImported' }, 'It is already in the pool');
    }
    if (this.#contents.bans.has(key, Date.now())) {
      return new PoolError(
        { code: 'Banned' },
        'It was found invalid or removed, and is banned; see --tx-ban-seconds',
      );
    }
    if (
      this.intake.size >= INTAKE_FACTOR * maxCount ||
      this.intake.bytes + bytes.length > INTAKE_FACTOR * maxBytes
    ) {
      return new PoolError(
        { code: 'Full' },
        'Too much is waiting for validation; see --pool-limit and --pool-kbytes',
      );
    }
    return undefined;
  }

  #admit({ bytes, origin }: Submission, hash: Hash, verdict: Verdict): PoolError | undefined {
    const key = bytesKey(hash);
    if (this.#contents.queues.get(key))
      return new PoolError({ code: 'AlreadyImported' }, 'It is already in the pool');
    if (isOverrun(verdict)) this.#contents.bans.add(key, Date.now(), verdict);
    if (verdict instanceof Error) return new PoolError({ code: 'BadFormat' }, verdict.message);
    if (!verdict.ok) {
      if (isLasting(verdict.error)) this.#contents.bans.add(key, Date.now());
      return new PoolError({ code: 'Invalid', validity: verdict.error }, errorName(verdict.error));
    }
    const { priority, propagate } = verdict.value;
    const provides = [...new Set(verdict.value.provides.map(bytesKey))];
    const requires = [...new Set(verdict.value.requires.map(bytesKey))];
    if (provides.length === 0) return new PoolError({ code: 'NoTags' }, 'The runtime gave it no tag');
    if (!propagate && origin === 'rpc' && this.#options.relaysOnly) {
      return new PoolError(
        { code: 'Unactionable' },
        'It may not be relayed, and this node authors no blocks',
      );
    }
    const refusal = this.#contents.queues.add({
      key,
      hash,
      bytes,
      origin,
      priority,
      provides,
      requires,
      propagate,
    });
    if (refusal === undefined) return undefined;
    if (refusal.type === 'full') {
      return new PoolError(
        { code: 'Full' },
        `The ${refusal.queue} queue is full; see --pool-limit and --pool-kbytes`,
      );
    }
    return new PoolError(
      { code: 'PriorityTooLow', old: refusal.old, offered: priority },
      `Its priority ${priority} is not above the ${refusal.old} of the transaction that it would replace`,
    );
  }

  #logRefusal({ bytes, origin }: Submission, hash: Hash, { refusal, message }: PoolError): void {
    this.#contents.counts.refused++;
    // Gossip repeats itself by design, and the runtime logs its own refusals, with their figures.
    const level = origin === 'peer' || refusal.code === 'Invalid' ? 'debug' : 'info';
    if (log.isLevelEnabled(level))
      log[level](`Refused transaction ${shortHex(hash)}: ${message}${senderOf(bytes)}`);
  }
}
