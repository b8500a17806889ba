import {
  ecdsaRecover,
  ed25519Verify,
  pairFromSuri,
  sr25519Verify,
} from '../../../primitives/crypto/index.ts';
import { blake2_256, hashing } from '../../../primitives/hash.ts';
import type { Host, LogLevel } from '../../../primitives/host.ts';
import { orderedTrieRoot } from '../../../primitives/trie/index.ts';
import { MemoryStorage } from './memory-storage.ts';

export interface LogLine {
  readonly level: LogLevel;
  readonly target: string;
  readonly message: string;
}

export interface MemoryHost extends Host, MemoryStorage {
  readonly logs: LogLine[];
  /** The unsigned extrinsics that the runtime handed to the pool. */
  readonly submitted: Uint8Array[];
}

/** Real hashes and signature checks, over storage in memory. It has no sandbox, and so loads no new code. */
export function memoryHost(overrides: Partial<Host> = {}): MemoryHost {
  const logs: LogLine[] = [];
  const submitted: Uint8Array[] = [];
  let keysMade = 0;
  const services = {
    ...hashing,
    logs,
    submitted,
    sr25519Verify,
    ed25519Verify,
    ecdsaRecover,
    orderedTrieRoot: (values: readonly Uint8Array[]) => orderedTrieRoot(values, blake2_256),
    logEnabled: () => true,
    log: (level: LogLevel, target: string, message: string) => void logs.push({ level, target, message }),
    runtimeVersion: () => undefined,
    generateKey: (keyType: string, suri = `//Generated//${keysMade++}`) =>
      pairFromSuri(keyType === 'gran' ? 'ed25519' : 'sr25519', suri).publicKey,
    submitTransaction: (extrinsic: Uint8Array) => submitted.push(extrinsic) > 0,
  };
  return Object.assign(new MemoryStorage(), services, overrides);
}
