// Hex for a stored number has two readings. As the item's encoded bytes it is little-endian, and that is what
// `dev_setStorage` takes it for; polkadot-js writes large numbers in big-endian hex of the very same length.
// The wrong reading of an everyday number is a far longer or a less round one, which is how they are told apart.
import { bytesEqual } from '../../../primitives/bytes.ts';
import { toHex } from '../../../primitives/hex.ts';

/** A reading that is a multiple of this is not so by chance. */
const ROUND = 10n ** 9n;
const FAR_SHORTER_BITS = 16n;

export interface Readings {
  readonly asBytes: bigint;
  readonly asNumber: bigint;
}

/** Both readings, if the one as a number is the likelier. `stored` is what the item holds now. */
export function likelyMisread(
  bytes: Uint8Array,
  signed: boolean,
  stored: Uint8Array | undefined,
): Readings | undefined {
  const read = (bigEndian: Uint8Array) =>
    (signed ? BigInt.asIntN : BigInt.asUintN)(8 * bytes.length, BigInt(toHex(bigEndian)));
  const reversed = bytes.toReversed();
  const readings = { asBytes: read(reversed), asNumber: read(bytes) };
  const { asBytes, asNumber } = readings;
  if (asBytes === asNumber) return undefined;
  if (stored && bytesEqual(stored, reversed)) return readings;
  if (asBytes % ROUND === 0n) return undefined;
  const size = (value: bigint) => (value < 0n ? -value : value);
  return asNumber % ROUND === 0n || size(asNumber) << FAR_SHORTER_BITS <= size(asBytes)
    ? readings
    : undefined;
}
