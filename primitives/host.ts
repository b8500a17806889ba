// The contract between the node and a runtime bundle.
//
// A bundle is one script. Evaluating it leaves a `RuntimeBundle` in the variable `loamRuntime`
// (`var loamRuntime = ...`). The bundle is untrusted: bytes that cross in either direction are plain
// `Uint8Array`s that the other side may keep or change, so the host copies what it holds on to.
//
// When a host function fails for a reason of the node's own (the database, memory), the host fails the
// whole call, whatever the runtime does with the exception.
//
// A released version of this interface stays supported. To add a function or a built-in, raise the version.
//
// Version 1 sees the built-ins of the Node that runs it. Version 2 sees those of built-ins.ts on every Node, is
// written in ECMAScript 2023, and has the inherents of each block judged by `BlockBuilder_check_inherents`.

export const HOST_VERSION = 2;
export const BUNDLE_VARIABLE = 'loamRuntime';

/** The first line of what the builder makes. It spares the node from trying the bundle as version 1 first. */
export const BUNDLE_HEADING = '// A Loam runtime, in ECMAScript 2023\n';

/** A bundle may not hold this, even inside a string. */
export const IMPORT_LOOKALIKE = /\bimport(?=\s*(?:[(.]|\/[/*]|<!--|-->))/g;

/** V8 has no codes for these. The last three are limits of the engine, which differ between its versions. */
const EXHAUSTION =
  /^(Maximum call stack size exceeded|Array buffer allocation failed|Out of memory|Invalid regular expression: .*Stack overflow$|Invalid (string length|typed array length: \d{10})|Maximum BigInt size|(Map|Set) maximum size)/s;

/** Whether an error's message is of running out of stack or memory, which differs from node to node. */
export function isExhaustion(message: string): boolean {
  return EXHAUSTION.test(message);
}

export const LOG_LEVELS = ['error', 'warn', 'info', 'debug', 'trace'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

export interface Hashing {
  /** For the ids of runtime APIs. */
  blake2_64(data: Uint8Array): Uint8Array;
  blake2_128(data: Uint8Array): Uint8Array;
  blake2_256(data: Uint8Array): Uint8Array;
  blake2_512(data: Uint8Array): Uint8Array;
  keccak_256(data: Uint8Array): Uint8Array;
  sha2_256(data: Uint8Array): Uint8Array;
  twox_64(data: Uint8Array): Uint8Array;
  twox_128(data: Uint8Array): Uint8Array;
  twox_256(data: Uint8Array): Uint8Array;
}

export interface HostStorage {
  storageGet(key: Uint8Array): Uint8Array | undefined;
  storageExists(key: Uint8Array): boolean;
  storageSet(key: Uint8Array, value: Uint8Array): void;
  storageClear(key: Uint8Array): void;
  /** Adds an encoded item to the SCALE vector under `key`, at a cost that its length does not change. */
  storageAppend(key: Uint8Array, item: Uint8Array): void;
  /** The first key after `key` in byte order, uncommitted writes included. */
  storageNextKey(key: Uint8Array): Uint8Array | undefined;
  /** The state version 1 root, uncommitted writes included. */
  storageRoot(): Uint8Array;
  startTransaction(): void;
  commitTransaction(): void;
  rollbackTransaction(): void;
}

export interface Host extends Hashing, HostStorage {
  /** A list's trie root, in state version 0: each value's key is its index as a compact. */
  orderedTrieRoot(values: readonly Uint8Array[]): Uint8Array;

  sr25519Verify(signature: Uint8Array, message: Uint8Array, publicKey: Uint8Array): boolean;
  ed25519Verify(signature: Uint8Array, message: Uint8Array, publicKey: Uint8Array): boolean;
  /** The 33-byte compressed key that signed the 32-byte hash, if the 65-byte signature has one. */
  ecdsaRecover(signature: Uint8Array, messageHash: Uint8Array): Uint8Array | undefined;

  /** Lets the runtime skip building a message. The answer differs between nodes: never store it. */
  logEnabled(level: LogLevel, target: string): boolean;
  log(level: LogLevel, target: string, message: string): void;

  /** The encoded `RuntimeVersion` of a `:code` value, or nothing if it does not load. */
  runtimeVersion(code: Uint8Array): Uint8Array | undefined;

  /** Outside blocks only. Makes a key of type `babe` or `gran` in the keystore; gives its public key. */
  generateKey(keyType: string, suri: string | undefined): Uint8Array;
  /** Outside blocks only. Hands an encoded unsigned extrinsic to the pool. */
  submitTransaction(extrinsic: Uint8Array): boolean;
}

export interface RuntimeInstance {
  /** From version 2. `false` spares each block a call: running it finds whatever its inherents' checks would. */
  readonly checksInherents?: boolean;
  /** Runs an entry point such as `Core_version`. Throws for an unknown name or a failed call. */
  call(name: string, input: Uint8Array): Uint8Array;
}

export interface RuntimeBundle {
  readonly hostVersion: number;
  /** `parameters` is the JSON text of the code's trailer (see code.ts), if it has one. */
  load(host: Host, parameters: string | undefined): RuntimeInstance;
}
