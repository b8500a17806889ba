// Version 4 extrinsics as the runtime reads them, with its own calls and signed extensions.
import {
  EXTRINSIC_VERSION,
  LookupSource,
  MultiSignature,
  readExtrinsicStart,
  SIGNED_FLAG,
} from '../../primitives/block/index.ts';
import * as scale from '../../primitives/scale/index.ts';
import { RuntimeCall } from './call.ts';
import { context } from './context.ts';
import { describedOnly } from './outer-enums.ts';

export interface UncheckedExtrinsic {
  readonly signed:
    | {
        readonly address: LookupSource;
        readonly signature: MultiSignature;
        /** One for each of the runtime's signed extensions. */
        readonly extras: readonly unknown[];
      }
    | undefined;
  readonly call: RuntimeCall;
}

export interface ParsedExtrinsic extends UncheckedExtrinsic {
  /** With the length prefix. */
  readonly bytes: Uint8Array;
  /** Where in `bytes` the extras and the call begin. */
  readonly extrasAt: number;
  readonly callAt: number;
}

export function parseExtrinsic(bytes: Uint8Array): ParsedExtrinsic {
  const reader = new scale.Reader(bytes);
  const isSigned = readExtrinsicStart(reader);
  let signed: UncheckedExtrinsic['signed'];
  let extrasAt = reader.offset;
  if (isSigned) {
    const address = LookupSource.read(reader);
    const signature = MultiSignature.read(reader);
    extrasAt = reader.offset;
    signed = {
      address,
      signature,
      extras: context().runtime.extensions.map(({ extra }) => extra.read(reader)),
    };
  }
  const callAt = reader.offset;
  const call = RuntimeCall.read(reader);
  reader.expectEnd();
  return { signed, call, bytes, extrasAt, callAt };
}

function encodeBody({ signed, call }: UncheckedExtrinsic): Uint8Array {
  const writer = new scale.Writer(64);
  writer.u8(signed ? SIGNED_FLAG | EXTRINSIC_VERSION : EXTRINSIC_VERSION);
  if (signed) {
    LookupSource.write(writer, signed.address);
    MultiSignature.write(writer, signed.signature);
    for (const [i, { extra }] of context().runtime.extensions.entries())
      extra.write(writer, signed.extras[i]);
  }
  RuntimeCall.write(writer, call);
  return writer.finish();
}

/** The tuple of what the running runtime's extensions send. */
export const Extras = describedOnly(() => ({
  def: {
    kind: 'tuple',
    get items() {
      return context().runtime.extensions.map(({ extra }) => extra);
    },
  },
}));

const extrinsicType = (): scale.TypeInfo => ({
  path: 'sp_runtime::generic::unchecked_extrinsic::UncheckedExtrinsic',
  params: { Address: LookupSource, Call: RuntimeCall, Signature: MultiSignature, Extra: Extras },
  def: { kind: 'composite', fields: [{ codec: scale.bytes }] },
});

/** An extrinsic that is left as its bytes, which carry their own length. It is read as a view, not a copy. */
export const ExtrinsicBytes = scale.custom<Uint8Array>({
  type: extrinsicType,
  write: (writer, bytes) => writer.bytes(bytes),
  read(reader) {
    const start = reader.offset;
    const end = reader.compactU32() + reader.offset;
    if (end > reader.input.length) {
      throw new scale.ScaleError(
        `The extrinsic says it has ${end - reader.offset} bytes, but has ${reader.remaining}`,
      );
    }
    reader.offset = end;
    return reader.input.subarray(start, end);
  },
});

export const UncheckedExtrinsic = scale.mapped<Uint8Array, UncheckedExtrinsic>(
  ExtrinsicBytes,
  parseExtrinsic,
  (extrinsic) => scale.bytes.encode(encodeBody(extrinsic)),
);

/** Hands an unsigned call to the node's pool. Only a runtime API may, never a block. */
export function submitUnsigned(call: RuntimeCall): boolean {
  return context().host.submitTransaction(UncheckedExtrinsic.encode({ signed: undefined, call }));
}
