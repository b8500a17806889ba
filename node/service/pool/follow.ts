import type { BlockInfo, Chain } from '../../chain/blocks/types.ts';
import type { TransactionPool } from './pool.ts';
import type { PoolBlock } from './types.ts';

/** Keeps the pool in step with the best chain and its finality. */
export function followChain(pool: TransactionPool, chain: Chain): void {
  const withBody = ({ hash, number, header }: BlockInfo): PoolBlock => ({
    hash,
    number,
    parentHash: header.parentHash,
    body: () => chain.body(hash) ?? [],
  });
  chain.events
    .on('best', ({ retracted, enacted }) =>
      pool.bestChanged(retracted.map(withBody).reverse(), enacted.map(withBody)),
    )
    .on('finalized', ({ finalized }) => pool.finalized(finalized.map(({ hash }) => hash)));
}
