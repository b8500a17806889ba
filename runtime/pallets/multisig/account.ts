// A shared account is never registered. Its address is a hash of its signatories and its threshold, so each
// call names them all again, and a different list or threshold is simply another account.
import { keyBytes } from '../../../primitives/bytes.ts';
import {
  AccountId,
  bytesEqual,
  compareBytes,
  concatBytes,
  ensure,
  hashing,
  scale,
} from '../../frame/index.ts';
import { constants, errors } from './pallet.ts';

const Seed = scale.tuple(scale.vec(AccountId), scale.u16);

export function sharedAccount(sender: AccountId, others: readonly AccountId[], threshold: number): AccountId {
  ensure(others.length > 0, errors.TooFewSignatories);
  ensure(others.length < constants.maxSignatories, errors.TooManySignatories);
  let previous: AccountId | undefined;
  for (const other of others) {
    ensure(!previous || compareBytes(previous, other) < 0, errors.SignatoriesOutOfOrder);
    ensure(!bytesEqual(other, sender), errors.SenderInSignatories);
    previous = other;
  }
  const seed = Seed.encode([[...others, sender].sort(compareBytes), threshold]);
  return hashing.blake2_256(concatBytes(keyBytes('modlpy/utilisuba'), seed));
}
