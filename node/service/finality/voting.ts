// Puts together what a chain without dev controls runs: finality, import, the voter and the reports.
import type { AuthoritySets } from '../../../consensus/grandpa/authority-sets.ts';
import { ed25519Verify } from '../../../primitives/crypto/index.ts';
import * as scale from '../../../primitives/scale/index.ts';
import type { BlockOrigin, Chain } from '../../chain/blocks/types.ts';
import { logger } from '../../support/log.ts';
import type { Babe } from '../import/babe.ts';
import { whyEarly } from '../import/early.ts';
import { Importer } from '../import/importer.ts';
import { Finality } from './finality.ts';
import { Grandpa } from './grandpa.ts';
import { grandpaMethods } from './grandpa-rpc.ts';
import { consensusMetrics } from './metrics.ts';
import { Reporter } from './reports.ts';
import type { Consensus, ConsensusOptions } from './types.ts';

const log = logger('grandpa');

export function followFinality(chain: Chain, babe: Babe, origin: BlockOrigin) {
  const finality = new Finality(chain, ed25519Verify);
  const importer = new Importer(chain, finality, {
    origin,
    isEarly: (block) => whyEarly(chain, babe, origin, block),
  });
  return { finality, importer };
}

export function startVoting(options: ConsensusOptions, address: (key: Uint8Array) => string): Consensus {
  const { chain, babe, keystore, pool, network, onFailure } = options;
  const { finality, importer } = followFinality(chain, babe, 'network');
  const reporter = new Reporter({ chain, babe, keystore, pool, address });
  finality.events.on('setChanged', (sets, cause) => {
    const level = cause === 'forced' ? 'warn' : network.isMajorSyncing() ? 'debug' : 'info';
    log[level](
      `Set ${sets.id}, with ${sets.authorities.length} voters, begins after block ${sets.base.number} (${cause})`,
    );
    if (level === 'info') warnOfDrift(chain, sets);
  });
  const grandpa = new Grandpa({
    chain,
    finality,
    network,
    keystore: options.vote ? keystore : undefined,
    slotDuration: babe.slotDuration,
    onEquivocation: (proof) => reporter.grandpa(proof, finality.sets),
    onFailure,
  });
  return {
    importer,
    groups: [grandpaMethods(chain, finality, grandpa.machine, address)],
    metrics: consensusMetrics(grandpa, reporter),
    stop() {
      grandpa.stop();
      reporter.stop();
    },
  };
}

/** The runtime counts the changes that a forced one dropped, and the voters do not. */
function warnOfDrift(chain: Chain, { id, base }: AuthoritySets): void {
  const counted = scale.u64.decode(chain.call(base.hash, 'GrandpaApi_current_set_id', new Uint8Array()));
  if (counted === id) return;
  log.warn(
    `The voters are in set ${id} and Grandpa.CurrentSetId is ${counted}. ` +
      'GRANDPA equivocations cannot be reported until Root makes them agree: see docs/consensus.md',
  );
}
