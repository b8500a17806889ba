import { bytesKey, keyBytes } from '../bytes.ts';
import * as scale from '../scale/index.ts';

/** Holds a u64 of Unix milliseconds. */
export const TIMESTAMP_INHERENT = 'timstap0';
/** Holds the u64 slot. */
export const BABE_INHERENT = 'babeslot';

/** Eight ASCII characters. */
const InherentId = scale.mapped(scale.fixedBytes(8), bytesKey, keyBytes);

/** What the node tells the runtime when a block is made or checked: `{ data: [[id, bytes], ...] }`. */
export type InherentData = scale.Infer<typeof InherentData>;
export const InherentData = scale.named(
  'sp_inherents::InherentData',
  scale.struct({ data: scale.btreeMap(InherentId, scale.bytes, (a, b) => Number(a > b) - Number(a < b)) }),
);

export type CheckInherentsResult = scale.Infer<typeof CheckInherentsResult>;
export const CheckInherentsResult = scale.named(
  'sp_inherents::CheckInherentsResult',
  scale.struct({ okay: scale.bool, fatalError: scale.bool, errors: InherentData }),
);
