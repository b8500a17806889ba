// One oracle's reporting to one feed, a step at a time.
//
// A value is read only after the round it is meant for has been seen, and is sent at once or not at all.
// So nothing is ever submitted from memory.

import type { Logger } from '../../../node/support/log.ts';
import { decodeExtrinsic } from '../../../primitives/block/index.ts';
import { bytesEqual, startsWith } from '../../../primitives/bytes.ts';
import type { KeyPair } from '../../../primitives/crypto/index.ts';
import type { ChainAt, ChainClient } from '../client/chain-client.ts';
import { ConnectionError, field } from '../client/rpc-client.ts';
import { Backoff } from './backoff.ts';
import { type Decimal, formatScaled, hasMoved, scaleDecimal } from './decimal.ts';
import { type FeedView, readFeed, readProxies } from './feed-view.ts';
import { chanceToReport } from './rules.ts';
import { readSource, type Source, SourceError } from './source.ts';

/** A submission that is not in a block by then is dropped, since its value has grown old. */
const LIFETIME_BLOCKS = 16;
/** Nor is one sent this long after its value was read. */
export const FRESH_FOR_MS = 10_000;
const FIRST_RETRY_MS = 1000;
/** The proxy types that may submit, the narrowest first. */
const PROXY_TYPES = ['Oracle', 'NonTransfer', 'Any'];

export interface ReporterConfig {
  readonly feedId: number;
  readonly signer: KeyPair;
  /** The oracle's account, if the signer is only its proxy. */
  readonly proxyFor: Uint8Array | undefined;
  readonly source: Source;
  readonly intervalMs: number;
  readonly deviationPercent: Decimal;
  /** 0 for none. */
  readonly heartbeatMs: number;
}

interface Opening {
  readonly at: ChainAt;
  readonly view: FeedView;
  readonly kind: 'join' | 'open';
  readonly round: number;
  encodeCall(value: bigint): Uint8Array;
}

interface Reading {
  readonly value: bigint;
  readonly sendBy: number;
}

export class Reporter {
  readonly #config: ReporterConfig;
  readonly #log: Logger;
  readonly #stop: AbortSignal;
  readonly #backoff: Backoff;
  #hasReported = false;
  #obstacle: string | undefined;
  #newestRound: number | undefined;
  // Times on the monotonic clock.
  #roundSeenAt = 0;
  #nextPollAt = 0;
  #retryAt = 0;

  constructor(config: ReporterConfig, log: Logger, stop: AbortSignal) {
    this.#config = config;
    this.#log = log;
    this.#stop = stop;
    this.#backoff = new Backoff(Math.min(config.intervalMs, FIRST_RETRY_MS));
  }

  /** Reports if it should. Gives the time at which to try again if no block comes first. */
  async step(client: ChainClient): Promise<number> {
    if (performance.now() < this.#retryAt) return this.#retryAt;
    try {
      const opening = await this.#findOpening(client);
      if (!opening) return Number.POSITIVE_INFINITY;
      await this.#consider(client, opening);
      return Math.min(this.#nextPollAt, this.#heartbeatAt());
    } catch (error) {
      if (error instanceof ConnectionError || this.#stop.aborted) throw error;
      return this.#backOff(error);
    }
  }

  #heartbeatAt(): number {
    return this.#roundSeenAt + (this.#config.heartbeatMs || Number.POSITIVE_INFINITY);
  }

  #backOff(error: unknown): number {
    const ofSource = error instanceof SourceError;
    const wait = Math.max(this.#backoff.next(), ofSource ? error.retryAfterMs : 0);
    const what = ofSource ? `No value from ${this.#config.source.url.origin}` : 'Cannot report';
    this.#log.warn(`${what}: ${String(field(error, 'message'))}; trying again in ${wait / 1000} s`);
    this.#retryAt = performance.now() + wait;
    this.#nextPollAt = this.#retryAt;
    return this.#retryAt;
  }

  /** Each obstacle is logged once, however many blocks it lasts. */
  #meet(obstacle: string | undefined): undefined {
    if (obstacle && obstacle !== this.#obstacle) this.#log.warn(`Waiting: ${obstacle}`);
    this.#obstacle = obstacle;
  }

  async #findOpening(client: ChainClient): Promise<Opening | undefined> {
    const { feedId, signer, proxyFor } = this.#config;
    if (await client.isSyncing()) return this.#meet('the node is catching up with the chain');
    const at = await client.at();
    const view = await readFeed(at, feedId, proxyFor ?? signer.accountId);
    if (!view) return this.#meet(`the chain has no feed ${feedId}`);
    if (view.feed.reportingRound !== this.#newestRound) this.#roundSeenAt = performance.now();
    this.#newestRound = view.feed.reportingRound;

    const chance = chanceToReport(view);
    if (chance.kind === 'barred') return this.#meet(chance.reason);
    const proxyType = proxyFor && (await this.#proxyType(at, proxyFor));
    if (proxyFor && !proxyType)
      return this.#meet('the signer is not an undelayed Oracle proxy of the oracle');
    this.#meet(undefined);
    if (chance.kind === 'wait') return undefined;

    const encodeCall = (value: bigint) => {
      const submit = at.call('ChainlinkFeed', 'submit', feedId, chance.round, value);
      return proxyFor ? at.call('Proxy', 'proxy', { Id: proxyFor }, proxyType, submit) : submit;
    };
    return { ...chance, at, view, encodeCall };
  }

  async #proxyType(at: ChainAt, real: Uint8Array): Promise<string | undefined> {
    const ours = (await readProxies(at, real)).filter(
      ({ delegate, delay }) => delay === 0 && bytesEqual(delegate, this.#config.signer.accountId),
    );
    return PROXY_TYPES.find((type) => ours.some(({ proxyType }) => proxyType === type));
  }

  #dutyTo({ kind }: Opening): string | undefined {
    if (kind === 'join') return 'joined';
    if (!this.#hasReported) return 'first report';
    return performance.now() >= this.#heartbeatAt() ? 'heartbeat' : undefined;
  }

  async #consider(client: ChainClient, opening: Opening): Promise<void> {
    const duty = this.#dutyTo(opening);
    if (!duty && performance.now() < this.#nextPollAt) return;
    const value = await this.#readValue(opening.view);
    const sendBy = performance.now() + FRESH_FOR_MS;
    const last = opening.view.status?.latestSubmission ?? undefined;
    if (duty || last === undefined || hasMoved(last, value, this.#config.deviationPercent)) {
      if (await this.#alreadyWaiting(client, opening))
        throw new Error(`round ${opening.round} has our report in the pool`);
      // The round may have closed meanwhile. Looking after the pool also finds a report that has just left it.
      const fresh = await this.#findOpening(client);
      if (fresh?.round === opening.round)
        await this.#submit(client, fresh, { value, sendBy }, duty ?? 'deviation');
    }
    this.#backoff.reset();
  }

  async #readValue({ feed }: FeedView): Promise<bigint> {
    const value = scaleDecimal(await readSource(this.#config.source, this.#stop), feed.decimals);
    this.#nextPollAt = performance.now() + this.#config.intervalMs;
    const [lowest, highest] = feed.submissionValueBounds;
    if (value >= lowest && value <= highest) return value;
    const [shown, from, to] = [value, lowest, highest].map((each) => formatScaled(each, feed.decimals));
    throw new SourceError(`${shown} is outside the feed's bounds, ${from} to ${to}`);
  }

  /** True after a restart or a lost connection that left our submission in the pool. */
  async #alreadyWaiting(client: ChainClient, { at, encodeCall }: Opening): Promise<boolean> {
    const { accountId } = this.#config.signer;
    const [next, account] = await Promise.all([
      client.nextNonce(accountId),
      at.query('System', 'Account', accountId),
    ]);
    if (next === field(account, 'nonce')) return false;
    const upToValue = encodeCall(0n).subarray(0, -1);
    return (await client.pendingExtrinsics()).map(decodeExtrinsic).some(({ signed, call }) => {
      const ours = signed?.address.type === 'Id' && bytesEqual(signed.address.value, accountId);
      return ours && startsWith(call, upToValue);
    });
  }

  async #submit(
    client: ChainClient,
    opening: Opening,
    { value, sendBy }: Reading,
    why: string,
  ): Promise<void> {
    const { at, round, view } = opening;
    const { error, blockNumber } = await client.submit(opening.encodeCall(value), this.#config.signer, {
      at,
      lifetime: LIFETIME_BLOCKS,
      sendBy,
    });
    if (error) throw new Error(`the submission to round ${round} failed with ${error}`);
    this.#hasReported = true;
    this.#newestRound = round;
    this.#roundSeenAt = performance.now();
    const shown = formatScaled(value, view.feed.decimals);
    this.#log.info(`Reported ${shown} to round ${round} in block ${blockNumber} (${why})`);
  }
}
