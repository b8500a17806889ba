// The list of an account's holds, or of its freezes: one amount for each reason, in order of creation.
import { type Reason, type ReasonKind, sameReason } from '../../frame/reasons.ts';

interface IdAmount<Kind extends ReasonKind> {
  id: Reason<Kind>;
  amount: bigint;
}

export function amountFor<Kind extends ReasonKind>(
  list: readonly IdAmount<Kind>[],
  reason: Reason<Kind>,
): bigint {
  return list.find(({ id }) => sameReason(id, reason))?.amount ?? 0n;
}

/** An amount of 0 drops the entry. */
export function withAmount<Kind extends ReasonKind>(
  list: readonly IdAmount<Kind>[],
  id: Reason<Kind>,
  amount: bigint,
): IdAmount<Kind>[] {
  const at = list.findIndex((entry) => sameReason(entry.id, id));
  return list.toSpliced(at < 0 ? list.length : at, 1, ...(amount > 0n ? [{ id, amount }] : []));
}
