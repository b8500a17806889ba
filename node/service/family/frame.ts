// The families of FRAME runtimes. A runtime's APIs name its engine, and its place among other chains says
// what else a block must hold: a relay chain reports on its parachains, and a parachain on its relay.
import { Body, type DigestItem, InherentData, TIMESTAMP_INHERENT } from '../../../primitives/block/index.ts';
import { bytesEqual, concatBytes } from '../../../primitives/bytes.ts';
import { BabeConfiguration } from '../../../primitives/consensus/babe.ts';
import { apiVersion } from '../../../primitives/runtime-apis.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { refuseEdits } from '../../chain/blocks/edit-digest.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import { failedWith } from '../../chain/executor/types.ts';
import { quieten } from '../../support/log.ts';
import type { Claim, Inherent } from '../authoring/types.ts';
import { frameSteering } from '../dev/frame/steering.ts';
import type { OpenedChain } from '../genesis/open-chain.ts';
import { Babe } from '../import/babe.ts';
import { enforceInherents } from '../import/inherents.ts';
import type { Keystore } from '../keystore/index.ts';
import { auraAuthorities, auraEngine } from './aura.ts';
import { babeEngine, slotInherent } from './babe.ts';
import { parachainId, parachainInherents } from './mock-relay.ts';
import { noEngine } from './no-consensus.ts';
import { offchainMiner } from './offchain-miner.ts';
import { frameQueries } from './queries.ts';
import { standInPair } from './stand-in.ts';
import type { Engine, Family } from './types.ts';

const NO_INPUT = new Uint8Array(0);
/** Each relay header is signed anew for every block. */
const MAX_RELAY_OFFSET = 64;
const FORK_ENGINE = 'fork';

type Kind = Pick<Family, 'description' | 'engine' | 'inherents'>;

/** No parachain has anything to report: no bitfields, candidates or disputes, and in 2020 no heads. */
function relayInherents(claim: Claim): Inherent[] {
  return [
    slotInherent(claim),
    ['newheads', Uint8Array.of(0)],
    ['parachn0', concatBytes(Uint8Array.of(0, 0, 0), claim.parent.encodedHeader)],
  ];
}

function relayOffsetAt(chain: Chain, at: Uint8Array): number {
  if (!apiVersion(chain.runtimeVersion(at), 'RelayParentOffsetApi')) return 0;
  const offset = scale.u32.decode(chain.call(at, 'RelayParentOffsetApi_relay_parent_offset', NO_INPUT));
  if (offset <= MAX_RELAY_OFFSET) return offset;
  throw new Error(`The runtime's relay parent offset is ${offset}, and the limit is ${MAX_RELAY_OFFSET}`);
}

function parachain(chain: Chain, engine: Engine, id: number): Kind {
  return {
    description: `parachain ${id}, with a mocked relay`,
    engine,
    inherents({ parent, slotStart }) {
      return parachainInherents({
        parentHead: parent.encodedHeader,
        parentState: chain.state(parent.hash),
        slotStart,
        relayOffset: relayOffsetAt(chain, parent.hash),
      });
    },
  };
}

function kindOf({ chain, devControls, devSuris }: OpenedChain, keystore: Keystore): Kind {
  const { best } = chain;
  const has = (api: string) => apiVersion(chain.runtimeVersion(best.hash), api) !== undefined;
  const babeAuthorities = () =>
    BabeConfiguration.decode(chain.call(best.hash, 'BabeApi_configuration', NO_INPUT)).authorities;

  if (has('BabeApi') && babeAuthorities().length > 0) {
    const babe = new Babe(chain, { devControls, standIn: devControls ? standInPair() : undefined });
    if (!devControls) enforceInherents(chain, babe);
    const engine = babeEngine(chain, keystore, babe);
    if (!has('ParachainHost'))
      return { description: 'a BABE chain', engine, inherents: (claim) => [slotInherent(claim)] };
    // It warns in every block that a plain claim gives it no randomness.
    quieten('runtime::inclusion-inherent');
    return { description: 'a relay chain', engine, inherents: relayInherents };
  }
  const usesAura = has('AuraApi') && auraAuthorities(chain, best).length > 0;
  const engine = usesAura ? auraEngine(chain, keystore, devSuris) : noEngine(chain);
  const id = parachainId(chain.state(best.hash));
  // Such a runtime holds the time to a slot that nobody could claim. One that keeps no time may do without.
  if (!usesAura && (has('BabeApi') || has('AuraApi')) && (id !== undefined || needsInherents(chain)))
    throw new Error(
      'Nobody can author a block: the chain has no BABE or Aura authority. Give it session keys',
    );
  if (id !== undefined) return parachain(chain, engine, id);
  return {
    description: usesAura ? 'an Aura chain' : 'a chain with no consensus',
    engine,
    inherents: () => [],
  };
}

/** Whether the runtime makes an inherent of a timestamp, or cannot do without some other. */
function needsInherents(chain: Chain): boolean {
  const data = InherentData.encode({ data: [[TIMESTAMP_INHERENT, scale.u64.encode(BigInt(Date.now()))]] });
  try {
    return Body.decode(chain.call(chain.best.hash, 'BlockBuilder_inherent_extrinsics', data)).length > 0;
  } catch (error) {
    if (failedWith(error, 'RuntimeFailed')) return true;
    throw error;
  }
}

/**
 * A fork's block could be the very block that it is to replace, where nothing is signed or a signature is
 * always the same. So it names the head that it competes with, in a digest that no pallet reads.
 */
function withDistinctForks(chain: Chain, engine: Engine): Engine {
  const mark = (): DigestItem => ({
    type: 'PreRuntime',
    value: { engine: FORK_ENGINE, data: chain.best.hash },
  });
  return {
    ...engine,
    preDigest: (claim) =>
      bytesEqual(claim.parent.hash, chain.best.hash)
        ? engine.preDigest(claim)
        : [...engine.preDigest(claim), mark()],
  };
}

export function frameFamily(opened: OpenedChain, keystore: Keystore): Family {
  const { chain, devControls } = opened;
  if (devControls) chain.honourEdits();
  else chain.addVerifier(refuseEdits);
  const { description, engine, inherents } = kindOf(opened, keystore);
  if (!devControls && !engine.babe)
    throw new Error(`This is ${description}, which Loam runs only as a dev chain: add --dev`);
  return {
    description,
    engine: devControls ? withDistinctForks(chain, engine) : engine,
    inherents,
    queries: frameQueries(chain),
    offchainWork: offchainMiner(chain),
    steering: frameSteering,
  };
}
