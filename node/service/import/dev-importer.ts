import type { Header } from '../../../primitives/block/index.ts';
import type { BlockOrigin, Chain } from '../../chain/blocks/types.ts';
import type { BlockImporter } from '../../network/sync/importer.ts';
import { IMPORTED, refusal } from './outcome.ts';

/** On a chain with dev controls nobody votes: a block is final once it is imported. */
export function devImporter(chain: Chain, origin: BlockOrigin): BlockImporter<Header> {
  return {
    async importBlock({ header, extrinsics }) {
      try {
        chain.importBlock({ header, extrinsics: [...extrinsics] }, { origin, finalize: true });
        return IMPORTED;
      } catch (error) {
        return refusal(error);
      }
    },
    async importJustification() {
      return { type: 'deferred', reason: 'A chain with dev controls has no use for justifications' };
    },
  };
}
