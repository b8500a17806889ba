// The metrics that every node has, with or without peers.

import type { Chain } from '../../chain/blocks/types.ts';
import { ROLE_BITS } from '../../network/p2p/handshake.ts';
import { VERSION } from '../../support/assets.ts';
import { counter, gauge, type Metric } from '../../support/metrics.ts';
import type { NodeConfig } from '../config.ts';
import type { TransactionPool } from '../pool/index.ts';

export interface MetricSources {
  readonly config: Pick<NodeConfig, 'name' | 'validator'>;
  readonly chain: Chain;
  readonly pool: TransactionPool;
}

/** The counts start now, and go on for as long as the chain is open. */
function importMetrics(chain: Chain): Metric[] {
  const counts = { imported: 0, authored: 0, extrinsics: 0, reorgs: 0 };
  chain.events.on('imported', ({ origin, body }) => {
    counts.imported++;
    counts.extrinsics += body.length;
    if (origin === 'own') counts.authored++;
  });
  chain.events.on('best', ({ retracted }) => {
    if (retracted.length > 0) counts.reorgs++;
  });
  return [
    counter('loam_chain_imported_blocks_total', 'Blocks stored, own ones too', () => counts.imported),
    counter('loam_chain_authored_blocks_total', 'Blocks that this node authored', () => counts.authored),
    counter(
      'loam_chain_extrinsics_total',
      'Extrinsics in stored blocks, inherents too',
      () => counts.extrinsics,
    ),
    counter(
      'loam_chain_reorgs_total',
      'Changes of the best block that retracted others',
      () => counts.reorgs,
    ),
  ];
}

function poolMetrics(pool: TransactionPool): Metric[] {
  const { counts } = pool;
  return [
    gauge(
      'substrate_ready_transactions_number',
      'Transactions ready for a block',
      () => pool.usage.ready.count,
    ),
    gauge(
      'loam_pool_future_transactions',
      'Transactions that wait for an earlier one',
      () => pool.usage.future.count,
    ),
    counter(
      'substrate_sub_txpool_submitted_transactions',
      'Transactions offered to the pool',
      () => counts.submitted,
    ),
    counter(
      'substrate_sub_txpool_validations_invalid',
      'Transactions that became invalid in the pool',
      () => counts.invalidated,
    ),
    counter('loam_pool_refused_total', 'Transactions that the pool refused', () => counts.refused),
    counter('loam_pool_dropped_total', 'Transactions dropped from the pool', () => counts.dropped),
  ];
}

export function nodeMetrics({ config, chain, pool }: MetricSources): Metric[] {
  return [
    {
      name: 'substrate_build_info',
      help: "Always 1, with the node's name and version",
      type: 'gauge',
      labels: ['name', 'version'],
      read: () => [[{ name: config.name, version: VERSION }, 1]],
    },
    gauge('substrate_node_roles', '1 for a full node, 4 for an authority', () =>
      config.validator ? ROLE_BITS.authority : ROLE_BITS.full,
    ),
    gauge('substrate_process_start_time_seconds', 'When the process started', () =>
      Math.floor(performance.timeOrigin / 1000),
    ),
    {
      name: 'substrate_block_height',
      help: 'Heights of the chain',
      type: 'gauge',
      labels: ['status'],
      read: () => [
        [{ status: 'best' }, chain.best.number],
        [{ status: 'finalized' }, chain.finalized.number],
      ],
    },
    gauge('substrate_number_leaves', 'Tips of live forks', () => chain.leaves().length),
    ...importMetrics(chain),
    ...poolMetrics(pool),
  ];
}
