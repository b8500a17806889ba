import { EngineId } from '../block/index.ts';
import { concatBytes, utf8Encode } from '../bytes.ts';
import * as scale from '../scale/index.ts';

/** Each public key with its type, which has four letters as an engine's id has. */
export const DecodedSessionKeys = scale.option(scale.vec(scale.tuple(scale.bytes, EngineId)));

/**
 * What each session key signs to show that the account `owner` may register it. The proof that
 * `session.setKeys` takes is those signatures, joined in the order of the keys.
 */
export function ownershipStatement(owner: Uint8Array): Uint8Array {
  return concatBytes(utf8Encode('POP_'), owner);
}
