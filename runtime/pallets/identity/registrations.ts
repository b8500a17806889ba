// The judgements of an identity, and the fees that they keep reserved.
import { type AccountId, ensure } from '../../frame/index.ts';
import { constants, errors, storage } from './pallet.ts';
import type { Judgement, Registration } from './types.ts';

/** A change of the identity does not remove it, nor does a new request. */
export const isSticky = ({ type }: Judgement): boolean => type === 'FeePaid' || type === 'Erroneous';

export const judgementBy = ({ judgements }: Registration, registrar: number): Judgement | undefined =>
  judgements.find(([index]) => index === registrar)?.[1];

/** Stores the identity with that registrar's entry replaced, or removed. */
export function storeJudgement(
  who: AccountId,
  registration: Registration,
  registrar: number,
  judgement: Judgement | undefined,
): void {
  const judgements = registration.judgements.filter(([index]) => index !== registrar);
  if (judgement) judgements.push([registrar, judgement]);
  storage.identityOf.insert(who, { ...registration, judgements: judgements.sort(([a], [b]) => a - b) });
}

/** The deposit, and the fees of open requests. */
export function reservedFor({ deposit, judgements }: Registration): bigint {
  return judgements.reduce((sum, [, each]) => sum + (each.type === 'FeePaid' ? each.value : 0n), deposit);
}

/** Gives its index. */
export function appointRegistrar(account: AccountId): number {
  const index = storage.registrars.decodeLen();
  ensure(index < constants.maxRegistrars, errors.TooManyRegistrars);
  storage.registrars.append({ account, fee: 0n, fields: 0n });
  return index;
}
