// What a dev node asks of the DevControls pallet, as inherent data.
import { AccountId } from './block/index.ts';
import * as scale from './scale/index.ts';

/** Holds a `DevControl`. */
export const DEV_INHERENT = 'devctrl0';

export type DevOrigin = scale.Infer<typeof DevOrigin>;
export const DevOrigin = scale.named(
  'pallet_dev_controls::DevOrigin',
  scale.variant({ Root: scale.unit, Signed: AccountId }),
);

/** A key and its new value, or nothing to remove it. */
export type StorageEdit = scale.Infer<typeof StorageEdit>;
export const StorageEdit = scale.tuple(scale.bytes, scale.option(scale.bytes));

/** The prefixes are cleared first. */
export type StorageEdits = scale.Infer<typeof StorageEdits>;
export const StorageEdits = scale.struct({
  removePrefixes: scale.vec(scale.bytes),
  items: scale.vec(StorageEdit),
});

export type DevControl = scale.Infer<typeof DevControl>;
export const DevControl = scale.variant({
  SetStorage: StorageEdits,
  Dispatch: scale.struct({ origin: DevOrigin, call: scale.bytes }),
  Offend: scale.struct({ validator: AccountId, perbill: scale.u32 }),
});
