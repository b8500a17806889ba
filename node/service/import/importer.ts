// Imports the blocks and justifications of a chain that GRANDPA finalizes. The chain's verifiers check each
// header. A justification is checked before its block is stored, so a forged one leaves nothing behind.
import { SetChangeError } from '../../../consensus/grandpa/authority-sets.ts';
import { JustificationError } from '../../../consensus/grandpa/justification.ts';
import type { Header } from '../../../primitives/block/index.ts';
import type { BlockOrigin, Chain } from '../../chain/blocks/types.ts';
import type { BlockImporter, DownloadedBlock, ImportOutcome } from '../../network/sync/importer.ts';
import type { Finality, FinalityChain } from '../finality/finality.ts';
import { IMPORTED, refusal } from './outcome.ts';

export type ImporterChain = FinalityChain & Pick<Chain, 'has' | 'importBlock'>;

export interface ImporterOptions {
  readonly origin: BlockOrigin;
  /** Gives a reason to put off a block for now. */
  readonly isEarly?: (block: DownloadedBlock<Header>) => string | undefined;
}

function deferred(reason: string): ImportOutcome {
  return { type: 'deferred', reason };
}

function grandpaRefusal(error: unknown): ImportOutcome {
  if (error instanceof JustificationError) return { type: 'badJustification', reason: error.message };
  return error instanceof SetChangeError ? deferred(error.message) : refusal(error);
}

export class Importer implements BlockImporter<Header> {
  readonly #chain: ImporterChain;
  readonly #finality: Finality;
  readonly #options: ImporterOptions;

  constructor(chain: ImporterChain, finality: Finality, options: ImporterOptions) {
    this.#chain = chain;
    this.#finality = finality;
    this.#options = options;
  }

  async importBlock(block: DownloadedBlock<Header>, bulk: boolean): Promise<ImportOutcome> {
    return this.block(block, bulk);
  }

  async importJustification(hash: Uint8Array, justification: Uint8Array): Promise<ImportOutcome> {
    return this.justification(hash, justification);
  }

  block(block: DownloadedBlock<Header>, bulk: boolean): ImportOutcome {
    const { hash, header, extrinsics, justification } = block;
    const chain = this.#chain;
    if (chain.has(hash)) {
      const outcome = justification && this.justification(hash, justification);
      return outcome?.type === 'badJustification' ? outcome : IMPORTED;
    }
    if (!chain.has(header.parentHash))
      return deferred(`The parent of block ${header.number} is not on a live fork`);
    if (header.number <= chain.finalized.number) return deferred(`Another block ${header.number} is final`);
    try {
      const early = this.#options.isEarly?.(block);
      if (early !== undefined) return deferred(early);
      const proof = justification && this.#finality.check(hash, header, justification);
      chain.importBlock({ header, extrinsics: [...extrinsics] }, { origin: this.#options.origin });
      if (proof) this.#finality.finalize(proof, !bulk);
      return IMPORTED;
    } catch (error) {
      return grandpaRefusal(error);
    }
  }

  justification(hash: Uint8Array, encoded: Uint8Array): ImportOutcome {
    const header = this.#chain.has(hash) ? this.#chain.header(hash) : undefined;
    if (header === undefined) return deferred('The justified block is not on a live fork');
    if (header.number <= this.#chain.finalized.number) return IMPORTED;
    try {
      const proof = this.#finality.check(hash, header, encoded);
      if (!proof) return deferred(`The set in force is not the one to finalize block ${header.number}`);
      this.#finality.finalize(proof);
      return IMPORTED;
    } catch (error) {
      return grandpaRefusal(error);
    }
  }
}
