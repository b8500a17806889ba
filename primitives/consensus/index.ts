export * from './babe.ts';
export * from './grandpa.ts';
export * from './membership.ts';
export type * from './tools.ts';
