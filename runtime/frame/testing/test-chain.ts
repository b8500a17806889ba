// A chain in memory, with no node. It always has a block open, in which calls run.
import {
  type AccountId,
  type DigestItem,
  type Hash,
  Header,
  TIMESTAMP_INHERENT,
  type TransactionSource,
  type TransactionValidity,
} from '../../../primitives/block/index.ts';
import { CODE_KEY, splitCode } from '../../../primitives/code.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { toHex } from '../../../primitives/hex.ts';
import type { Host } from '../../../primitives/host.ts';
import { u64 } from '../../../primitives/scale/index.ts';
import { System, systemExtensions } from '../../pallets/system/index.ts';
import type { RuntimeCall } from '../call.ts';
import { type Context, context, enterContext, transactional } from '../context.ts';
import { type DispatchOutcome, dispatch } from '../dispatch.ts';
import type { RuntimeEvent } from '../events.ts';
import { finalizeBlock, initializeBlock } from '../executive/block.ts';
import { buildGenesis, checkParameters } from '../executive/genesis.ts';
import { createInherents } from '../executive/inherents.ts';
import { asError, entryPoints } from '../executive/instance.ts';
import { runExtrinsic, validateTransaction } from '../executive/transactions.ts';
import { stateProblems } from '../executive/upgrade.ts';
import { parseExtrinsic, UncheckedExtrinsic } from '../extrinsic.ts';
import { type Origin, signed } from '../origin.ts';
import type { Mount } from '../pallet.ts';
import { Parameters } from '../parameters.ts';
import { defineRuntime, type Runtime } from '../runtime.ts';
import { type MemoryHost, memoryHost } from './memory-host.ts';
import { expectSameWhenFresh } from './replay.ts';

const BLOCK_MILLIS = 3000n;

/** What a block's author adds: its digest items, and inherent data by id. */
export interface Authoring {
  readonly digest?: DigestItem[];
  readonly inherents?: Readonly<Record<string, Uint8Array>>;
}

export interface TestChainOptions {
  /** A whole runtime, or else pallets to put beside System. */
  readonly runtime?: Runtime;
  readonly pallets?: readonly Mount[];
  /** As a chain spec's patch, where bytes and bigints may also stand. */
  readonly genesis?: object;
  /** By default, a block has no digest and comes three seconds after the last. */
  readonly nextBlock?: (number: number) => Authoring;
  /** Invariants are checked after every call and block, unless `manual`. */
  readonly invariants?: 'always' | 'manual';
  /** 0 leaves the chain at genesis, with no block open. */
  readonly firstBlock?: 0 | 1;
  /** Turns an unexpected exception into a failed call, as a real chain does, instead of throwing it. */
  readonly lenient?: boolean;
  readonly host?: Partial<Host>;
  /**
   * The absolute path of the project whose pallets are also run on fresh instances, to find state outside storage.
   * By default it is the current folder, and `false` turns that off.
   */
  readonly project?: string | false;
}

function runtimeOf(pallets: readonly Mount[], specVersion: number): Runtime {
  return defineRuntime({
    version: { specName: 'test', specVersion },
    pallets: pallets[0]?.pallet.core ? pallets : [System.at(0), ...pallets],
    extensions: systemExtensions,
  });
}

function jsonValue(this: Record<string, unknown>, key: string, value: unknown): unknown {
  // A `Buffer` has already turned itself into JSON by now.
  const original = this[key];
  if (original instanceof Uint8Array) return toHex(original);
  return typeof value === 'bigint' ? value.toString() : value;
}

/** A genesis config without the pallets that the running runtime lacks. */
function ownSections(config: string): string {
  const keys = context().runtime.pallets.map(({ pallet }) => pallet.configKey);
  return JSON.stringify(
    Object.fromEntries(Object.entries(JSON.parse(config)).filter(([key]) => keys.includes(key))),
  );
}

function beginBlock(header: Header, inherents: NonNullable<Authoring['inherents']>): void {
  initializeBlock(header);
  for (const call of createInherents({ data: Object.entries(inherents) }))
    runExtrinsic(parseExtrinsic(encoded(call)));
  context().phase = { type: 'ApplyExtrinsic', value: context().runtime.core.nextExtrinsicIndex() };
}

function encoded(sent: Uint8Array | RuntimeCall): Uint8Array {
  return sent instanceof Uint8Array ? sent : UncheckedExtrinsic.encode({ signed: undefined, call: sent });
}

const nameOf = (sent: Uint8Array | RuntimeCall) =>
  sent instanceof Uint8Array ? 'The extrinsic' : `${sent.pallet}.${sent.name}`;

/** Pallets' storage and constants can be read directly: they answer for the test chain that was used last. */
export class TestChain {
  readonly host: MemoryHost;
  readonly #options: TestChainOptions;
  #context: Context;
  #parentHash: Hash = new Uint8Array(32);

  constructor(options: TestChainOptions) {
    const { runtime = runtimeOf(options.pallets ?? [], 1), genesis = {}, firstBlock = 1 } = options;
    this.#options = options;
    this.host = memoryHost(options.host);
    this.#context = {
      host: this.host,
      runtime,
      parameters: new Parameters(),
      phase: undefined,
      strict: !options.lenient,
    };
    this.host.storageSet(CODE_KEY, new Uint8Array(0));
    const config = JSON.stringify(genesis, jsonValue);
    this.#tryFresh('Genesis', () => buildGenesis(ownSections(config)));
    this.#checked(() => buildGenesis(config));
    this.#parentHash = blake2_256(this.host.storageRoot());
    this.runToBlock(firstBlock);
  }

  /** Runs `body` on this chain. A declared error comes out as an `Error` with its name. */
  run<T>(body: () => T): T {
    enterContext(this.#context);
    try {
      return body();
    } catch (thrown) {
      throw asError(thrown);
    }
  }

  #checked<T>(body: () => T): T {
    const result = this.run(body);
    if (this.#options.invariants !== 'manual') this.checkInvariants();
    return result;
  }

  /** `step` must find all that it needs in the context, since it runs under other instances of the pallets. */
  #tryFresh(what: string, step: () => unknown): void {
    const { project: folder } = this.#options;
    if (folder === false) return;
    this.run(() => expectSameWhenFresh({ storage: this.host, tested: this.#context, folder }, what, step));
  }

  /** Throws unless all storage decodes and keeps to its bounds, and every pallet's invariants hold. */
  checkInvariants(): void {
    const [problem] = this.run(stateProblems);
    if (problem) throw problem;
  }

  get blockNumber(): number {
    return this.run(() => System.storage.number.get());
  }

  /** Runs a call as an account or any origin, with no signature, nonce or fee. */
  dispatch(origin: AccountId | Origin, call: RuntimeCall): DispatchOutcome {
    // Through its encoding, so that an argument that no transaction could carry is refused here too.
    const bytes = this.run(() => encoded(call));
    const from = origin instanceof Uint8Array ? signed(origin) : origin;
    // An origin's filter is the test's own code.
    this.#tryFresh(nameOf(call), () => dispatch(parseExtrinsic(bytes).call, { ...from, filter: undefined }));
    return this.#checked(() => dispatch(parseExtrinsic(bytes).call, from));
  }

  /** Throws if the call fails. The message starts with the error's name, such as `Template.NoneValue`. */
  call(origin: AccountId | Origin, call: RuntimeCall): DispatchOutcome {
    const outcome = this.dispatch(origin, call);
    if (outcome.failure) throw asError(outcome.failure);
    return outcome;
  }

  /** Gives the name of the error, or nothing if the call succeeds. */
  tryCall(origin: AccountId | Origin, call: RuntimeCall): string | undefined {
    return this.dispatch(origin, call).failure?.name;
  }

  /** Puts an encoded extrinsic, or an unsigned call, in the block, with every check. Throws if it is refused. */
  submit(extrinsic: Uint8Array | RuntimeCall): DispatchOutcome {
    const bytes = this.run(() => encoded(extrinsic));
    const step = () => transactional(() => runExtrinsic(parseExtrinsic(bytes)));
    this.#tryFresh(nameOf(extrinsic), step);
    return this.#checked(step);
  }

  /** What the pool would be told, were the open block its best one. */
  validate(extrinsic: Uint8Array | RuntimeCall, source: TransactionSource = 'External'): TransactionValidity {
    const bytes = this.run(() => encoded(extrinsic));
    const step = () => validateTransaction(source, parseExtrinsic(bytes), this.#parentHash);
    this.#tryFresh(`Validating ${nameOf(extrinsic)}`, step);
    return this.run(step);
  }

  /** Calls an entry point such as `Core_version`, with SCALE bytes in and out. */
  api(name: string, input: Uint8Array = new Uint8Array(0)): Uint8Array {
    const entry = entryPoints(this.#context.runtime).get(name);
    if (!entry) throw new Error(`The runtime has no entry point ${name}`);
    this.#tryFresh(name, () => entryPoints(context().runtime).get(name)?.call(input));
    return this.run(() => entry.call(input));
  }

  /** The events of the open block: all, or those of one pallet. */
  events(of?: { readonly name: string }): RuntimeEvent[] {
    const all = this.run(() => System.storage.events.get()).map(({ event }) => event);
    return of ? all.filter(({ pallet }) => pallet === of.name) : all;
  }

  /** As `events`, and then forgets all of them. */
  takeEvents(of?: { readonly name: string }): RuntimeEvent[] {
    const events = this.events(of);
    System.storage.events.kill();
    System.storage.eventCount.kill();
    return events;
  }

  #endBlock(): Header | undefined {
    if (this.blockNumber === 0) return undefined;
    this.#tryFresh(`The end of block ${this.blockNumber}`, finalizeBlock);
    const header = this.run(finalizeBlock);
    this.#parentHash = blake2_256(Header.encode(header));
    return header;
  }

  #beginBlock(authoring?: Authoring): void {
    this.#checked(() => {
      const number = this.blockNumber + 1;
      const { digest = [], inherents = { [TIMESTAMP_INHERENT]: u64.encode(BigInt(number) * BLOCK_MILLIS) } } =
        authoring ?? this.#options.nextBlock?.(number) ?? {};
      const blank = new Uint8Array(32);
      const header = {
        parentHash: this.#parentHash,
        number,
        stateRoot: blank,
        extrinsicsRoot: blank,
        digest,
      };
      this.#tryFresh(`The start of block ${number}`, () => beginBlock(header, inherents));
      beginBlock(header, inherents);
    });
  }

  /** Ends the open block and opens the next. Gives the header of the one that ended. */
  nextBlock(authoring?: Authoring): Header | undefined {
    const header = this.#endBlock();
    this.#beginBlock(authoring);
    return header;
  }

  runToBlock(number: number): void {
    while (this.blockNumber < number) this.nextBlock();
  }

  /** Opens the next block under another runtime, or other pallets, so that the migrations run. */
  upgrade(next: Runtime | readonly Mount[]): void {
    this.#endBlock();
    const runtime = 'pallets' in next ? next : runtimeOf(next, this.#context.runtime.version.specVersion + 1);
    this.#context = { ...this.#context, runtime };
    this.run(() => {
      const code = this.host.storageGet(CODE_KEY);
      this.#context.parameters = Parameters.fromTrailer(code && splitCode(code).parameters);
      checkParameters();
    });
    this.#beginBlock();
  }
}

export function testChain(options: TestChainOptions = {}): TestChain {
  return new TestChain(options);
}
