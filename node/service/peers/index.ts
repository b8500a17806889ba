// Starts a node's peers, sync, gossip and metrics. libp2p and prom-client load only if they are needed.
import type { ChainInfo } from '../../../chain-spec/types.ts';
import type { Header } from '../../../primitives/block/index.ts';
import type { PeersBackend } from '../../../rpc/peers.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import type { ConsensusNetwork } from '../../network/p2p/types.ts';
import type { BlockImporter, SlotClock } from '../../network/sync/importer.ts';
import type { Metric } from '../../support/metrics.ts';
import type { NodeConfig } from '../config.ts';
import type { TransactionPool } from '../pool/index.ts';

export interface NetworkingOptions {
  readonly config: NodeConfig;
  readonly chain: Chain;
  readonly info: ChainInfo;
  /** The chain's own folder, where the node key and the known peers are kept. */
  readonly folder: string;
  /** Off for a dev chain, whose node seals by itself unless it is told of another. */
  readonly keepsPeers: boolean;
  readonly clock: SlotClock | undefined;
  readonly pool: TransactionPool;
  /** Starts whatever judges blocks. Called once, before the first peer, and also on a node without peers. */
  attach(network: ConsensusNetwork): BlockImporter<Header> | Promise<BlockImporter<Header>>;
  /** The importer met a local fault, and sync has stopped. */
  onFailure(error: unknown): void;
}

export interface Networking {
  /** Absent on a node that opens no peer port. */
  readonly peers: PeersBackend | undefined;
  addMetrics(metrics: readonly Metric[]): void;
  /** Resolves once the importer and the chain are no longer in use. */
  stop(): Promise<void>;
}

const ignore = () => {};

const ALONE: ConsensusNetwork = {
  grandpa: { listen: ignore, send: ignore },
  report: ignore,
  drop: ignore,
  fetchBlock: ignore,
  fetchJustification: ignore,
  peerCount: () => 0,
  isMajorSyncing: () => false,
};

export async function startNetworking(options: NetworkingOptions): Promise<Networking> {
  const { network, prometheus } = options.config;
  const metrics =
    prometheus && (await (await import('../metrics/server.ts')).startMetrics(prometheus, options));
  try {
    if (!network) await options.attach(ALONE);
    const service = network && (await (await import('./service.ts')).startPeers(network, options));
    metrics?.add(service?.metrics ?? []);
    return {
      peers: service?.peers,
      addMetrics: (more) => metrics?.add(more),
      async stop() {
        await Promise.all([metrics?.stop(), service?.stop()]);
      },
    };
  } catch (error) {
    await metrics?.stop();
    throw error;
  }
}
