export type KeystoreErrorCode = 'BadKeyType' | 'KeyMismatch' | 'NoSuchKey' | 'DamagedFile' | 'Full';

/** Its message never quotes a secret. */
export class KeystoreError extends Error {
  readonly code: KeystoreErrorCode;

  constructor(code: KeystoreErrorCode, message: string) {
    super(message);
    this.name = 'KeystoreError';
    this.code = code;
  }
}
