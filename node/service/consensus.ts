// The node's part in consensus. A chain with dev controls has no voters, and never loads GRANDPA.
import type { Header } from '../../primitives/block/index.ts';
import { encodeAddress } from '../../primitives/crypto/index.ts';
import type { Chain } from '../chain/blocks/types.ts';
import type { BlockImporter } from '../network/sync/importer.ts';
import type { Consensus, ConsensusOptions } from './finality/types.ts';
import type { Babe } from './import/babe.ts';
import { babeMethods } from './import/babe-rpc.ts';
import { devImporter } from './import/dev-importer.ts';

export type { Consensus, ConsensusOptions };

/** Call it before the chain gets any block, authored ones included. */
export async function startConsensus(options: ConsensusOptions): Promise<Consensus> {
  const { chain, babe, keystore } = options;
  const address = (key: Uint8Array) => encodeAddress(key, options.ss58Prefix);
  const babeGroup = babeMethods(chain, babe, keystore, address);
  if (options.devControls) {
    return { importer: devImporter(chain, 'network'), groups: [babeGroup], metrics: [], stop() {} };
  }
  const { startVoting } = await import('./finality/voting.ts');
  const voting = startVoting(options, address);
  return { ...voting, groups: [babeGroup, ...voting.groups] };
}

/** For blocks from a file, with no network and no voting. */
export async function openImporter(
  chain: Chain,
  babe: Babe | undefined,
  devControls: boolean,
): Promise<BlockImporter<Header>> {
  if (devControls || !babe) return devImporter(chain, 'file');
  const { followFinality } = await import('./finality/voting.ts');
  return followFinality(chain, babe, 'file').importer;
}
