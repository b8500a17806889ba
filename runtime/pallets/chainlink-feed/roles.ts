// A feed's owner, an oracle's admin and the pallet's admin all hand over in two steps, so that a mistyped
// address loses nothing: the holder offers the role, and the other accepts it.
import {
  type AccountId,
  bytesEqual,
  ensure,
  ensureSigned,
  type Failure,
  type Origin,
} from '../../frame/index.ts';
import { loadFeed } from './feeds.ts';
import { errors, events, storage } from './pallet.ts';

export interface Role {
  readonly holder: AccountId | undefined;
  readonly pending: AccountId | undefined;
  readonly notHolder: Failure;
  readonly notPending: Failure;
  store(holder: AccountId, pending: AccountId | undefined): void;
  announceOffer(holder: AccountId, pending: AccountId, kind: 'Requested' | 'Canceled'): void;
  announceHolder(holder: AccountId): void;
}

/** A role is looked up only once the origin is known to be signed, so that `BadOrigin` comes first. */
type FindRole = () => Role;

export const feedOwner =
  (feedId: number): FindRole =>
  () => {
    const feed = loadFeed(feedId);
    return {
      holder: feed.owner,
      pending: feed.pendingOwner,
      notHolder: errors.NotFeedOwner,
      notPending: errors.NotPendingOwner,
      store: (owner, pendingOwner) => storage.feeds.insert(feedId, { ...feed, owner, pendingOwner }),
      announceOffer: (owner, pending, kind) => events[`OwnerUpdate${kind}`]({ feedId, owner, pending }),
      announceHolder: (owner) => events.OwnerUpdated({ feedId, owner }),
    };
  };

export const oracleAdmin =
  (oracle: AccountId): FindRole =>
  () => {
    const meta = storage.oracles.get(oracle);
    ensure(meta, errors.OracleNotFound);
    return {
      holder: meta.admin,
      pending: meta.pendingAdmin,
      notHolder: errors.NotAdmin,
      notPending: errors.NotPendingAdmin,
      store: (admin, pendingAdmin) => storage.oracles.insert(oracle, { ...meta, admin, pendingAdmin }),
      announceOffer: (admin, pending, kind) => events[`OracleAdminUpdate${kind}`]({ oracle, admin, pending }),
      announceHolder: (admin) => events.OracleAdminUpdated({ oracle, admin }),
    };
  };

export const palletAdmin: FindRole = () => ({
  holder: storage.palletAdmin.tryGet(),
  pending: storage.pendingPalletAdmin.get(),
  notHolder: errors.NotPalletAdmin,
  notPending: errors.NotPendingPalletAdmin,
  store(admin, pending) {
    storage.palletAdmin.put(admin);
    storage.pendingPalletAdmin.set(pending);
  },
  announceOffer: (admin, pending, kind) => events[`PalletAdminUpdate${kind}`]({ admin, pending }),
  announceHolder: (admin) => events.PalletAdminUpdated({ admin }),
});

export function ensureHolder(origin: Origin, find: FindRole): Role & { holder: AccountId } {
  const sender = ensureSigned(origin);
  const role = find();
  ensure(role.holder && bytesEqual(role.holder, sender), role.notHolder);
  return { ...role, holder: sender };
}

export function offerRole(origin: Origin, find: FindRole, successor: AccountId): void {
  const { holder, pending, store, announceOffer } = ensureHolder(origin, find);
  if (bytesEqual(holder, successor)) return;
  if (pending) announceOffer(holder, pending, 'Canceled');
  store(holder, successor);
  announceOffer(holder, successor, 'Requested');
}

export function cancelOffer(origin: Origin, find: FindRole): void {
  const { holder, pending, store, announceOffer } = ensureHolder(origin, find);
  ensure(pending, errors.NoPendingOwnershipTransfer);
  store(holder, undefined);
  announceOffer(holder, pending, 'Canceled');
}

export function appoint(role: Role, holder: AccountId): void {
  role.store(holder, undefined);
  role.announceHolder(holder);
}

export function acceptRole(origin: Origin, find: FindRole): void {
  const sender = ensureSigned(origin);
  const role = find();
  ensure(role.pending && bytesEqual(role.pending, sender), role.notPending);
  appoint(role, sender);
}
