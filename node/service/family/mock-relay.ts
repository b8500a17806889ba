// The relay chain as a parachain's runtime sees it.
//
// Each block of a parachain begins with an inherent that names a relay block and proves some of its state.
// The runtime checks the proof against the root in that same inherent, and trusts the root. So Loam makes a
// small trie for each block, in which the parent is already included, no message waits, and an upgrade may go ahead.
import { Header } from '../../../primitives/block/index.ts';
import { concatBytes } from '../../../primitives/bytes.ts';
import { BabeAuthorities, babePreDigestItem, babeSealItem } from '../../../primitives/consensus/babe.ts';
import { blake2_256, twox_64 } from '../../../primitives/hash.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { proveEntries } from '../../../primitives/trie/index.ts';
import type { StateReader } from '../../chain/state/types.ts';
import type { Inherent } from '../authoring/types.ts';
import { prefixOf, storedValue } from '../well-known.ts';
import { standInPair } from './stand-in.ts';

const RELAY_SLOT_MS = 6000;
const MAX_PROOF_BYTES = 10 << 20;
const NO_HASH = new Uint8Array(32);
const GO_AHEAD = Uint8Array.of(1);
/** No downward messages, and no horizontal ones. */
const NO_MESSAGES = Uint8Array.of(0, 0);
const NO_PEER_ID = Uint8Array.of(0);

/** In the order of their encoding. An older runtime reads only the first of them. */
const HOST_CONFIGURATION = {
  maxCodeSize: 50 << 20,
  maxHeadDataSize: 1 << 20,
  maxUpwardQueueCount: 174_762,
  maxUpwardQueueSize: 1 << 20,
  maxUpwardMessageSize: 65_531,
  maxUpwardMessagesPerBlock: 16,
  maxHorizontalMessagesPerBlock: 10,
  upgradeCooldown: 2,
  upgradeDelay: 2,
  maxCandidateDepth: 3,
  allowedAncestryLength: 2,
};

const ValidationData = scale.struct({
  parentHead: scale.bytes,
  relayNumber: scale.u32,
  relayRoot: scale.fixedBytes(32),
  maxProofSize: scale.u32,
  proof: scale.vec(scale.bytes),
});

export const parachainId = storedValue('ParachainInfo', 'ParachainId', scale.u32);
export const lastRelayNumber = storedValue('ParachainSystem', 'LastRelayChainBlockNumber', scale.u32);
const lastDownwardHead = storedValue('ParachainSystem', 'LastDmqMqcHead', scale.fixedBytes(32));
const PENDING_CODE = prefixOf('ParachainSystem', 'PendingValidationCode');

const RELAY = {
  configuration: prefixOf('Configuration', 'ActiveConfig'),
  slot: prefixOf('Babe', 'CurrentSlot'),
  authorities: prefixOf('Babe', 'Authorities'),
  heads: prefixOf('Paras', 'Heads'),
  goAhead: prefixOf('Paras', 'UpgradeGoAheadSignal'),
  downwardHeads: prefixOf('Dmp', 'DownwardMessageQueueHeads'),
};
const CONFIGURATION = concatBytes(...Object.values(HOST_CONFIGURATION).map((n) => scale.u32.encode(n)));

export interface ParachainBlock {
  /** The parent's sealed header, encoded. */
  readonly parentHead: Uint8Array;
  readonly parentState: Pick<StateReader, 'get'>;
  /** When the block's slot begins, in Unix milliseconds. */
  readonly slotStart: number;
  /** How many relay blocks the runtime wants to see on top of the one that it builds on. */
  readonly relayOffset: number;
}

function relayState({ parentHead, parentState, relayOffset }: ParachainBlock, slot: bigint) {
  const id = scale.u32.encode(parachainId(parentState) ?? 0);
  const ours = (map: Uint8Array) => concatBytes(map, twox_64(id), id);
  const entries: [Uint8Array, Uint8Array][] = [
    [RELAY.configuration, CONFIGURATION],
    [RELAY.slot, scale.u64.encode(slot)],
    [ours(RELAY.heads), scale.bytes.encode(parentHead)],
    [ours(RELAY.downwardHeads), lastDownwardHead(parentState) ?? NO_HASH],
  ];
  if (parentState.get(PENDING_CODE)) entries.push([ours(RELAY.goAhead), GO_AHEAD]);
  if (relayOffset > 0)
    entries.push([RELAY.authorities, BabeAuthorities.encode([[standInPair().publicKey, 1n]])]);
  // The whole trie, which so proves every other key absent. Runtimes of any age read state version 0.
  const keys = entries.map(([key]) => key);
  return proveEntries(entries, keys, blake2_256, 0);
}

/** The relay block and those on top of it, linked and sealed by the relay's one validator. */
function relayHeaders(count: number, first: number, slot: bigint, stateRoot: Uint8Array): Header[] {
  let parentHash: Uint8Array = NO_HASH;
  return Array.from({ length: count }, (_, index) => {
    const digest = [babePreDigestItem(0, slot + BigInt(index))];
    const header = { parentHash, number: first + index, stateRoot, extrinsicsRoot: NO_HASH, digest };
    digest.push(babeSealItem(standInPair().sign(blake2_256(Header.encode(header)))));
    parentHash = blake2_256(Header.encode(header));
    return header;
  });
}

/** In both the older form and the newer: a runtime passes over inherent data that it does not know. */
export function parachainInherents(block: ParachainBlock): Inherent[] {
  const { parentHead, parentState, slotStart, relayOffset } = block;
  // The relay's slot must not begin before the parachain's, and some runtimes want it to begin within it.
  const slot = BigInt(Math.ceil(slotStart / RELAY_SLOT_MS));
  const relayNumber = (lastRelayNumber(parentState) ?? 0) + 1;
  const { root, proof } = relayState(block, slot);
  const older = concatBytes(
    ValidationData.encode({ parentHead, relayNumber, relayRoot: root, maxProofSize: MAX_PROOF_BYTES, proof }),
    NO_MESSAGES,
  );
  const headers = relayHeaders(relayOffset > 0 ? relayOffset + 1 : 0, relayNumber, slot, root);
  return [
    ['sysi1337', older],
    ['sysi1338', concatBytes(older, scale.vec(Header).encode(headers), NO_PEER_ID)],
  ];
}
