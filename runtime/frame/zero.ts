import * as scale from '../../primitives/scale/index.ts';

class EndlessZeros extends scale.Reader {
  override u8(): number {
    return 0;
  }

  override bytes(length: number): Uint8Array {
    return new Uint8Array(length);
  }
}

/** A type's own default: zero, empty, absent, or the variant at index 0. */
export function zeroOf<T>(codec: scale.Codec<T>): T {
  return codec.read(new EndlessZeros(new Uint8Array(0)));
}
