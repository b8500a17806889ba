// Clients find these by their paths, and expect these shapes.
import { Balance, DispatchClass, Hash, Weight } from '../../../primitives/block/index.ts';
import * as scale from '../../../primitives/scale/index.ts';

const { bool, named, option, struct, u32, u64, u128 } = scale;

export type AccountData = scale.Infer<typeof AccountData>;
export const AccountData = named(
  'pallet_balances::types::AccountData',
  struct({
    free: Balance,
    reserved: Balance,
    frozen: Balance,
    flags: named('pallet_balances::types::ExtraFlags', u128),
  }),
  { Balance },
);

export type AccountInfo = scale.Infer<typeof AccountInfo>;
export const AccountInfo = named(
  'frame_system::AccountInfo',
  struct({
    nonce: scale.alias('Nonce', u32),
    consumers: u32,
    providers: u32,
    sufficients: u32,
    data: AccountData,
  }),
  { Nonce: u32, AccountData },
);

/** A weight as its time alone, in picoseconds. There are no proofs to limit, so their size is always 0. */
export const Time = scale.mapped(
  Weight,
  ({ refTime }) => refTime,
  (refTime) => ({ refTime, proofSize: 0n }),
);

export const CLASS_KEYS = { Normal: 'normal', Operational: 'operational', Mandatory: 'mandatory' } as const;

export function perClass<T>(each: scale.Codec<T>) {
  const fields = struct({ normal: each, operational: each, mandatory: each });
  return named('frame_support::dispatch::PerDispatchClass', fields, { T: each });
}

const WeightsPerClass = named(
  'frame_system::limits::WeightsPerClass',
  struct({
    baseExtrinsic: Weight,
    maxExtrinsic: option(Weight),
    maxTotal: option(Weight),
    reserved: option(Weight),
  }),
);

export type BlockWeights = scale.Infer<typeof BlockWeights>;
export const BlockWeights = named(
  'frame_system::limits::BlockWeights',
  struct({ baseBlock: Weight, maxBlock: Weight, perClass: perClass(WeightsPerClass) }),
);

export const BlockLength = named('frame_system::limits::BlockLength', struct({ max: perClass(u32) }));
export const DbWeight = named('sp_weights::RuntimeDbWeight', struct({ read: u64, write: u64 }));

const Pays = scale.mapped(
  named('frame_support::dispatch::Pays', scale.plainEnum(['Yes', 'No'])),
  (pays) => pays === 'Yes',
  (pays) => (pays ? 'Yes' : 'No'),
);

export const DispatchEventInfo = named(
  'frame_system::DispatchEventInfo',
  struct({ weight: Time, class: DispatchClass, paysFee: Pays }),
);

export const LastUpgrade = named(
  'frame_system::LastRuntimeUpgradeInfo',
  struct({ specVersion: scale.compactU32, specName: scale.str }),
);

export const UpgradeAuthorization = named(
  'frame_system::CodeUpgradeAuthorization',
  struct({ codeHash: Hash, checkVersion: bool }),
);
