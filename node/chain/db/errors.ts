import { messageOf } from '../../../primitives/errors.ts';

export type DatabaseErrorCode =
  'InUse' | 'ReadOnly' | 'DiskFull' | 'Damaged' | 'NewerFormat' | 'Closed' | 'Io';

/** Goes with any advice that leads to another database, since only the present one knows what was signed. */
export const NEW_KEYS_ADVICE =
  'A validator that gets a new or restored database must also get new session keys, or it may sign twice and be slashed';

/** A fault of the disk or of what is on it. The message is meant for the operator. */
export class DatabaseError extends Error {
  readonly code: DatabaseErrorCode;

  constructor(code: DatabaseErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

export function damaged(folder: string, finding: string): DatabaseError {
  return new DatabaseError(
    'Damaged',
    `The database in ${folder} is damaged: ${finding}. Restore it from a backup, or run "loam purge-chain" and sync again. ${NEW_KEYS_ADVICE}`,
  );
}

export function inUse(folder: string): DatabaseError {
  return new DatabaseError(
    'InUse',
    `The database in ${folder} is already in use. Stop the node that has it open, or give another --base-path. Never run the same session keys on two nodes`,
  );
}

/** LevelDB gives the system's wording and no error number, so both forms are matched. */
const NO_SPACE = /ENOSPC|EDQUOT|EFBIG|No space left|quota exceeded|File too large|not enough space/i;
const NO_WRITING =
  /EROFS|EACCES|EPERM|Read-only file system|Permission denied|not permitted|Access is denied/i;

/** Says what a failure of LevelDB or of the file system means. */
export function explain(folder: string, failure: unknown): DatabaseError {
  if (failure instanceof DatabaseError) return failure;
  const cause = failure instanceof Error && failure.cause instanceof Error ? failure.cause : failure;
  const code = cause instanceof Error && 'code' in cause ? cause.code : undefined;
  const detail = messageOf(cause);
  // The folder's own name must not pass for a cause.
  const reason = detail.replaceAll(folder, '');
  if (NO_SPACE.test(reason)) {
    return new DatabaseError(
      'DiskFull',
      `The disk that holds ${folder} is full. Free some space and start again: the stored blocks are unharmed`,
    );
  }
  if (NO_WRITING.test(reason)) {
    return new DatabaseError(
      'ReadOnly',
      `Cannot write to ${folder}: it is read-only for this user. Make it writable, or give another --base-path. ${NEW_KEYS_ADVICE}`,
    );
  }
  if (code === 'LEVEL_LOCKED') return inUse(folder);
  if (code === 'LEVEL_CORRUPTION' || /^IO error.*(No such file|Invalid argument)/.test(reason)) {
    return damaged(folder, detail);
  }
  return new DatabaseError('Io', `Cannot use the database in ${folder}: ${detail}`);
}
