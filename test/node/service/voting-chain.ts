// A node's consensus parts on the real database and runtime, with a network that only records.
import { onTestFinished } from 'vitest';
import { GossipMessage } from '../../../consensus/grandpa/messages.ts';
import { Claims } from '../../../node/service/authoring/claims.ts';
import { Proposal } from '../../../node/service/authoring/proposer.ts';
import { DEFAULT_POOL } from '../../../node/service/config.ts';
import { startConsensus } from '../../../node/service/consensus.ts';
import { loamFamily } from '../../../node/service/family/loam.ts';
import { openChain } from '../../../node/service/genesis/open-chain.ts';
import { Babe } from '../../../node/service/import/babe.ts';
import { enforceInherents } from '../../../node/service/import/inherents.ts';
import { Keystore } from '../../../node/service/keystore/index.ts';
import { followChain, runtimeValidator, TransactionPool } from '../../../node/service/pool/index.ts';
import { Verifier } from '../../../node/service/pool/verifier/index.ts';
import { configureLogs } from '../../../node/support/log.ts';
import { pairFromSuri } from '../../../primitives/crypto/index.ts';
import { once } from '../../../primitives/crypto/load.ts';
import { tempFolder } from '../../support/node.ts';

export const SURIS = ['//Alice', '//Bob', '//Charlie', '//Dave'];
export const VOTERS = SURIS.map((suri) => pairFromSuri('ed25519', suri));

function keystoreOf(suris) {
  const keystore = new Keystore();
  for (const suri of suris) keystore.addDevKeys(suri);
  return keystore;
}

const everyKey = keystoreOf(SURIS);

export async function openNode({
  preset = 'local',
  set = [],
  runtime = undefined,
  checksInherents = true,
  suris = [],
  basePath = tempFolder(),
  slotMs = 200,
  now = Date.now,
} = {}) {
  const log = [];
  configureLogs({ sink: (line) => log.push(line) });
  const timing = [`babe.slotDuration=${slotMs}`, 'babe.epochDuration=4'];
  const { chain, devControls, close } = await openChain(
    { chain: preset, set: [...timing, ...set], runtime },
    { basePath },
  );
  const closeOnce = once(close);
  onTestFinished(closeOnce);
  const babe = new Babe(chain, { devControls, now });
  if (checksInherents) enforceInherents(chain, babe);
  const keystore = keystoreOf(suris);
  const verifier = new Verifier();
  const pool = new TransactionPool(runtimeValidator(chain, verifier), DEFAULT_POOL);
  followChain(pool, chain);

  const [sent, dropped, failures] = [[], [], []];
  let listener;
  const network = {
    grandpa: {
      listen: (given) => {
        listener = given;
      },
      send: (_, message) => sent.push(GossipMessage.decode(message)),
    },
    report() {},
    drop: (peer, _, reason) => {
      dropped.push(reason);
      listener.onClose(peer);
    },
    fetchBlock() {},
    fetchJustification() {},
    isMajorSyncing: () => false,
  };
  const onFailure = (error) => failures.push(error);
  const consensus = await startConsensus({
    chain,
    babe,
    keystore,
    pool,
    network,
    devControls,
    vote: true,
    onFailure,
  });

  const stop = () => {
    consensus.stop();
    pool.stop();
    return Promise.all([verifier.stop(), closeOnce()]);
  };
  onTestFinished(stop);

  /** Authors with any validator's key, in the first usable slot from `slot`. */
  function author({ parent = chain.best, slot = 1000n, lateBy = 0 } = {}) {
    const parts = { chain, pool, babe, keystore: everyKey, family: loamFamily(chain, everyKey, babe) };
    const claim = new Claims(parts, parent).firstFrom(slot);
    const proposal = new Proposal(parts, { ...claim, timestamp: claim.timestamp + lateBy });
    proposal.fillFromPool();
    return proposal.seal();
  }

  return {
    ...{ chain, babe, pool, consensus, basePath, log, sent, dropped, failures, listener, stop, author },
    authorMany: (count) => Array.from({ length: count }, () => author()),
    download: ({ hash, header }, justification) => ({
      hash,
      header,
      extrinsics: chain.body(hash),
      justification,
    }),
    hear: (message) => listener.onMessage('peer', GossipMessage.encode(message)),
  };
}
