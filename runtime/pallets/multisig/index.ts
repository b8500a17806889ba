import { bytesKey } from '../../../primitives/bytes.ts';
import { bytesEqual, compareBytes, invariant, refuseGenesis, toHex } from '../../frame/index.ts';
import { calls } from './calls.ts';
import { constants, implement, needs, storage } from './pallet.ts';

function invariants(): void {
  const deposits = new Map<string, bigint>();
  for (const [[, callHash], { deposit, depositor, approvals }] of storage.multisigs.iter()) {
    const rising = approvals.slice(1).every((who, i) => compareBytes(approvals[i] ?? who, who) < 0);
    invariant(rising, () => `The approvals of ${toHex(callHash)} are repeated or out of order`);
    invariant(
      approvals.some((who) => bytesEqual(who, depositor)),
      () => `${toHex(callHash)} lacks the approval of its depositor`,
    );
    const total = deposit + (deposits.get(bytesKey(depositor)) ?? 0n);
    deposits.set(bytesKey(depositor), total);
    invariant(
      needs.currency.reservedBalance(depositor) >= total,
      () => `${toHex(depositor)} has less reserved than its deposits`,
    );
  }
}

export const Multisig = implement({
  calls,
  checkParameters() {
    if (constants.maxSignatories < 2) refuseGenesis('maxSignatories', 'it must be at least 2');
  },
  invariants,
});
