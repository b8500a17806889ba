// Tells the operator when this node's clock differs from the validators', or jumps.
import { ClockOffsets, type ClockVerdict } from '../../../consensus/babe/clock-offset.ts';
import { isFutureSlot } from '../../../consensus/babe/verify.ts';
import type { Header } from '../../../primitives/block/index.ts';
import { bytesKey } from '../../../primitives/bytes.ts';
import { BABE_KEY_TYPE, findBabePreDigest, isSealedBy } from '../../../primitives/consensus/babe.ts';
import { sr25519Verify } from '../../../primitives/crypto/index.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { Pace } from '../../network/p2p/pace.ts';
import type { PeerId } from '../../network/p2p/types.ts';
import type { SlotClock } from '../../network/sync/importer.ts';
import { logger } from '../../support/log.ts';
import { gauge, type Metric } from '../../support/metrics.ts';
import { Notice, roughDuration } from '../../support/notice.ts';
import { RecentSet } from '../../support/recent-set.ts';
import type { BabeAuthoring } from '../authoring/types.ts';
import { slotOf } from '../import/babe.ts';

const log = logger('clock');

const CHECK_MS = 500;
const LEAST_JUMP_MS = 1_000;
const REMEMBERED_BLOCKS = 1024;
/** Of one peer's announcements, ten a second have their seals checked. */
const SEAL_COST_MS = 100;
const SEAL_TOOLS = { hash: blake2_256, verify: sr25519Verify };

type Parts = Pick<BabeAuthoring, 'chain' | 'babe' | 'keystore'>;

export class ClockWatch implements SlotClock {
  readonly #parts: Parts;
  readonly #offsets: ClockOffsets;
  readonly #seen = new RecentSet(REMEMBERED_BLOCKS);
  readonly #seals = new Pace(10 * SEAL_COST_MS);
  readonly #notice = new Notice(log);
  readonly #timer = setInterval(() => this.#judge(), CHECK_MS);
  /** The system clock less one that never jumps. */
  #skew: number;
  #verdict: ClockVerdict | undefined;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#offsets = new ClockOffsets(parts.babe.slotDuration);
    this.#skew = parts.babe.now() - performance.now();
  }

  get fault(): string | undefined {
    if (!this.#verdict?.isCertain) return undefined;
    const { offset } = this.#verdict;
    return `${roughDuration(offset)} ${offset < 0 ? 'behind' : 'ahead'}`;
  }

  get metric(): Metric {
    return gauge(
      'loam_clock_offset_seconds',
      "How far this node's clock is ahead of the validators', or 0 while it is in step",
      () => (this.#verdict?.isCertain ? this.#verdict.offset / 1000 : 0),
    );
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  isEarly(header: Header): boolean {
    const slot = findBabePreDigest(header.digest)?.value.slot;
    return slot !== undefined && isFutureSlot(slot, this.#parts.babe.slotAt());
  }

  /** The block's own epoch may be unknown, so its seal is checked against the latest validators that are known. */
  announced(peer: PeerId, hash: Uint8Array, header: Header): void {
    const { chain, babe } = this.#parts;
    const now = performance.now();
    const claim = findBabePreDigest(header.digest)?.value;
    if (!claim || this.#seen.has(bytesKey(hash)) || chain.has(hash) || this.#seals.wait(peer, now) > 0)
      return;
    this.#seals.spend(peer, SEAL_COST_MS, now);
    const { slot, authorityIndex } = claim;
    const [key] = babe.epochFor(chain.best, slot).authorities[authorityIndex] ?? [];
    if (!key || !isSealedBy(header, key, SEAL_TOOLS)) return;
    this.#seen.add(bytesKey(hash));
    this.#noteJump();
    const offset = babe.now() - Number(slot) * babe.slotDuration;
    const extendsChain = header.number > chain.finalized.number && chain.has(header.parentHash);
    this.#offsets.saw({ author: bytesKey(key), offset, slot, extendsChain }, now);
  }

  #noteJump(): void {
    const skew = this.#parts.babe.now() - performance.now();
    const jump = skew - this.#skew;
    this.#skew = skew;
    if (Math.abs(jump) < LEAST_JUMP_MS) return;
    log.warn(`The system clock jumped ${roughDuration(jump)} ${jump > 0 ? 'ahead' : 'back'}`);
    this.#offsets.forget();
  }

  #judge(): void {
    const { chain, babe, keystore } = this.#parts;
    this.#noteJump();
    const { authorities } = babe.epochFor(chain.best, slotOf(chain.best.header));
    const others = authorities.filter(([key]) => !keystore.has(BABE_KEY_TYPE, key)).length;
    const verdict = this.#offsets.verdict(others, performance.now());
    this.#verdict = verdict;
    if (!verdict) {
      this.#notice.end('No recent block disagrees with the clock here');
      return;
    }
    const isBehind = verdict.offset < 0;
    const blocks = `the blocks of ${verdict.authors} ${verdict.authors === 1 ? 'validator' : 'validators'}`;
    const gap = `about ${roughDuration(verdict.offset)} ${isBehind ? 'behind' : 'ahead of'} ${blocks}`;
    const harm = isBehind
      ? 'puts their blocks off'
      : 'authors blocks that they put off, or hears of theirs late';
    this.#notice.warn(
      `${isBehind} ${verdict.isCertain}`,
      verdict.isCertain
        ? `The clock here is ${gap}. This node ${harm}, and is not ready. Set the system time, and keep it set with NTP`
        : `A clock is wrong: the one here is ${gap}, but too few say so to tell which is at fault`,
    );
  }
}
