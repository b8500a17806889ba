import { BabeError } from '../../../consensus/babe/verify.ts';
import { ChainError, type ChainErrorCode } from '../../chain/blocks/errors.ts';
import type { ImportOutcome } from '../../network/sync/importer.ts';

export const IMPORTED: ImportOutcome = { type: 'imported' };

const NOBODYS_FAULT: readonly ChainErrorCode[] = [
  'UnknownParent',
  'StatePruned',
  'ConflictsWithFinality',
  'TooManyForks',
];

/** What the chain's refusal of a block says about its sender. A fault of this node's own is thrown on. */
export function refusal(error: unknown): ImportOutcome {
  if (error instanceof ChainError && error.code === 'BadBlock')
    return { type: 'badBlock', reason: error.message };
  const mayPass =
    (error instanceof ChainError && NOBODYS_FAULT.includes(error.code)) ||
    (error instanceof BabeError && error.code === 'FutureSlot');
  if (mayPass) return { type: 'deferred', reason: error.message };
  throw error;
}
