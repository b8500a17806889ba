import { bytesKey } from '../../../primitives/bytes.ts';
import { bytesEqual, invariant, toHex } from '../../frame/index.ts';
import { needs, storage } from './pallet.ts';
import { reservedFor } from './registrations.ts';

function checkIdentities(): void {
  const registrars = storage.registrars.decodeLen();
  for (const [who, registration] of storage.identityOf.iter()) {
    const indices = registration.judgements.map(([index]) => index);
    invariant(
      indices.every((index, i) => index < (indices[i + 1] ?? registrars)),
      () => `The judgements of ${toHex(who)} are out of order, or by no registrar`,
    );
    invariant(
      needs.currency.reservedBalance(who) >= reservedFor(registration) + storage.subsOf.get(who)[0],
      () => `${toHex(who)} has less reserved than its deposits`,
    );
  }
}

function checkSubs(): void {
  const listed = new Set<string>();
  for (const [main, [, subs]] of storage.subsOf.iter()) {
    invariant(
      subs.length > 0 && storage.identityOf.containsKey(main),
      () => `${toHex(main)} has an empty list of sub-accounts, or one without an identity`,
    );
    for (const sub of subs) {
      const [owner] = storage.superOf.get(sub) ?? [];
      invariant(
        owner && bytesEqual(owner, main) && !listed.has(bytesKey(sub)),
        () => `${toHex(main)} lists ${toHex(sub)} twice, or without owning it`,
      );
      listed.add(bytesKey(sub));
    }
  }
  for (const sub of storage.superOf.iterKeys())
    invariant(listed.has(bytesKey(sub)), () => `The sub-account ${toHex(sub)} is in no list`);
}

export function invariants(): void {
  checkIdentities();
  checkSubs();
}
