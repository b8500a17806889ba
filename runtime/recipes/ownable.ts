import {
  AccountId,
  bytesEqual,
  call,
  declarePallet,
  ensure,
  ensureSignedOrRoot,
  genesis,
  type Origin,
  stored,
} from '../frame/index.ts';

const { storage, events, errors, implement } = declarePallet('Ownable', {
  storage: { owner: stored.value(AccountId) },
  events: { OwnerChanged: { fields: { owner: AccountId } } },
  errors: { NotOwner: 'Only the owner or Root may do that.' },
});

/** Other pallets can guard their calls with it too. */
export function ensureOwner(origin: Origin): void {
  const who = ensureSignedOrRoot(origin);
  const owner = storage.owner.get();
  ensure(!who || (owner && bytesEqual(who, owner)), errors.NotOwner);
}

export const Ownable = implement({
  genesis: genesis({ fields: { owner: storage.owner } }),
  calls: {
    transferOwnership: call({
      index: 0,
      args: { owner: AccountId },
      weight: 10_000_000n,
      run(origin, { owner }) {
        ensureOwner(origin);
        storage.owner.put(owner);
        events.OwnerChanged({ owner });
      },
    }),
  },
});
