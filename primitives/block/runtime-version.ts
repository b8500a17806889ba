import * as scale from '../scale/index.ts';

export type RuntimeVersion = scale.Infer<typeof RuntimeVersion>;
export const RuntimeVersion = scale.named(
  'sp_version::RuntimeVersion',
  scale.struct({
    specName: scale.str,
    implName: scale.str,
    authoringVersion: scale.u32,
    specVersion: scale.u32,
    implVersion: scale.u32,
    /** Each API's id, the 8-byte BLAKE2b of its name, and its version. */
    apis: scale.vec(scale.tuple(scale.fixedBytes(8), scale.u32)),
    transactionVersion: scale.u32,
    systemVersion: scale.u8,
  }),
);
