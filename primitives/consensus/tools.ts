export type Verify = (signature: Uint8Array, message: Uint8Array, publicKey: Uint8Array) => boolean;

/** Handed in, because the runtime has these from its host and the node from its libraries. */
export interface SignatureTools {
  /** BLAKE2b-256. */
  readonly hash: (data: Uint8Array) => Uint8Array;
  readonly verify: Verify;
}
