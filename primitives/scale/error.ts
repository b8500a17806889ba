/** Bytes that are not the canonical encoding of a value, or a value that its type cannot hold. */
export class ScaleError extends Error {
  readonly code = 'SCALE';

  constructor(message: string) {
    super(message);
    // Assigning would fail where `Error.prototype` is frozen.
    Object.defineProperty(this, 'name', { value: 'ScaleError' });
  }
}
