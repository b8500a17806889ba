// Version 4 extrinsics. Outside the runtime an extrinsic is its bytes, length prefix included.
import { concatBytes } from '../bytes.ts';
import * as scale from '../scale/index.ts';
import { AccountId, type Hash } from './basic.ts';
import { Era } from './era.ts';
import { Header } from './header.ts';

export const EXTRINSIC_VERSION = 4;
export const SIGNED_FLAG = 0x80;

/** A longer payload is hashed before it is signed. */
const LONGEST_PLAIN_PAYLOAD = 256;

const multiAddress = (Index: scale.Codec<number>, AccountIndex: scale.Codec<unknown>) =>
  scale.named(
    'sp_runtime::multiaddress::MultiAddress',
    scale.variant({
      Id: AccountId,
      Index,
      Raw: scale.bytes,
      Address32: scale.fixedBytes(32),
      Address20: scale.fixedBytes(20),
    }),
    { AccountId, AccountIndex },
  );

/** `Compact<()>`, which takes no bytes. Its value is a number so that any `MultiAddress` is a `LookupSource`. */
const NoIndex = scale.custom<number>({
  type: () => ({ def: { kind: 'compact', inner: scale.unit } }),
  write: () => {},
  read: () => 0,
});

/**
 * How signers and calls name an account: a `MultiAddress` whose `Index` is empty, as on Polkadot. polkadot-api
 * knows the type only by that very shape.
 */
export type LookupSource = scale.Infer<typeof LookupSource>;
export const LookupSource = multiAddress(NoIndex, scale.unit);

/** With a number in its `Index`, for a pallet that keeps account indices of its own. */
export type MultiAddress = scale.Infer<typeof MultiAddress>;
export const MultiAddress = multiAddress(scale.compactU32, scale.u32);

export type MultiSignature = scale.Infer<typeof MultiSignature>;
export const MultiSignature = scale.named(
  'sp_runtime::MultiSignature',
  scale.variant({
    Ed25519: scale.fixedBytes(64),
    Sr25519: scale.fixedBytes(64),
    Ecdsa: scale.fixedBytes(65),
  }),
);

/** An extrinsic's whole bytes, which carry their own length. */
export const OpaqueExtrinsic = scale.custom<Uint8Array>({
  type: () => scale.bytes.type,
  write: (writer, extrinsic) => writer.bytes(extrinsic),
  read: (reader) => {
    const start = reader.offset;
    const length = reader.compactU32() + reader.offset - start;
    reader.offset = start;
    return reader.bytes(length);
  },
});

export const Body = scale.vec(OpaqueExtrinsic);

export type Block = scale.Infer<typeof Block>;
export const Block = scale.named(
  'sp_runtime::generic::block::Block',
  scale.struct({ header: Header, extrinsics: Body }),
);

/** Who signed, and what Loam's signed extensions send. */
export type ExtrinsicSignature = scale.Infer<typeof ExtrinsicSignature>;
const ExtrinsicSignature = scale.struct({
  address: LookupSource,
  signature: MultiSignature,
  era: Era,
  nonce: scale.compactU32,
  tip: scale.compactU128,
});

export interface Extrinsic {
  readonly signed: ExtrinsicSignature | undefined;
  /** Pallet index, call index and arguments. */
  readonly call: Uint8Array;
}

/** Checks the length and the version with which a whole extrinsic begins. Gives whether it is signed. */
export function readExtrinsicStart(reader: scale.Reader): boolean {
  const length = reader.compactU32();
  if (length !== reader.remaining) {
    throw new scale.ScaleError(`The extrinsic says it has ${length} bytes, but has ${reader.remaining}`);
  }
  const first = reader.u8();
  // The top two bits give the kind: bare, signed or, from version 5, general.
  const version = first & 0b0011_1111;
  if (version !== EXTRINSIC_VERSION) {
    throw new scale.ScaleError(`Extrinsic version ${version} is not supported, only 4`);
  }
  if ((first & ~SIGNED_FLAG) !== version) {
    throw new scale.ScaleError(
      'An extrinsic of version 4 is signed or bare, and this one says it is neither',
    );
  }
  return (first & SIGNED_FLAG) !== 0;
}

export function decodeExtrinsic(bytes: Uint8Array): Extrinsic {
  const reader = new scale.Reader(bytes);
  const signed = readExtrinsicStart(reader) ? ExtrinsicSignature.read(reader) : undefined;
  return { signed, call: reader.bytes(reader.remaining) };
}

export function encodeExtrinsic({ signed, call }: Extrinsic): Uint8Array {
  const preamble = signed
    ? [Uint8Array.of(SIGNED_FLAG | EXTRINSIC_VERSION), ExtrinsicSignature.encode(signed)]
    : [Uint8Array.of(EXTRINSIC_VERSION)];
  return scale.bytes.encode(concatBytes(...preamble, call));
}

/** What is signed beside the call: first what is sent, then what both sides know. */
export type SigningContext = scale.Infer<typeof SigningContext>;
const SigningContext = scale.struct({
  era: Era,
  nonce: scale.compactU32,
  tip: scale.compactU128,
  specVersion: scale.u32,
  transactionVersion: scale.u32,
  genesisHash: scale.fixedBytes(32),
  birthHash: scale.fixedBytes(32),
});

type Hasher = (data: Uint8Array) => Hash;

export function payloadToMessage(payload: Uint8Array, blake2_256: Hasher): Uint8Array {
  return payload.length > LONGEST_PLAIN_PAYLOAD ? blake2_256(payload) : payload;
}

/** The bytes that a sender's key signs. */
export function signingMessage(call: Uint8Array, context: SigningContext, blake2_256: Hasher): Uint8Array {
  return payloadToMessage(concatBytes(call, SigningContext.encode(context)), blake2_256);
}
