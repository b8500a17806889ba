// Runs pallets in memory, with no node. Published as `loam-chain/frame/testing`.
import { utf8Encode } from '../../../primitives/bytes.ts';
import { blake2_256 } from '../../../primitives/hash.ts';

export { type Authoring, type TestChain, type TestChainOptions, testChain } from './test-chain.ts';

/** An account made from a name. Nobody has its key, which `TestChain.call` does not need. */
export function testAccount(name: string): Uint8Array {
  return blake2_256(utf8Encode(name));
}
