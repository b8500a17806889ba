import { MAX_SS58_PREFIX } from '../../../primitives/crypto/ss58.ts';
import {
  AccountId,
  apiMethod,
  genesis,
  invariant,
  refuseGenesis,
  runtimeApi,
  scale,
  toHex,
} from '../../frame/index.ts';
import { isAlive } from './accounts.ts';
import { buildGenesisBlock, core } from './block.ts';
import { calls } from './calls.ts';
import { constants, implement, storage } from './pallet.ts';

export {
  decConsumers,
  decProviders,
  incConsumers,
  incProviders,
  isAlive,
  MAX_CONSUMERS,
} from './accounts.ts';
export { addBlockWeight, blockNumber, depositLog, digest, extrinsicIndex } from './block.ts';
export { systemExtensions } from './extensions.ts';
export type { AccountData, AccountInfo } from './types.ts';
export { unboundedCall } from './unbounded-calls.ts';

/** Below these a block could not hold an equivocation report, or the upgrade that would raise them. */
const LEAST_BLOCK_WEIGHT = 100_000_000_000n;
const LEAST_BLOCK_LENGTH = 1024 * 1024;

export const System = implement({
  core,
  calls,
  genesis: genesis({ build: buildGenesisBlock }),
  apis: [
    runtimeApi('AccountNonceApi', 1, {
      accountNonce: apiMethod({
        docs: "The nonce of the account's next transaction, leaving aside those in the pool.",
        args: { account: AccountId },
        returns: scale.u32,
        run: ({ account }) => storage.account.get(account).nonce,
      }),
    }),
  ],
  checkParameters() {
    const { maxBlockWeight, maxBlockLength, blockHashCount, ss58Prefix } = constants;
    if (maxBlockWeight < LEAST_BLOCK_WEIGHT)
      refuseGenesis('maxBlockWeight', `it must be at least ${LEAST_BLOCK_WEIGHT}`);
    if (maxBlockLength < LEAST_BLOCK_LENGTH)
      refuseGenesis('maxBlockLength', `it must be at least ${LEAST_BLOCK_LENGTH}`);
    if (blockHashCount < 1) refuseGenesis('blockHashCount', 'it must be at least 1');
    if (ss58Prefix > MAX_SS58_PREFIX) refuseGenesis('ss58Prefix', `it must be at most ${MAX_SS58_PREFIX}`);
  },
  invariants() {
    for (const [who, account] of storage.account.iter()) {
      invariant(isAlive(account), () => `${toHex(who)} is stored, but nothing provides for it`);
    }
  },
});
