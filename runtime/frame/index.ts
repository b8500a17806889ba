// The pallet kit, published as `loam-chain/frame`. docs/pallets.md is its manual.
export {
  AccountId,
  Balance,
  BlockNumber,
  CompactBalance,
  DispatchError,
  DispatchResult,
  Hash,
  LookupSource,
  MultiAddress,
  Weight,
} from '../../primitives/block/index.ts';
export { bytesEqual, compareBytes, concatBytes, utf8Decode, utf8Encode } from '../../primitives/bytes.ts';
export { fromHex, toHex } from '../../primitives/hex.ts';
export * as scale from '../../primitives/scale/index.ts';
export { apiMethod, type RuntimeApi, runtimeApi } from './api.ts';
export { type Call, call, type DispatchInfo, type InherentReader, RuntimeCall } from './call.ts';
export { type Constant, constant, parameter } from './constants.ts';
export { host, transactional, withoutEffect } from './context.ts';
export { type DispatchOutcome, dispatch, dispatchInfo } from './dispatch.ts';
export type { RuntimeEvent } from './events.ts';
export { submitUnsigned, UncheckedExtrinsic } from './extrinsic.ts';
export {
  type Attempt,
  attempt,
  dispatchErrors,
  ensure,
  Failure,
  invariant,
  type PostInfo,
} from './failure.ts';
export { atGenesisPath, genesis, refuseGenesis, withDefault } from './genesis.ts';
export { hashing } from './hashing.ts';
export { type Log, print } from './log.ts';
export {
  type CallFilter,
  ensureNone,
  ensureRoot,
  ensureSigned,
  ensureSignedOrRoot,
  lookup,
  NONE,
  type Origin,
  OriginCaller,
  ROOT,
  signed,
  withFilter,
} from './origin.ts';
export { declarePallet, interfaces, type Mount, type Pallet } from './pallet.ts';
export { RuntimeFreezeReason, RuntimeHoldReason } from './reasons.ts';
export { defineRuntime, type Runtime } from './runtime.ts';
export type { CountedMap } from './storage/counted-map.ts';
export * as hashers from './storage/hashers.ts';
export type { StorageMap } from './storage/map.ts';
export { rawStorage } from './storage/raw.ts';
export { stored } from './storage/stored.ts';
export type { StorageValue } from './storage/value.ts';
export {
  refuseTransaction,
  type SignedExtension,
  type SignedTransaction,
  signedExtension,
  type Transaction,
  type Validity,
} from './transaction.ts';
