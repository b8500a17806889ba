// Host functions for signatures and keys. Version 1 of several is lenient in ways that early blocks rely on.
import { bytesEqual, bytesKey, concatBytes } from '../../../../../primitives/bytes.ts';
import { ecdsaPoint } from '../../../../../primitives/crypto/ecdsa.ts';
import { sr25519VerifyPreAudit } from '../../../../../primitives/crypto/sr25519-pre-audit.ts';
import { SIGNATURE_SCHEMES, type SignatureScheme } from '../../../../../primitives/crypto/types.ts';
import { blake2_256 } from '../../../../../primitives/hash.ts';
import { fromHex, toHex } from '../../../../../primitives/hex.ts';
import * as scale from '../../../../../primitives/scale/index.ts';
import type { SignatureChecks } from '../../types.ts';
import { Trap } from '../engine.ts';
import {
  action,
  type Call,
  decoded,
  giving,
  type HostFunction,
  type HostFunctions,
  I32,
  I64,
  offered,
} from './define.ts';

const SECP256K1_ORDER = 0xffff_ffff_ffff_ffff_ffff_ffff_ffff_fffe_baae_dce6_af48_a03b_bfd2_5e8c_d036_4141n;
const RECOVERY_ERRORS = { outOfRange: 0, badRecoveryId: 1, noKey: 2 } as const;
const MaybeSuri = scale.option(scale.str);

type Verify = (call: Call, signature: number, message: bigint, key: number) => boolean;

function check<Name extends keyof SignatureChecks>(
  { options, services }: Call,
  name: Name,
): SignatureChecks[Name] {
  return options.signatures?.[name] ?? services.signatures[name];
}

const verifyWith =
  (name: 'sr25519Verify' | 'ed25519Verify'): Verify =>
  (call, signature, message, key) =>
    check(call, name)(call.heap.copyAt(signature, 64), call.heap.copy(message), call.heap.copyAt(key, 32));

const sr25519OfAnyAge: Verify = (call, signature, message, key) => {
  const { heap } = call;
  return (
    sr25519VerifyPreAudit(heap.viewAt(signature, 64), heap.view(message), heap.viewAt(key, 32)) ||
    verifyWith('sr25519Verify')(call, signature, message, key)
  );
};

function scalarsOf(signature: Uint8Array): bigint[] {
  return [signature.subarray(0, 32), signature.subarray(32, 64)].map((half) => BigInt(toHex(half)));
}

function reduced(signature: Uint8Array): Uint8Array {
  const halves = scalarsOf(signature).map((value) =>
    fromHex(`0x${(value % SECP256K1_ORDER).toString(16).padStart(64, '0')}`),
  );
  return concatBytes(...halves, signature.subarray(64));
}

function isSigner(call: Call, signature: Uint8Array, hash: Uint8Array, key: number): boolean {
  // Unlike recovery, this does not take Ethereum's ids of 27 and up.
  const signer = (signature[64] ?? 0) <= 3 && check(call, 'ecdsaRecover')(signature, hash);
  return !!signer && bytesEqual(signer, call.heap.viewAt(key, 33));
}

const verifyEcdsa =
  (normalize: (signature: Uint8Array) => Uint8Array): Verify =>
  (call, signature, message, key) =>
    isSigner(call, normalize(call.heap.copyAt(signature, 65)), blake2_256(call.heap.view(message)), key);

const asIs = (bytes: Uint8Array) => bytes;

function recoveredKey(call: Call, signature: Uint8Array, hash: Uint8Array): Uint8Array | number {
  const id = signature[64] ?? 0;
  if ((id >= 27 ? id - 27 : id) > 3) return RECOVERY_ERRORS.badRecoveryId;
  if (scalarsOf(signature).some((value) => value >= SECP256K1_ORDER)) return RECOVERY_ERRORS.outOfRange;
  return check(call, 'ecdsaRecover')(signature, hash) ?? RECOVERY_ERRORS.noKey;
}

function recovery(normalize: typeof asIs, format: typeof asIs): HostFunction {
  return giving([I32, I32], I64, (call, signature, hash) => {
    const { heap } = call;
    const key = recoveredKey(call, normalize(heap.copyAt(signature, 65)), heap.copyAt(hash, 32));
    return typeof key === 'number'
      ? heap.answer(Uint8Array.of(1, key))
      : heap.answer(Uint8Array.of(0), format(key));
  });
}

function verification(verify: Verify): HostFunction {
  return giving([I32, I64, I32], I32, (...args) => Number(verify(...args)));
}

/** A batch is checked as it comes. Within one, only its end gives the verdict. */
function batched(verify: Verify): HostFunction {
  return verification((call, ...args) => {
    const holds = verify(call, ...args);
    if (call.batchHolds === undefined) return holds;
    call.batchHolds &&= holds;
    return true;
  });
}

function keyFunctions(scheme: SignatureScheme): HostFunctions {
  return {
    [`crypto_${scheme}_generate_1`]: giving([I32, I64], I32, (call, keyType, suri) => {
      const { heap } = call;
      const generate = offered(call, 'generateKey');
      return heap.place(generate(bytesKey(heap.viewAt(keyType, 4)), decoded(heap, suri, MaybeSuri), scheme));
    }),
    // An empty list: offchain workers get no key to sign with.
    [`crypto_${scheme}_public_keys_1`]: giving([I32], I64, ({ heap }) => heap.answer(Uint8Array.of(0))),
  };
}

export const cryptoFunctions = (): HostFunctions => ({
  crypto_ed25519_verify_1: verification(verifyWith('ed25519Verify')),
  crypto_sr25519_verify_1: verification(sr25519OfAnyAge),
  crypto_sr25519_verify_2: verification(verifyWith('sr25519Verify')),
  crypto_ecdsa_verify_1: verification(verifyEcdsa(reduced)),
  crypto_ecdsa_verify_2: verification(verifyEcdsa(asIs)),
  crypto_ecdsa_verify_prehashed_1: giving([I32, I32, I32], I32, (call, signature, hash, key) =>
    Number(isSigner(call, call.heap.copyAt(signature, 65), call.heap.copyAt(hash, 32), key)),
  ),
  crypto_secp256k1_ecdsa_recover_1: recovery(reduced, ecdsaPoint),
  crypto_secp256k1_ecdsa_recover_2: recovery(asIs, ecdsaPoint),
  crypto_secp256k1_ecdsa_recover_compressed_1: recovery(reduced, asIs),
  crypto_secp256k1_ecdsa_recover_compressed_2: recovery(asIs, asIs),

  crypto_start_batch_verify_1: action([], (call) => {
    if (call.batchHolds !== undefined) throw new Trap('it began a batch of signatures within another');
    call.batchHolds = true;
  }),
  crypto_finish_batch_verify_1: giving([], I32, (call) => {
    const { batchHolds } = call;
    if (batchHolds === undefined) throw new Trap('it ended a batch of signatures that it had not begun');
    call.batchHolds = undefined;
    return Number(batchHolds);
  }),
  crypto_ed25519_batch_verify_1: batched(verifyWith('ed25519Verify')),
  crypto_sr25519_batch_verify_1: batched(verifyWith('sr25519Verify')),
  crypto_ecdsa_batch_verify_1: batched(verifyEcdsa(asIs)),

  ...Object.fromEntries(SIGNATURE_SCHEMES.flatMap((scheme) => Object.entries(keyFunctions(scheme)))),
});
