import { type AccountId, bytesEqual } from '../../frame/index.ts';
import { events, needs, storage } from './pallet.ts';

/** Fewer than a third, so that those who remain can still finalize. */
export function disablingLimit(validatorCount: number): number {
  return Math.max(0, Math.floor((validatorCount - 1) / 3));
}

export function disable(validator: AccountId, severity: number): void {
  const validators = storage.validators.get();
  const index = validators.findIndex((active) => bytesEqual(active, validator));
  if (index < 0) return;
  const disabled = storage.disabledValidators.get();
  const known = disabled.find((entry) => entry.index === index);
  if (known) {
    known.severity = Math.max(known.severity, severity);
    storage.disabledValidators.put(disabled);
    return;
  }

  const isFull = disabled.length >= disablingLimit(validators.length);
  const [mildest] = isFull ? disabled.toSorted((a, b) => a.severity - b.severity) : [];
  if (isFull && (!mildest || mildest.severity > severity)) return;
  const others = disabled.filter((entry) => entry !== mildest);
  storage.disabledValidators.put([...others, { index, severity }].sort((a, b) => a.index - b.index));
  events.ValidatorDisabled({ validator });
  for (const handler of needs.handlers) handler.onDisabled?.(index);
  const pardoned = mildest && validators[mildest.index];
  if (pardoned) events.ValidatorReenabled({ validator: pardoned });
}
