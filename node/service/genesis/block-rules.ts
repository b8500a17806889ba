// A chain spec's `badBlocks` and `forkBlocks`, by which operators keep their nodes off a fork.
import type { ChainInfo } from '../../../chain-spec/types.ts';
import { bytesEqual, bytesKey } from '../../../primitives/bytes.ts';
import { toHex } from '../../../primitives/hex.ts';
import { ChainError } from '../../chain/blocks/errors.ts';
import type { BlockVerifier } from '../../chain/blocks/types.ts';

export function blockRules({ badBlocks = [], forkBlocks = [] }: ChainInfo): BlockVerifier {
  const bad = new Set(badBlocks.map(bytesKey));
  const required = new Map(forkBlocks);
  return ({ number, hash }) => {
    const expected = required.get(number);
    if (expected && !bytesEqual(expected, hash)) {
      const rule = `the chain spec's forkBlocks require ${toHex(expected)}`;
      throw new ChainError('BadBlock', `Block #${number} is ${toHex(hash)}, and ${rule}`);
    }
    if (bad.has(bytesKey(hash)))
      throw new ChainError(
        'BadBlock',
        `Block #${number} (${toHex(hash)}) is among the chain spec's badBlocks`,
      );
    return undefined;
  };
}
