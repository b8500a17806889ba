// The host functions of primitives/host.ts.
//
// Arguments are checked and copied, and results are fresh arrays, so that the runtime shares no memory
// with the node. Any failure but the runtime's own misuse is recorded: the runtime gets a bare error,
// every later host function throws too, and the call fails even if the runtime catches them all.
import { keyBytes } from '../../../../primitives/bytes.ts';
import { blake2_256, hashing } from '../../../../primitives/hash.ts';
import { type Host, LOG_LEVELS, type LogLevel } from '../../../../primitives/host.ts';
import { orderedTrieRoot } from '../../../../primitives/trie/index.ts';
import { CHILD_STORAGE } from '../../state/child-keys.ts';
import { packedOf } from '../../state/key-text.ts';
import type { Overlay } from '../../state/overlay.ts';
import {
  type CallOptions,
  ExecutionError,
  type HostServices,
  MAX_KEY_BYTES,
  MAX_TRANSACTION_DEPTH,
} from '../types.ts';
import {
  borrowFromGuest,
  copyFromGuest,
  copyListFromGuest,
  guestBytes,
  guestText,
  lengthOf,
  Misuse,
} from './guest-values.ts';
import type { Sandbox } from './sandbox.ts';

/** One call into a runtime. */
export class Session {
  readonly overlay: Overlay;
  readonly options: CallOptions;
  /** Transactions below this depth are the node's. */
  readonly baseDepth: number;
  failure: unknown;

  constructor(overlay: Overlay, options: CallOptions) {
    this.overlay = overlay;
    this.options = options;
    this.baseDepth = overlay.depth;
  }
}

function storageKey(key: unknown): string {
  const bytes = guestBytes(key);
  return packedOf(bytes, lengthOf(bytes));
}

function writableKey(key: unknown): string {
  const packed = storageKey(key);
  if (packed.length > MAX_KEY_BYTES)
    throw new Misuse(`A storage key may have at most ${MAX_KEY_BYTES} bytes`);
  if (packed.startsWith(CHILD_STORAGE)) throw new Misuse(`Nothing may be written under ${CHILD_STORAGE}`);
  return packed;
}

function ownTransaction({ overlay, baseDepth }: Session): Overlay {
  if (overlay.depth === baseDepth) throw new Misuse('No storage transaction is open');
  return overlay;
}

function logLevel(level: unknown): LogLevel {
  const known = LOG_LEVELS.find((name) => name === level);
  if (!known) throw new Misuse('That is not a log level');
  return known;
}

function notOffered(name: string): never {
  throw new ExecutionError('RuntimeFailed', `The runtime called ${name}, which this call does not offer`);
}

/** `current` gives the call that is running, if one is. */
export function createHost(
  services: HostServices,
  { Bytes }: Sandbox,
  current: () => Session | undefined,
): Host {
  const fresh = (bytes: Uint8Array | undefined) => bytes && new Bytes(bytes);
  const { guard } = services;
  function guarded<R>(body: (session: Session, a: unknown, b: unknown, c: unknown) => R) {
    return (a?: unknown, b?: unknown, c?: unknown): R => {
      const session = current();
      if (!session) throw new Error('The host can be used only during a call');
      if (session.failure === undefined) {
        try {
          guard.enterHost();
          return body(session, a, b, c);
        } catch (error) {
          // Noted first: with the stack exhausted, even the test below may throw.
          session.failure = error;
          if (error instanceof Misuse) {
            session.failure = undefined;
            throw new TypeError(error.message);
          }
        } finally {
          guard.leaveHost();
        }
      }
      throw new Error('The host has failed this call');
    };
  }
  const hasher = (hash: (data: Uint8Array) => Uint8Array) =>
    guarded((_, data) => hash(borrowFromGuest(data)));
  const verifier = (name: 'sr25519Verify' | 'ed25519Verify') =>
    guarded(({ options }, signature, message, publicKey) => {
      const verify = options.signatures?.[name] ?? services.signatures[name];
      return verify(copyFromGuest(signature), copyFromGuest(message), copyFromGuest(publicKey));
    });

  return {
    blake2_64: hasher(hashing.blake2_64),
    blake2_128: hasher(hashing.blake2_128),
    blake2_256: hasher(hashing.blake2_256),
    blake2_512: hasher(hashing.blake2_512),
    keccak_256: hasher(hashing.keccak_256),
    sha2_256: hasher(hashing.sha2_256),
    twox_64: hasher(hashing.twox_64),
    twox_128: hasher(hashing.twox_128),
    twox_256: hasher(hashing.twox_256),

    storageGet: guarded(({ overlay }, key) => fresh(overlay.read(storageKey(key)))),
    storageExists: guarded(({ overlay }, key) => overlay.has(storageKey(key))),
    storageSet: guarded(({ overlay }, key, value) => overlay.write(writableKey(key), copyFromGuest(value))),
    storageClear: guarded(({ overlay }, key) => overlay.write(storageKey(key), undefined)),
    storageAppend: guarded(({ overlay }, key, item) =>
      overlay.append(writableKey(key), borrowFromGuest(item)),
    ),
    storageNextKey: guarded(({ overlay }, key) => {
      const next = overlay.keyAfter(storageKey(key));
      return next === undefined ? undefined : keyBytes(next);
    }),
    storageRoot: guarded(({ overlay }) => new Uint8Array(overlay.root())),
    startTransaction: guarded(({ overlay, baseDepth }) => {
      if (overlay.depth - baseDepth === MAX_TRANSACTION_DEPTH) {
        throw new Misuse(`Storage transactions nest at most ${MAX_TRANSACTION_DEPTH} deep`);
      }
      overlay.start();
    }),
    commitTransaction: guarded((session) => ownTransaction(session).commit()),
    rollbackTransaction: guarded((session) => ownTransaction(session).rollback()),

    orderedTrieRoot: guarded((_, values) => orderedTrieRoot(copyListFromGuest(values), blake2_256)),

    sr25519Verify: verifier('sr25519Verify'),
    ed25519Verify: verifier('ed25519Verify'),
    ecdsaRecover: guarded(({ options }, signature, hash) => {
      const recover = options.signatures?.ecdsaRecover ?? services.signatures.ecdsaRecover;
      return fresh(recover(copyFromGuest(signature), copyFromGuest(hash)));
    }),

    logEnabled: guarded((_, level, target) => services.logEnabled(logLevel(level), guestText(target))),
    log: guarded((_, level, target, message) => {
      services.log(logLevel(level), guestText(target), guestText(message));
    }),

    runtimeVersion: guarded(({ options }, code) => fresh(services.tryCode(copyFromGuest(code), options))),

    generateKey: guarded(({ options }, keyType, suri) => {
      const generate = options.offchain?.generateKey ?? notOffered('generateKey');
      return new Uint8Array(generate(guestText(keyType), suri === undefined ? undefined : guestText(suri)));
    }),
    submitTransaction: guarded(({ options }, extrinsic) => {
      const submit = options.offchain?.submitTransaction ?? notOffered('submitTransaction');
      return submit(copyFromGuest(extrinsic));
    }),
  };
}
