// Remembers each session's validators as the root of a small trie, so that an offence can be tied to one
// of them after its keys have changed. For validator i the trie maps each (key type, key) to i, and i to
// its account. It holds the keys that the session really uses: setting new ones gets nobody off.
import type { MembershipProof } from '../../../primitives/consensus/index.ts';
import {
  ProofReader,
  proveEntries,
  type TrieEntry,
  TrieError,
  trieRoot,
} from '../../../primitives/trie/index.ts';
import {
  AccountId,
  bytesEqual,
  declarePallet,
  Hash,
  hashers,
  hashing,
  interfaces,
  invariant,
  scale,
  stored,
} from '../../frame/index.ts';
import type { KeyedValidator, KeyOwnership, SessionHandler, SessionInterface } from '../interfaces/index.ts';
import { KeyedValidators, TypedKey, typedKeys } from '../session/pallet.ts';

const { tuple, u32 } = scale;

const { storage, events, needs, implement } = declarePallet('Historical', {
  docs: 'Proofs of who held a session key.',
  storageVersion: 1,
  needs: interfaces<{ session: SessionInterface }>(),
  storage: {
    historicalSessions: stored
      .map(hashers.twox64Concat(u32), tuple(Hash, u32))
      .docs("The root of each session's validators and keys, and how many validators it had."),
    storedRange: stored.value(tuple(u32, u32)).docs('The first session remembered, and one past the last.'),
    currentKeys: stored.value(KeyedValidators).orDefault().docs("This session's validators and keys."),
  },
  events: {
    RootStored: { docs: "A session's validators were recorded.", fields: { index: u32 } },
    RootsPruned: { docs: 'The sessions before this one were forgotten.', fields: { upTo: u32 } },
  },
});

function entriesOf(validators: readonly KeyedValidator[]): TrieEntry[] {
  return validators.flatMap(([validator, keys], i): TrieEntry[] => {
    const index = u32.encode(i);
    return [[index, validator], ...typedKeys(keys).map((key): TrieEntry => [TypedKey.encode(key), index])];
  });
}

function summaryOf(validators: readonly KeyedValidator[]): [Hash, number] {
  return [trieRoot(entriesOf(validators), hashing.blake2_256, 0), validators.length];
}

function remember(index: number, summary: [Hash, number]): void {
  storage.historicalSessions.insert(index, summary);
  storage.storedRange.mutate((range) => [range?.[0] ?? index, index + 1]);
  events.RootStored({ index });
}

export const historicalSessionHandler: SessionHandler = {
  onGenesisSession(validators) {
    storage.currentKeys.put([...validators]);
    const summary = summaryOf(validators);
    remember(0, summary);
    remember(1, summary);
  },

  onNewSession({ index, active, queued, changed, queuedChanged }) {
    if (changed) storage.currentKeys.put([...active]);
    const same = queuedChanged ? undefined : storage.historicalSessions.get(index);
    remember(index + 1, same ?? summaryOf(queued));
  },

  onPruneHistory(wanted) {
    const [first, end] = storage.storedRange.get() ?? [0, 0];
    const upTo = Math.min(wanted, needs.session.currentIndex());
    if (upTo <= first) return;
    for (let index = first; index < upTo; index++) storage.historicalSessions.remove(index);
    storage.storedRange.put([upTo, end]);
    events.RootsPruned({ upTo });
  },
};

function readOwner(root: Hash, key: TypedKey, { trieNodes }: MembershipProof): AccountId | undefined {
  const reader = new ProofReader(root, trieNodes, hashing.blake2_256);
  const index = reader.get(TypedKey.encode(key));
  const owner = index && reader.get(index);
  // A valid report is free, so it may not be padded.
  return owner && reader.usedItems().length === trieNodes.length ? AccountId.decode(owner) : undefined;
}

export const keyOwnership: KeyOwnership = {
  prove(keyType, key) {
    const validators = storage.currentKeys.get();
    const index = validators.findIndex(([, keys]) =>
      typedKeys(keys).some(([type, held]) => type === keyType && bytesEqual(held, key)),
    );
    if (index < 0) return undefined;
    const lookups = [TypedKey.encode([keyType, key]), u32.encode(index)];
    const { proof } = proveEntries(entriesOf(validators), lookups, hashing.blake2_256, 0);
    return { session: needs.session.currentIndex(), trieNodes: proof, validatorCount: validators.length };
  },

  ownerOf(keyType, key, proof) {
    const [root, count] = storage.historicalSessions.get(proof.session) ?? [];
    if (!root || count !== proof.validatorCount || proof.session > needs.session.currentIndex())
      return undefined;
    try {
      return readOwner(root, [keyType, key], proof);
    } catch (error) {
      if (error instanceof TrieError) return undefined;
      throw error;
    }
  },
};

export const Historical = implement({
  invariants() {
    const [first, end] = storage.storedRange.get() ?? [0, 0];
    const sessions = [...storage.historicalSessions.iterKeys()];
    const inRange =
      sessions.length === end - first && sessions.every((index) => index >= first && index < end);
    invariant(inRange, 'HistoricalSessions does not hold exactly the sessions of StoredRange');
    const [root] = storage.historicalSessions.get(needs.session.currentIndex()) ?? [];
    const [expected] = summaryOf(storage.currentKeys.get());
    invariant(root && bytesEqual(root, expected), "The current session's root is not that of CurrentKeys");
  },
});
