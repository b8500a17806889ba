import { type KeyPair, pairFromSuri } from '../../../primitives/crypto/index.ts';
import { once } from '../../../primitives/crypto/load.ts';

/**
 * On a Wasm dev chain, the key that seals for every validator whose own key the node lacks. The block still
 * names the real author, who so earns its points, and no election can take the chain away from the node.
 */
export const standInPair = once((): KeyPair => pairFromSuri('sr25519', '//Alice'));
