// BABE over the stored chain: the epoch and author of any slot on any fork, and the check of every header.
//
// A block's position among the epochs depends on its ancestors' headers alone. So nothing is written, and
// what is cached by hash stays true through restarts, re-orgs and reverts.
import {
  type Author,
  type Epoch,
  epochAt,
  genesisPosition,
  locate,
  type Position,
  slotAuthor,
} from '../../../consensus/babe/epochs.ts';
import { BabeError, verifyHeader } from '../../../consensus/babe/verify.ts';
import { bytesKey } from '../../../primitives/bytes.ts';
import { BabeConfiguration } from '../../../primitives/consensus/babe.ts';
import type { SignatureTools, Verify } from '../../../primitives/consensus/tools.ts';
import { type KeyPair, sr25519Verify } from '../../../primitives/crypto/index.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { ChainError } from '../../chain/blocks/errors.ts';
import type { BlockInfo, Candidate, Chain } from '../../chain/blocks/types.ts';
import { BoundedCache } from '../../support/bounded-cache.ts';

export { type Author, type Epoch, slotAuthor, slotOf } from '../../../consensus/babe/epochs.ts';

export const MAX_CACHED_POSITIONS = 1024;

export type BabeChain = Pick<Chain, 'best' | 'ancestorAt' | 'call' | 'addVerifier'>;

export interface BabeOptions {
  /** With these, a block from the future is not put off. */
  readonly devControls: boolean;
  /** Seals for the authorities whose keys the node lacks. */
  readonly standIn?: KeyPair | undefined;
  readonly now?: () => number;
  readonly verify?: Verify;
}

/** Making one adds BABE's verifier to the chain. */
export class Babe {
  /** In milliseconds. */
  readonly slotDuration: number;
  /** In slots. */
  readonly epochLength: bigint;
  /** The clock that slots are judged by. */
  readonly now: () => number;
  readonly standIn: KeyPair | undefined;
  readonly #chain: BabeChain;
  readonly #devControls: boolean;
  readonly #sealTools: SignatureTools;
  readonly #positions = new BoundedCache<string, Position>(MAX_CACHED_POSITIONS);

  constructor(chain: BabeChain, options: BabeOptions) {
    this.#chain = chain;
    this.#devControls = options.devControls;
    this.standIn = options.standIn;
    this.now = options.now ?? Date.now;
    this.#sealTools = { hash: blake2_256, verify: options.verify ?? sr25519Verify };
    const { slotDuration, epochLength } = this.#configuration(chain.best);
    this.slotDuration = Number(slotDuration);
    this.epochLength = epochLength;
    chain.addVerifier((candidate) => this.verify(candidate));
  }

  /** The slot of a time in Unix milliseconds, or of the present. */
  slotAt(time = this.now()): bigint {
    return BigInt(Math.floor(time / this.slotDuration));
  }

  /** The epoch that a child of `parent` at `slot` would be in. */
  epochFor(parent: BlockInfo, slot: bigint): Epoch {
    return epochAt(this.#position(parent), slot, this.epochLength);
  }

  /** Who may author a child of `parent` at `slot`. */
  authorFor(parent: BlockInfo, slot: bigint): Author | undefined {
    return slotAuthor(this.epochFor(parent, slot), slot);
  }

  /** Throws unless the header is sealed by its slot's author, and that slot has come. */
  verify({ hash, number, header, parent, origin }: Omit<Candidate, 'body' | 'encodedHeader'>): undefined {
    try {
      const position = verifyHeader(header, this.#position(parent), {
        epochLength: this.epochLength,
        currentSlot: this.#devControls ? undefined : this.slotAt(),
        sealTools: origin === 'own' ? undefined : this.#sealTools,
        standIn: this.standIn?.publicKey,
      });
      this.#positions.set(bytesKey(hash), position);
    } catch (error) {
      if (!(error instanceof BabeError)) throw error;
      const message = `Block ${number} is refused: ${error.message}`;
      // A block from the future is not a bad one.
      if (error.code === 'FutureSlot') throw new BabeError(error.code, message);
      throw new ChainError('BadBlock', message, { cause: error });
    }
  }

  #configuration(at: BlockInfo): BabeConfiguration {
    return BabeConfiguration.decode(this.#chain.call(at.hash, 'BabeApi_configuration', new Uint8Array()));
  }

  #position(block: BlockInfo): Position {
    const key = bytesKey(block.hash);
    let position = this.#positions.get(key);
    if (position === undefined) {
      position =
        block.number === 0
          ? genesisPosition(this.#configuration(block))
          : locate(block.header, this.epochLength, (number) => this.#ancestor(block, number).header);
      this.#positions.set(key, position);
    }
    return position;
  }

  #ancestor(block: BlockInfo, number: number): BlockInfo {
    const ancestor = this.#chain.ancestorAt(block.hash, number);
    if (ancestor) return ancestor;
    throw new ChainError(
      'UnknownBlock',
      `Block ${number}, an ancestor of block ${block.number}, is not stored`,
    );
  }
}
