import { keyBytes } from '../../../primitives/bytes.ts';
import { ecdsaRecover, ed25519Verify, sr25519Verify } from '../../../primitives/crypto/index.ts';
import type { SignatureCache } from './signature-cache.ts';
import type { SignatureChecks } from './types.ts';

/** The real checks, which ask the cache first and tell it of each good signature. */
export function cachedChecks(cache: SignatureCache): SignatureChecks {
  const cached =
    (scheme: 'sr25519' | 'ed25519', verify: typeof sr25519Verify): typeof sr25519Verify =>
    (signature, message, publicKey) => {
      if (cache.has(scheme, signature, message, publicKey)) return true;
      const good = verify(signature, message, publicKey);
      if (good) cache.add(scheme, signature, message, publicKey);
      return good;
    };
  return {
    sr25519Verify: cached('sr25519', sr25519Verify),
    ed25519Verify: cached('ed25519', ed25519Verify),
    ecdsaRecover(signature, messageHash) {
      const known = cache.signer('ecdsa', signature, messageHash);
      if (known !== undefined) return keyBytes(known);
      const publicKey = ecdsaRecover(signature, messageHash);
      if (publicKey) cache.add('ecdsa', signature, messageHash, publicKey);
      return publicKey;
    },
  };
}
