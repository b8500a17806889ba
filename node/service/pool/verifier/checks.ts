// Signature checks, and the form in which a batch of them crosses to a worker.
import { verifySignature } from '../../../../primitives/crypto/index.ts';
import * as scale from '../../../../primitives/scale/index.ts';

export type SignatureCheck = scale.Infer<typeof SignatureCheck>;
const SignatureCheck = scale.struct({
  scheme: scale.plainEnum(['sr25519', 'ed25519']),
  signature: scale.bytes,
  message: scale.bytes,
  publicKey: scale.bytes,
});

/** One buffer is far cheaper to post than an object a check. */
export const SignatureChecks = scale.vec(SignatureCheck);

export function runChecks(checks: readonly SignatureCheck[]): boolean[] {
  return checks.map(({ scheme, signature, message, publicKey }) =>
    verifySignature(scheme, signature, message, publicKey),
  );
}
