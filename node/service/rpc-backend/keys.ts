import { concatBytes } from '../../../primitives/bytes.ts';
import { DecodedSessionKeys, ownershipStatement } from '../../../primitives/consensus/session-keys.ts';
import { toHex } from '../../../primitives/hex.ts';
import { apiVersion } from '../../../primitives/runtime-apis.ts';
import * as scale from '../../../primitives/scale/index.ts';
import type { KeysBackend } from '../../../rpc/backend.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import type { CallOptions } from '../../chain/executor/types.ts';
import { logger } from '../../support/log.ts';
import type { Keystore } from '../keystore/index.ts';
import { NODE_QUERY } from './runtime-calls.ts';

const log = logger('rpc');
const NO_SEED = scale.option(scale.bytes).encode(undefined);

const KeysWithProof = scale.struct({ keys: scale.bytes, proof: scale.bytes });

export function keysBackend(keystore: Keystore, chain: Chain): KeysBackend {
  const offchain: CallOptions['offchain'] = {
    generateKey: (type, _suri, scheme) => keystore.generate(type, undefined, scheme),
  };
  const call = (name: string, input: Uint8Array) =>
    chain.call(chain.best.hash, `SessionKeys_${name}`, input, { ...NODE_QUERY, offchain });

  /** From version 2 of its API, a runtime takes the owner and makes the proof itself. */
  function makesProofs(): boolean {
    return (apiVersion(chain.runtimeVersion(chain.best.hash), 'SessionKeys') ?? 0) >= 2;
  }

  function generate(owner: Uint8Array): { keys: Uint8Array; proof?: Uint8Array } {
    const made = makesProofs()
      ? KeysWithProof.decode(call('generate_session_keys', concatBytes(scale.bytes.encode(owner), NO_SEED)))
      : { keys: scale.bytes.decode(call('generate_session_keys', NO_SEED)) };
    log.info(`Made new session keys ${toHex(made.keys)}`);
    return made;
  }

  function prove(keys: Uint8Array, owner: Uint8Array): Uint8Array {
    const typed = DecodedSessionKeys.decode(call('decode_session_keys', scale.bytes.encode(keys)));
    if (!typed) throw new Error('The runtime cannot read the session keys that it made');
    return concatBytes(...typed.map(([key, type]) => keystore.sign(type, key, ownershipStatement(owner))));
  }

  return {
    insert: (type, suri, publicKey) => keystore.insert(type, suri, publicKey),
    has: (type, publicKey) => keystore.has(type, publicKey),
    rotate: () => generate(new Uint8Array()).keys,
    rotateFor(owner) {
      const { keys, proof = prove(keys, owner) } = generate(owner);
      return { keys, proof };
    },
  };
}
