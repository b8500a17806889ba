export { followChain } from './follow.ts';
export { TransactionPool } from './pool.ts';
export * from './types.ts';
export { runtimeValidator } from './validator.ts';
