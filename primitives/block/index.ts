export * from './basic.ts';
export * from './dispatch-error.ts';
export * from './era.ts';
export * from './extrinsic.ts';
export * from './header.ts';
export * from './inherents.ts';
export * from './runtime-version.ts';
export * from './validity.ts';
