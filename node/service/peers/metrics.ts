import type { Swarm } from '../../network/p2p/swarm.ts';
import type { Sync } from '../../network/sync/sync.ts';
import { counter, gauge, type Metric } from '../../support/metrics.ts';
import type { TransactionGossip } from './transactions.ts';

export function networkMetrics(swarm: Swarm, sync: Sync, gossip: TransactionGossip): Metric[] {
  const { machine } = sync;
  return [
    gauge('substrate_sub_libp2p_peers_count', 'Connected peers', () => machine.peers.length),
    gauge('substrate_sync_peers', 'Peers that sync follows', () => machine.peers.length),
    gauge('substrate_sub_libp2p_is_major_syncing', '1 while far behind the peers', () =>
      Number(sync.isMajorSyncing()),
    ),
    gauge('substrate_sync_queued_blocks', 'Downloads that wait to be imported', () => machine.queued),
    {
      name: 'substrate_block_height',
      help: 'Heights of the chain',
      type: 'gauge',
      labels: ['status'],
      read: () =>
        machine.highestClaim === undefined ? [] : [[{ status: 'sync_target' }, machine.highestClaim]],
    },
    {
      name: 'substrate_sub_libp2p_network_bytes_total',
      help: 'Bytes exchanged with peers, before encryption',
      type: 'counter',
      labels: ['direction'],
      read: () => Object.entries(swarm.traffic).map(([direction, bytes]) => [{ direction }, bytes]),
    },
    counter('substrate_sync_propagated_transactions', 'Transactions sent to peers', () => gossip.propagated),
    counter('loam_network_dropped_peers_total', 'Peers dropped for an offence', () => swarm.dropCount),
    counter(
      'loam_network_gossip_waits_total',
      'Times that a peer over its rate was made to wait',
      () => swarm.gossipWaits,
    ),
    counter(
      'loam_network_refused_sockets_total',
      'Sockets refused as too many from one address',
      () => swarm.gate.refused,
    ),
    counter(
      'loam_network_ignored_transactions_total',
      'Gossiped transactions ignored as too many at once',
      () => gossip.ignored,
    ),
  ];
}
