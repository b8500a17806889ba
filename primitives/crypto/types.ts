export const SIGNATURE_SCHEMES = ['sr25519', 'ed25519', 'ecdsa'] as const;
export type SignatureScheme = (typeof SIGNATURE_SCHEMES)[number];

/** The secret lives only inside `sign`, so logging or serialising a pair cannot reveal it. */
export interface KeyPair {
  readonly scheme: SignatureScheme;
  /** 32 bytes, or 33 for ecdsa. */
  readonly publicKey: Uint8Array;
  /** The public key itself, or its hash for ecdsa. */
  readonly accountId: Uint8Array;
  sign(message: Uint8Array): Uint8Array;
}

export interface Junction {
  readonly hard: boolean;
  readonly chainCode: Uint8Array;
}

export type KeyErrorCode = 'InvalidFormat' | 'InvalidPhrase' | 'InvalidSeed' | 'SoftJunction';

/** Its message never quotes the secret. */
export class KeyError extends Error {
  readonly code: KeyErrorCode;

  constructor(code: KeyErrorCode, message: string) {
    super(message);
    this.name = 'KeyError';
    this.code = code;
  }
}
