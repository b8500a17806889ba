// The value under `:code` is a runtime bundle and then a trailer with the chain's parameters, so that
// its hash, by which clients cache metadata, changes whenever a constant does. The trailer is a
// one-line comment holding JSON shaped like a genesis patch: `{"babe":{"epochDuration":10}}`.
//
// The node puts the bare bundle under `:code` before `GenesisBuilder_build_state`, and the runtime
// writes it back with its trailer.
import { concatBytes, keyBytes, startsWith, utf8Decode, utf8Encode } from './bytes.ts';

export const CODE_KEY = keyBytes(':code');

const NEWLINE = 0x0a;
const TRAILER_MARK = keyBytes('\n//loam-parameters:');

export interface SplitCode {
  /** A view of the bytes given. */
  readonly bundle: Uint8Array;
  readonly parameters: string | undefined;
}

export function splitCode(code: Uint8Array): SplitCode {
  const lastLine = code.lastIndexOf(NEWLINE);
  if (lastLine < 0 || !startsWith(code.subarray(lastLine), TRAILER_MARK)) {
    return { bundle: code, parameters: undefined };
  }
  return {
    bundle: code.subarray(0, lastLine),
    parameters: utf8Decode(code.subarray(lastLine + TRAILER_MARK.length)),
  };
}

export function joinCode(bundle: Uint8Array, parameters: string): Uint8Array {
  if (parameters.includes('\n')) throw new Error('Runtime parameters must be JSON on one line');
  return concatBytes(bundle, TRAILER_MARK, utf8Encode(parameters));
}
