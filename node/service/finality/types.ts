import type { Header } from '../../../primitives/block/index.ts';
import type { MethodGroup } from '../../../rpc/method.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import type { ConsensusNetwork } from '../../network/p2p/types.ts';
import type { BlockImporter } from '../../network/sync/importer.ts';
import type { Metric } from '../../support/metrics.ts';
import type { Babe } from '../import/babe.ts';
import type { Keystore } from '../keystore/index.ts';
import type { TransactionPool } from '../pool/index.ts';

export interface ConsensusOptions {
  readonly chain: Chain;
  readonly babe: Babe;
  readonly keystore: Keystore;
  readonly pool: Pick<TransactionPool, 'submit'>;
  readonly network: ConsensusNetwork;
  readonly devControls: boolean;
  /** Whether to cast GRANDPA votes with the keys that the keystore holds. */
  readonly vote: boolean;
  readonly ss58Prefix: number | undefined;
  /** GRANDPA has stopped, for a fault of this node's own. */
  readonly onFailure: (error: Error) => void;
}

export interface Consensus {
  readonly importer: BlockImporter<Header>;
  readonly groups: MethodGroup[];
  readonly metrics: Metric[];
  stop(): void;
}
