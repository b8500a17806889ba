import { toHex } from '../../../primitives/hex.ts';
import * as scale from '../../../primitives/scale/index.ts';
import type { KeysBackend } from '../../../rpc/backend.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import { logger } from '../../support/log.ts';
import type { Keystore } from '../keystore/index.ts';
import { NODE_QUERY } from './runtime-calls.ts';

const log = logger('rpc');
const NO_SEED = scale.option(scale.bytes).encode(undefined);

export function keysBackend(keystore: Keystore, chain: Chain): KeysBackend {
  return {
    insert: (type, suri, publicKey) => keystore.insert(type, suri, publicKey),
    has: (type, publicKey) => keystore.has(type, publicKey),
    rotate() {
      const offchain = { generateKey: (type: string) => keystore.generate(type) };
      const output = chain.call(chain.best.hash, 'SessionKeys_generate_session_keys', NO_SEED, {
        ...NODE_QUERY,
        offchain,
      });
      const keys = scale.bytes.decode(output);
      log.info(`Made new session keys ${toHex(keys)}`);
      return keys;
    },
  };
}
