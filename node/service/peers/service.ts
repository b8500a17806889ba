// Joins the swarm, sync and transaction gossip, and shows them to consensus, RPC and the metrics.

import path from 'node:path';
import { messageOf } from '../../../primitives/errors.ts';
import { toHex } from '../../../primitives/hex.ts';
import type { PeerInfo, PeersBackend } from '../../../rpc/peers.ts';
import { parsePeerAddress } from '../../network/p2p/addresses.ts';
import type { NetworkConfig } from '../../network/p2p/config.ts';
import { loadNodeKey } from '../../network/p2p/node-key.ts';
import { PeerFile } from '../../network/p2p/peer-file.ts';
import { Swarm } from '../../network/p2p/swarm.ts';
import type { ConsensusNetwork, Role } from '../../network/p2p/types.ts';
import { startInformant } from '../../network/sync/informant.ts';
import { Sync } from '../../network/sync/sync.ts';
import { VERSION } from '../../support/assets.ts';
import { logger } from '../../support/log.ts';
import type { Metric } from '../../support/metrics.ts';
import type { NetworkingOptions } from './index.ts';
import { networkMetrics } from './metrics.ts';
import { TransactionGossip } from './transactions.ts';

const log = logger('network');

const SAVE_PEERS_MS = 1_000;
const RPC_ROLES: Record<Role, PeerInfo['roles']> = { full: 'FULL', light: 'LIGHT', authority: 'AUTHORITY' };

export interface PeerService {
  readonly peers: PeersBackend;
  readonly metrics: readonly Metric[];
  stop(): Promise<void>;
}

function consensusNetwork(swarm: Swarm, sync: Sync): ConsensusNetwork {
  return {
    grandpa: swarm.grandpa,
    report: (peer, change, reason) => swarm.report(peer, change, reason),
    drop: (peer, change, reason) => swarm.drop(peer, change, reason),
    fetchBlock: (hash, number, peer) => sync.fetchBlock(peer, { hash, number }),
    fetchJustification: (hash, number) => sync.fetchJustification({ hash, number }),
    peerCount: () => sync.machine.peers.filter(({ role }) => role !== 'light').length,
    isMajorSyncing: () => sync.isMajorSyncing(),
  };
}

function peersBackend(swarm: Swarm, sync: Sync, shouldHavePeers: boolean): PeersBackend {
  return {
    shouldHavePeers,
    localPeerId: () => swarm.peerId,
    listenAddresses: () => swarm.listenAddresses,
    peers: () =>
      sync.machine.peers.map(({ id, role, best }) => ({
        peerId: id,
        roles: RPC_ROLES[role],
        bestHash: best.hash,
        bestNumber: best.number,
      })),
    syncStatus: () => ({ isSyncing: sync.isMajorSyncing(), highestBlock: sync.machine.highestClaim }),
    fault: () => sync.clock?.fault && `the clock is ${sync.clock.fault}`,
    reservedPeers: () => swarm.reservedPeers,
    addReservedPeer: (address) => swarm.addReserved(address),
    removeReservedPeer: (peer) => swarm.removeReserved(peer),
  };
}

/** A public spec also lists boot nodes for other clients' transports, such as WebRTC. */
function isDialable(bootNode: string): boolean {
  try {
    parsePeerAddress('boot node', bootNode);
    return true;
  } catch (error) {
    log.warn(`${messageOf(error)}. The chain spec names it, and it is passed over`);
    return false;
  }
}

/** Gives the function that stops it, after a last save. */
function keepSaving(file: PeerFile, swarm: Swarm): () => Promise<void> {
  const save = () => file.save(swarm.knownPeers);
  const timer = setInterval(save, SAVE_PEERS_MS);
  return () => {
    clearInterval(timer);
    return save().then(save);
  };
}

export async function startPeers(config: NetworkConfig, options: NetworkingOptions): Promise<PeerService> {
  const { chain, info, pool, config: node } = options;
  const peerFile = options.keepsPeers
    ? new PeerFile(path.join(options.folder, 'network', 'known-peers.txt'), toHex(chain.genesis.hash))
    : undefined;
  const swarm = await Swarm.create({
    known: peerFile?.load() ?? new Map(),
    config: { ...config, bootNodes: [...config.bootNodes, ...info.bootNodes.filter(isDialable)] },
    nodeKey: loadNodeKey(options.folder, config),
    userAgent: `Loam/v${VERSION} (${node.name})`,
    role: node.validator ? 'authority' : 'full',
    genesisHash: chain.genesis.hash,
    forkId: info.forkId,
    best: () => chain.best,
  });
  const sync = new Sync(chain, swarm, options.clock, options.onFailure);
  const network = consensusNetwork(swarm, sync);
  const gossip = new TransactionGossip({ pool, network, channel: swarm.transactions });
  sync.start(await options.attach(network));
  const stoppers = [gossip.start(), startInformant(chain, sync), () => sync.stop(), () => swarm.stop()];
  if (peerFile) stoppers.push(keepSaving(peerFile, swarm));
  const stop = async () => {
    await Promise.all(stoppers.map((stopper) => stopper()));
  };
  try {
    await swarm.start(sync);
  } catch (error) {
    await stop();
    throw error;
  }
  log.info(`Local node identity is: ${swarm.peerId}`);
  for (const address of swarm.listenAddresses) {
    log.info(`Peers can reach this node at ${address}`);
    // subxt's test runner turns this target on, and reads the port from the end of the line.
    logger('libp2p_tcp').debug(`New listen address: ${address.replace(/\/p2p\/.*/, '')}`);
  }
  return {
    peers: peersBackend(swarm, sync, !node.forceAuthoring),
    metrics: networkMetrics(swarm, sync, gossip),
    stop,
  };
}
