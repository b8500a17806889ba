// What pallets ask of each other. A pallet names these in its `needs`; the runtime supplies them.
export type * from './authorship.ts';
export type * from './currency.ts';
export type * from './feed.ts';
export type * from './offences.ts';
export type * from './pools.ts';
export type * from './session.ts';
export type * from './staking.ts';
export type * from './time.ts';
