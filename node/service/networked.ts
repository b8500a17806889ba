// The part of a node that deals with others: peers, consensus, metrics, and authoring by the slot.
import type { MethodGroup } from '../../rpc/method.ts';
import type { PeersBackend } from '../../rpc/peers.ts';
import type { ConsensusNetwork } from '../network/p2p/types.ts';
import type { Metric } from '../support/metrics.ts';
import { authorBySlot } from './authoring/by-slot.ts';
import { watchKeys } from './authoring/key-watch.ts';
import type { Authoring } from './authoring/types.ts';
import type { NodeConfig } from './config.ts';
import { startConsensus } from './consensus.ts';
import type { OpenedChain } from './genesis/open-chain.ts';
import { devImporter } from './import/dev-importer.ts';
import { ClockWatch } from './peers/clock.ts';
import { startNetworking } from './peers/index.ts';
import type { Teardown } from './teardown.ts';

interface Options {
  readonly config: NodeConfig;
  readonly opened: OpenedChain;
  readonly parts: Authoring;
  /** Whether this node seals a dev chain. */
  readonly seals: boolean;
  readonly teardown: Teardown;
  fail(error: unknown): void;
}

export interface Networked {
  readonly peers: PeersBackend | undefined;
  readonly groups: readonly MethodGroup[];
}

function reasonNotToAuthor(network: ConsensusNetwork, { forceAuthoring }: NodeConfig): string | undefined {
  if (network.isMajorSyncing()) return 'this node is still syncing';
  if (forceAuthoring || network.peerCount() > 0) return undefined;
  return 'this node has no peers (--force-authoring lifts this)';
}

export async function joinNetwork(options: Options): Promise<Networked> {
  const { config, opened, seals, teardown, fail } = options;
  const { chain, info, folder, devControls } = opened;
  const { babe } = options.parts.family.engine;
  const parts = babe && { ...options.parts, babe };
  const groups: MethodGroup[] = [];
  const metrics: Metric[] = [];
  const { ss58Format } = info.properties;
  const duties = { authors: config.validator, votes: config.validator && config.grandpa };
  // A dev chain's time is whatever its controls have made it.
  const clock = devControls || !parts ? undefined : new ClockWatch(parts);
  teardown.add(() => clock?.stop());
  if (clock) metrics.push(clock.metric);

  async function attach(network: ConsensusNetwork) {
    if (!parts) return devImporter(chain, 'network');
    const consensus = await startConsensus({
      ...parts,
      network,
      devControls,
      onFailure: fail,
      vote: duties.votes,
      ss58Prefix: typeof ss58Format === 'number' ? ss58Format : 42,
    });
    teardown.add(() => consensus.stop());
    groups.push(...consensus.groups);
    metrics.push(...consensus.metrics);
    if (devControls) return consensus.importer;
    teardown.add(watchKeys(parts, duties, () => network.isMajorSyncing()));
    if (duties.authors) teardown.add(authorBySlot(parts, () => reasonNotToAuthor(network, config)));
    return consensus.importer;
  }

  const networking = await startNetworking({
    config,
    chain,
    // Nobody else has the blocks that this node makes up.
    info: seals ? { ...info, bootNodes: [] } : info,
    folder,
    clock,
    keepsPeers: !devControls,
    pool: options.parts.pool,
    attach,
    onFailure: fail,
  });
  teardown.add(() => networking.stop());
  networking.addMetrics(metrics);
  return { peers: networking.peers, groups };
}
