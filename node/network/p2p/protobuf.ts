// The part of the protobuf wire format that sync/2 uses: varints and length-delimited fields.

import { joinBytes } from '../../../primitives/bytes.ts';
import { PeerError } from './errors.ts';
import { varint } from './frames.ts';

export type Field = readonly [number: number, value: number | Uint8Array];

const VARINT = 0;
const FIXED_64 = 1;
const DELIMITED = 2;
const FIXED_32 = 5;
const MAX_VARINT_BYTES = 10;

export function encodeFields(fields: readonly Field[]): Uint8Array {
  return joinBytes(
    fields.flatMap(([number, value]) =>
      typeof value === 'number'
        ? [varint(number * 8 + VARINT), varint(value)]
        : [varint(number * 8 + DELIMITED), varint(value.length), value],
    ),
  );
}

/** Lazy, so that a caller can stop at a limit. Byte fields are views into `bytes`. */
export function* decodeFields(bytes: Uint8Array): Generator<Field> {
  let at = 0;
  const readVarint = (): number => {
    let value = 0;
    for (let index = 0; index < MAX_VARINT_BYTES; index++) {
      const byte = bytes[at++];
      if (byte === undefined) break;
      value += (byte & 0x7f) * 0x80 ** index;
      if (byte < 0x80) return value;
    }
    throw new PeerError('BadMessage', 'a protobuf varint does not end');
  };
  const take = (length: number): Uint8Array => {
    if (length > bytes.length - at) throw new PeerError('BadMessage', 'a protobuf field is cut short');
    at += length;
    return bytes.subarray(at - length, at);
  };
  while (at < bytes.length) {
    const tag = readVarint();
    const number = Math.floor(tag / 8);
    const wireType = tag % 8;
    if (wireType === VARINT) yield [number, readVarint()];
    else if (wireType === DELIMITED) yield [number, take(readVarint())];
    else if (wireType === FIXED_64) take(8);
    else if (wireType === FIXED_32) take(4);
    else throw new PeerError('BadMessage', `protobuf wire type ${wireType} is unknown`);
  }
}

export function bytesOf([number, value]: Field): Uint8Array {
  if (typeof value === 'number') throw new PeerError('BadMessage', `protobuf field ${number} is not bytes`);
  return value;
}

export function numberOf([number, value]: Field): number {
  if (typeof value !== 'number')
    throw new PeerError('BadMessage', `protobuf field ${number} is not a number`);
  return value;
}
