// Reading values that a runtime made, without running any of its code on the node's behalf.
import { isNativeError, isProxy } from 'node:util/types';

const MAX_TEXT_LENGTH = 16_384;
const typedArrayGetter = (key: PropertyKey) =>
  Object.getOwnPropertyDescriptor(Object.getPrototypeOf(Uint8Array.prototype), key)?.get;
const readLength = typedArrayGetter('length');
const readType = typedArrayGetter(Symbol.toStringTag);
const scratch = new Uint8Array(4096);

/** A mistake of the runtime's that every node sees alike, so the runtime may catch it. */
export class Misuse extends Error {}

/** The true length, whatever properties the array has been given. */
export function lengthOf(bytes: Uint8Array): number {
  return readLength?.call(bytes);
}

/** As `util.types.isUint8Array`, without the call into C++. */
function isUint8Array(value: unknown): value is Uint8Array {
  return readType?.call(value) === 'Uint8Array';
}

/** Use the result only through `lengthOf` and as the source of a copy. */
export function guestBytes(value: unknown): Uint8Array {
  if (!isUint8Array(value)) throw new Misuse('The host takes bytes as a Uint8Array');
  // An array whose buffer was detached or shrunk has no bytes, and cannot be copied.
  return lengthOf(value) === 0 ? new Uint8Array(0) : value;
}

export function copyFromGuest(value: unknown): Uint8Array {
  return new Uint8Array(guestBytes(value));
}

/** A copy that lasts only until the next one, and needs no buffer of its own. */
export function borrowFromGuest(value: unknown): Uint8Array {
  const bytes = guestBytes(value);
  const length = lengthOf(bytes);
  if (length > scratch.length) return new Uint8Array(bytes);
  scratch.set(bytes);
  return scratch.subarray(0, length);
}

export function copyListFromGuest(list: unknown): Uint8Array[] {
  if (isProxy(list) || !Array.isArray(list)) throw new Misuse('The host takes a list as an array');
  const copies: Uint8Array[] = [];
  for (let i = 0; i < list.length; i++)
    copies.push(copyFromGuest(Object.getOwnPropertyDescriptor(list, i)?.value));
  return copies;
}

export function guestText(value: unknown): string {
  if (typeof value !== 'string') throw new Misuse('The host takes text as a string');
  return value.length > MAX_TEXT_LENGTH ? `${value.slice(0, MAX_TEXT_LENGTH)}...` : value;
}

/** This may run a getter, as loading a bundle runs its code anyway. */
export function property(owner: unknown, name: string): unknown {
  return Object(owner) === owner ? Reflect.get(Object(owner), name) : undefined;
}

/** Getters may run here, so call this while the runtime's call is still open. */
export function describeThrown(thrown: unknown): { message: string; stack: string | undefined } {
  try {
    if (!isNativeError(thrown) && !(thrown instanceof Error))
      return { message: guestText(String(thrown)), stack: undefined };
    return { message: guestText(String(thrown.message)), stack: guestText(String(thrown.stack)) };
  } catch {
    return { message: 'It threw a value that cannot be shown', stack: undefined };
  }
}
