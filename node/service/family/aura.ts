// Aura, on a dev chain. Slot n belongs to authority n modulo their count, by the list in the parent's state.
// A header names its slot in a pre-runtime digest, and ends with the author's signature.
import { engineMessages, Header, withoutSeal } from '../../../primitives/block/index.ts';
import { bytesKey } from '../../../primitives/bytes.ts';
import { type KeyPair, pairFromSuri, verifySignature } from '../../../primitives/crypto/index.ts';
import { once } from '../../../primitives/crypto/load.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { ChainError } from '../../chain/blocks/errors.ts';
import type { BlockInfo, Candidate, Chain } from '../../chain/blocks/types.ts';
import { barredAuthorities } from '../authoring/claims.ts';
import type { Keystore } from '../keystore/index.ts';
import { timestamp } from '../well-known.ts';
import { rotaClaims } from './rota.ts';
import { standInPair } from './stand-in.ts';
import type { Engine } from './types.ts';

/** The id of the engine, and the type of its keys. */
const AURA = 'aura';
/** No API tells which of them a runtime's keys have. */
const SCHEMES = ['sr25519', 'ed25519'] as const;
const NO_INPUT = new Uint8Array(0);
const Authorities = scale.vec(scale.fixedBytes(32));

export function auraAuthorities(chain: Chain, { hash }: BlockInfo): Uint8Array[] {
  return Authorities.decode(chain.call(hash, 'AuraApi_authorities', NO_INPUT));
}

function claimedSlot({ number, digest }: Header): bigint | undefined {
  if (number === 0) return 0n;
  const [data, another] = engineMessages(digest, 'PreRuntime', AURA);
  return data?.length === 8 && !another ? scale.u64.decode(data) : undefined;
}

function faultOf(chain: Chain, { header, parent }: Candidate): string | undefined {
  const [slot, parentSlot = 0n] = [claimedSlot(header), claimedSlot(parent.header)];
  if (slot === undefined) return 'it needs exactly one well-formed Aura pre-digest';
  if (slot <= parentSlot) return `its slot ${slot} is not after its parent's, ${parentSlot}`;
  const [seal] = engineMessages(header.digest.slice(-1), 'Seal', AURA);
  if (!seal) return 'its last digest item is not an Aura seal';
  const hash = blake2_256(Header.encode(withoutSeal(header)));
  if (verifySignature('sr25519', seal, hash, standInPair().publicKey)) return undefined;
  const keys = auraAuthorities(chain, parent);
  const author = keys.length > 0 && keys[Number(slot % BigInt(keys.length))];
  const isAuthors = author && SCHEMES.some((scheme) => verifySignature(scheme, seal, hash, author));
  return isAuthors ? undefined : `its seal is not a signature by the author of slot ${slot}`;
}

export function auraEngine(chain: Chain, keystore: Keystore, devSuris: readonly string[]): Engine {
  const devPairs = once(() => {
    const pairs = SCHEMES.flatMap((scheme) => devSuris.map((suri) => pairFromSuri(scheme, suri)));
    return new Map<string, KeyPair>(pairs.map((pair) => [bytesKey(pair.publicKey), pair]));
  });
  // Only an upgrade changes it, and each runtime has a version object of its own.
  const durations = new WeakMap<object, number>();

  function slotDurationAfter({ hash }: BlockInfo): number {
    const version = chain.runtimeVersion(hash);
    const duration =
      durations.get(version) ?? Number(scale.u64.decode(chain.call(hash, 'AuraApi_slot_duration', NO_INPUT)));
    if (duration === 0) throw new Error("The runtime's Aura slots last 0 ms");
    durations.set(version, duration);
    return duration;
  }

  chain.addVerifier((candidate) => {
    const fault = candidate.origin === 'own' ? undefined : faultOf(chain, candidate);
    if (fault) throw new ChainError('BadBlock', `Block ${candidate.number} is refused: ${fault}`);
    return undefined;
  });

  return {
    slotDuration: slotDurationAfter(chain.best),
    babe: undefined,
    claims(parent, leftOut = new Set()) {
      const state = chain.state(parent.hash);
      return rotaClaims({
        parent,
        parentSlot: claimedSlot(parent.header) ?? 0n,
        parentTime: Number(timestamp(state) ?? 0n),
        slotDuration: slotDurationAfter(parent),
        keys: auraAuthorities(chain, parent),
        barred: barredAuthorities(state, leftOut, false),
      });
    },
    slotStart: (block) =>
      Number(claimedSlot(block.header) ?? 0n) *
      slotDurationAfter(chain.block(block.header.parentHash) ?? block),
    preDigest: ({ slot }) => [{ type: 'PreRuntime', value: { engine: AURA, data: scale.u64.encode(slot) } }],
    seal({ key }, hash) {
      const data = keystore.has(AURA, key)
        ? keystore.sign(AURA, key, hash)
        : (devPairs().get(bytesKey(key)) ?? standInPair()).sign(hash);
      return { type: 'Seal', value: { engine: AURA, data } };
    },
  };
}
