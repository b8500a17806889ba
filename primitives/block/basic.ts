import * as scale from '../scale/index.ts';

export type Hash = Uint8Array;
export const Hash = scale.named('primitive_types::H256', scale.fixedBytes(32));

export type AccountId = Uint8Array;
export const AccountId = scale.named('sp_core::crypto::AccountId32', scale.fixedBytes(32));

export const Balance = scale.alias('Balance', scale.u128);
export const CompactBalance = scale.alias('Balance', scale.compactU128);
export const BlockNumber = scale.alias('BlockNumber', scale.u32);

export type Weight = scale.Infer<typeof Weight>;
export const Weight = scale.named(
  'sp_weights::weight_v2::Weight',
  scale.struct({ refTime: scale.compactU64, proofSize: scale.compactU64 }),
);

export type DispatchClass = scale.Infer<typeof DispatchClass>;
export const DispatchClass = scale.named(
  'frame_support::dispatch::DispatchClass',
  scale.plainEnum(['Normal', 'Operational', 'Mandatory']),
);
