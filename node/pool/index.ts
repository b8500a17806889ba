export { TransactionPool } from './pool.ts';
export * from './types.ts';
