import { Metadata, TypeRegistry } from '@polkadot/types';
import { encodeExtrinsic, signingMessage } from '../../../primitives/block/index.ts';
import { pairFromSuri } from '../../../primitives/crypto/index.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { RuntimeCall, scale } from '../../../runtime/frame/index.ts';
import { incProviders, System } from '../../../runtime/pallets/system/index.ts';

export const fuzz = (runs) => ({ seed: 7, numRuns: Number(process.env.LOAM_FUZZ_RUNS ?? runs) });

export function metadataOf(chain, version = 15) {
  return scale
    .option(scale.bytes)
    .decode(chain.api('Metadata_metadata_at_version', scale.u32.encode(version)));
}

/** What polkadot-js makes of a test chain's metadata. */
export function polkadotJs(chain, version = 15) {
  const registry = new TypeRegistry();
  const metadata = new Metadata(registry, metadataOf(chain, version));
  registry.setMetadata(metadata);
  return { registry, metadata };
}

/** A key pair whose account exists on the chain. */
export function sender(chain, suri = '//Alice', scheme = 'ed25519') {
  const pair = pairFromSuri(scheme, suri);
  chain.run(() => incProviders(pair.accountId));
  return pair;
}

const KINDS = { sr25519: 'Sr25519', ed25519: 'Ed25519', ecdsa: 'Ecdsa' };

/** For a runtime whose last extension sends a tip. */
export function sign(chain, pair, call, changes = {}) {
  return chain.run(() => {
    const genesisHash = System.storage.blockHash.get(0);
    const { nonce } = System.storage.account.get(pair.accountId);
    const known = { ...System.constants.version, genesisHash, birthHash: genesisHash };
    const context = { era: { type: 'Immortal' }, nonce, tip: 0n, ...known, ...changes };
    const encoded = RuntimeCall.encode(call);
    const signature = {
      type: KINDS[pair.scheme],
      value: pair.sign(signingMessage(encoded, context, blake2_256)),
    };
    const address = changes.address ?? { type: 'Id', value: pair.accountId };
    return encodeExtrinsic({ call: encoded, signed: { ...context, address, signature } });
  });
}
