import type { Codec } from '../../../primitives/scale/index.ts';

/** Described as four words, but written in JSON as one integer. */
export const U256_PATH = 'primitive_types::U256';

export function isByte({ type: { def } }: Codec<unknown>): boolean {
  return def.kind === 'primitive' && def.primitive === 'u8';
}

/** The inside of `Compact<()>`, which is written as `()` is. */
export function isUnit({ type: { def } }: Codec<unknown>): boolean {
  return def.kind === 'tuple' && def.items.length === 0;
}

/** The integer inside a compact, such as `u32` for a `Perbill`. */
export function integerOf({ type: { def } }: Codec<unknown>): string {
  if (def.kind === 'primitive') return def.primitive;
  if (def.kind === 'composite' && def.fields[0]) return integerOf(def.fields[0].codec);
  throw new Error('Only integers can be compact');
}
