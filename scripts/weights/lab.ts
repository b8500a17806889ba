// A real chain, with its database and confined runtime, on which blocks of chosen calls are built and timed.
// A copy of its state in memory serves to set a case up with the pallets' own typed calls and storage.
import { openStoredChain } from '../../node/chain/blocks/open.ts';
import type { BlockBuilder, BlockInfo, Chain } from '../../node/chain/blocks/types.ts';
import { genesisStorage } from '../../node/service/genesis/genesis-builder.ts';
import { account } from '../../node/service/well-known.ts';
import {
  ApplyExtrinsicResult,
  BABE_INHERENT,
  encodeExtrinsic,
  InherentData,
  signingMessage,
  TIMESTAMP_INHERENT,
} from '../../primitives/block/index.ts';
import { bytesKey, keyBytes } from '../../primitives/bytes.ts';
import { CODE_KEY, splitCode } from '../../primitives/code.ts';
import { babePreDigestItem } from '../../primitives/consensus/babe.ts';
import { DEV_INHERENT, DevControl } from '../../primitives/dev-controls.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import type { Host } from '../../primitives/host.ts';
import { u64 } from '../../primitives/scale/index.ts';
import { withContext } from '../../runtime/frame/context.ts';
import { RuntimeCall, withoutEffect } from '../../runtime/frame/index.ts';
import { Parameters } from '../../runtime/frame/parameters.ts';
import { memoryHost } from '../../runtime/frame/testing/memory-host.ts';
import { loamRuntime, Sudo, System } from '../../runtime/pallets/index.ts';
import {
  keyOf,
  labGenesis,
  NOMINATORS_EACH,
  SLOT_MS,
  SLOTS_PER_SESSION,
  SUDO_KEY,
  VALIDATORS,
} from './world.ts';

/** Without `from`, it is unsigned. Root's calls go through Sudo, as on a network. */
export interface Sent {
  readonly from?: Uint8Array | 'root';
  readonly call: RuntimeCall;
}

export interface BlockPlan {
  readonly sent?: readonly Sent[];
  readonly control?: DevControl;
  readonly newSession?: boolean;
  readonly fails?: boolean;
}

export interface Timed {
  /** Milliseconds from the block's start until it is stored, with no signature checked. */
  readonly whole: number;
  readonly inherents: number;
}

const ANY_SIGNATURE = { sr25519Verify: () => true, ed25519Verify: () => true };

export class Lab {
  readonly chain: Chain;
  readonly #memory = memoryHost();
  readonly #parameters: Parameters;
  #base: BlockInfo;
  #baseSlot = 0n;
  #slot = 0n;

  private constructor(chain: Chain) {
    this.chain = chain;
    this.#base = chain.genesis;
    const code = chain.state(chain.genesis.hash).get(CODE_KEY);
    this.#parameters = new Parameters();
    this.#parameters = this.#within(this.#memory, () =>
      Parameters.fromTrailer(code && splitCode(code).parameters),
    );
  }

  /** Its first eras are over, so that there are rewards to pay. */
  static async open(directory: string, eras: number, nominatorsEach = NOMINATORS_EACH): Promise<Lab> {
    const storage = genesisStorage(labGenesis(nominatorsEach));
    const lab = new Lab(
      await openStoredChain({ directory, genesis: () => ({ storage, origin: 'weights' }) }),
    );
    await lab.run({});
    for (let session = 0; session < 3 * eras; session++) await lab.endSession();
    // A change of GRANDPA's authorities is over by the next block.
    await lab.run({});
    [lab.#base, lab.#baseSlot] = [lab.chain.best, lab.#slot];
    for (const [key, value] of lab.chain.state(lab.#base.hash).entries()) lab.#memory.storageSet(key, value);
    return lab;
  }

  /** Every validator authors, so that each has points. */
  async endSession(): Promise<void> {
    for (let author = 0; author < VALIDATORS; author++) await this.run({}, author);
    await this.run({ newSession: true });
  }

  /** Goes back to the first state, and puts on the chain whatever `setUp` writes. */
  async prepare<T>(setUp: () => T): Promise<T> {
    this.chain.revert(this.#base.hash, { pastFinality: true });
    this.#slot = this.#baseSlot;
    const written = new Set<string>();
    const memory = this.#memory;
    const spied = new Proxy(memory, {
      get:
        (_, name) =>
        (...args: unknown[]) => {
          const [key] = args;
          if (/^storage(Set|Clear|Append)$/.test(String(name)) && key instanceof Uint8Array)
            written.add(bytesKey(key));
          return Reflect.apply(Reflect.get(memory, name), memory, args);
        },
    });
    const { result, items } = this.#within(spied, () =>
      withoutEffect(() => ({
        result: setUp(),
        items: [...written]
          .map(keyBytes)
          .map((key): [Uint8Array, Uint8Array | undefined] => [key, memory.storageGet(key)]),
      })),
    );
    await this.run({ control: { type: 'SetStorage', value: { removePrefixes: [], items } } });
    return result;
  }

  /** Throws unless every call is included and succeeds. */
  async run(plan: BlockPlan, author = 0): Promise<Timed> {
    const extrinsics = this.encode(plan.sent ?? [], false);
    await this.chain.flushed();
    const start = performance.now();
    const { builder, inherents } = this.begin(plan, author);
    for (const extrinsic of extrinsics) {
      const result = ApplyExtrinsicResult.decode(builder.apply(extrinsic));
      if (!result.ok) throw new Error(`A transaction was refused: ${result.error.value.type}`);
    }
    builder.finish().commit(undefined);
    await this.chain.flushed();
    const whole = performance.now() - start;
    if (!plan.fails) this.ensureNoFailure();
    return { whole, inherents };
  }

  begin({ control, newSession }: BlockPlan, author = 0): { builder: BlockBuilder; inherents: number } {
    // Sessions count from the first block's slot, which is 1.
    this.#slot += newSession ? SLOTS_PER_SESSION - ((this.#slot - 1n) % SLOTS_PER_SESSION) : 1n;
    const digest = [babePreDigestItem(author, this.#slot)];
    const builder = this.chain.buildBlock(this.chain.best.hash, digest, { signatures: ANY_SIGNATURE });
    const data: [string, Uint8Array][] = [[BABE_INHERENT, u64.encode(this.#slot)]];
    if (control) data.push([DEV_INHERENT, DevControl.encode(control)]);
    data.push([TIMESTAMP_INHERENT, u64.encode(this.#slot * SLOT_MS)]);
    const created = builder.inherents(InherentData.encode({ data }));
    const start = performance.now();
    for (const inherent of created)
      if (builder.apply(inherent)[0] !== 0) throw new Error('An inherent failed');
    return { builder, inherents: performance.now() - start };
  }

  /** With the senders' next nonces. Signing is slow, so it is done only where signatures will be checked. */
  encode(sent: readonly Sent[], reallySigned: boolean): Uint8Array[] {
    const state = this.chain.state(this.chain.best.hash);
    const genesisHash = this.chain.genesis.hash;
    const known = { ...this.chain.runtimeVersion(genesisHash), genesisHash, birthHash: genesisHash };
    const nonces = new Map<string, number>();
    return sent.map(({ from, call: inner }) => {
      const call = this.#within(this.#memory, () =>
        RuntimeCall.encode(from === 'root' ? Sudo.calls.sudo({ call: inner }) : inner),
      );
      if (!from) return encodeExtrinsic({ signed: undefined, call });
      const who = from === 'root' ? SUDO_KEY : from;
      const nonce = nonces.get(bytesKey(who)) ?? account(state, who)?.nonce ?? 0;
      nonces.set(bytesKey(who), nonce + 1);
      const extras = { era: { type: 'Immortal' }, nonce, tip: 1n } as const;
      const value = reallySigned
        ? keyOf(who).sign(signingMessage(call, { ...known, ...extras }, blake2_256))
        : new Uint8Array(64);
      const signed = {
        ...extras,
        address: { type: 'Id', value: who },
        signature: { type: 'Sr25519', value },
      } as const;
      return encodeExtrinsic({ signed, call });
    });
  }

  /** A call that fails early is quick, and would be given too little weight. */
  ensureNoFailure(): void {
    const state = this.chain.state(this.chain.best.hash);
    const host = memoryHost({ storageGet: (key) => state.get(key) });
    for (const { event } of this.#within(host, () => System.storage.events.get())) {
      const text = JSON.stringify(event, (_, value) => (typeof value === 'bigint' ? String(value) : value));
      if (/"ok":false|Failed"|Interrupted"|WithErrors"/.test(text)) throw new Error(`A call failed: ${text}`);
    }
  }

  /** What the best block says that it weighs, in milliseconds. */
  blockWeight(): number {
    const state = this.chain.state(this.chain.best.hash);
    const host = memoryHost({ storageGet: (key) => state.get(key) });
    const { normal, operational, mandatory } = this.#within(host, () => System.storage.blockWeight.get());
    return Number(normal + operational + mandatory) / 1e9;
  }

  #within<T>(host: Host, run: () => T): T {
    return withContext(
      { host, runtime: loamRuntime, parameters: this.#parameters, phase: undefined, strict: true },
      run,
    );
  }
}
