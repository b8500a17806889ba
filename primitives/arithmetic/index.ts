// `loam-chain/arithmetic`: the exact integer and fixed-point maths of the runtime. See docs/arithmetic.md.
export { NormalizeError, normalize } from './normalize.ts';
export { Perbill, Percent, Permill, Perquintill, type PerThing, PerU16 } from './per-thing.ts';
export { divRounded, type Rounding } from './rounding.ts';
export {
  compareFractions,
  max,
  min,
  mulDiv,
  saturatingSub,
  U8,
  U16,
  U32,
  U64,
  U128,
  U256,
  type Unsigned,
} from './unsigned.ts';
