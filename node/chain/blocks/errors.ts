export type ChainErrorCode =
  | 'UnknownBlock'
  | 'UnknownParent'
  | 'StatePruned'
  | 'BodyPruned'
  /** The block can never be valid: its sender is at fault. */
  | 'BadBlock'
  /** The block, or the step asked for, is not on a chain through the last finalized block. */
  | 'ConflictsWithFinality'
  | 'TooManyForks'
  /** The folder holds no chain, and no genesis was given. */
  | 'NoChain'
  | 'GenesisMismatch'
  | 'PruningMismatch';

export class ChainError extends Error {
  readonly code: ChainErrorCode;

  constructor(code: ChainErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
