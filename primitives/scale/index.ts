// Strict SCALE: each value has one encoding, and any other bytes are refused.
export { type Codec, type CodecParts, custom, type Infer } from './codec.ts';
export * from './collections.ts';
export { ScaleError } from './error.ts';
export * from './products.ts';
export { Reader } from './reader.ts';
export * from './scalars.ts';
export type * from './type-info.ts';
export * from './variants.ts';
export * from './wrappers.ts';
export { Writer } from './writer.ts';
