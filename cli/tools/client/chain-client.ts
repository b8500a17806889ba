// Reads a running chain's state and sends it transactions. It loads @polkadot/types: import it lazily.
import { z } from 'zod';
import { type ExtrinsicEvents, RuntimeTypes } from '../../../node/support/runtime-types.ts';
import { encodeExtrinsic, mortalEra, signingMessage } from '../../../primitives/block/index.ts';
import { encodeAddress, type KeyPair } from '../../../primitives/crypto/index.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { fromHex, isHex, toHex } from '../../../primitives/hex.ts';
import { field, type RpcClient } from './rpc-client.ts';

const SIGNATURE_KINDS = { sr25519: 'Sr25519', ed25519: 'Ed25519', ecdsa: 'Ecdsa' } as const;
const DEFAULT_LIFETIME_BLOCKS = 64;
const LOST_STATUSES = ['invalid', 'dropped', 'usurped', 'finalityTimeout'];

const HexText = z.string().refine(isHex);
const Bytes = HexText.transform(fromHex);
const HeaderJson = z.object({ parentHash: HexText, number: z.string().transform(Number) });
const BlockJson = z.object({ block: z.object({ header: HeaderJson, extrinsics: z.array(z.string()) }) });
const Health = z.object({ isSyncing: z.boolean() });
const Version = z.object({ specName: z.string(), specVersion: z.number(), transactionVersion: z.number() });

/** The chain as one block left it. */
export interface ChainAt {
  readonly hash: string;
  readonly number: number;
  readonly version: z.infer<typeof Version>;
  readonly types: RuntimeTypes;
  query(pallet: string, item: string, ...keys: unknown[]): Promise<unknown>;
  call(pallet: string, name: string, ...args: unknown[]): Uint8Array;
}

export interface SubmitOptions {
  /** The block whose runtime the call was encoded for. By default the best one. */
  readonly at?: ChainAt;
  /** For how many blocks the transaction stays valid. */
  readonly lifetime?: number;
  /** On the monotonic clock. If the node is too slow for it to be signed by then, it is not sent. */
  readonly sendBy?: number;
  readonly until?: 'inBlock' | 'finalized';
}

export interface Inclusion extends ExtrinsicEvents {
  readonly blockHash: string;
  readonly blockNumber: number;
}

export class ChainClient {
  readonly rpc: RpcClient;
  #latest: { specVersion: number; types: RuntimeTypes } | undefined;

  constructor(rpc: RpcClient) {
    this.rpc = rpc;
  }

  /** At the best block, unless given a hash. */
  async at(blockHash?: string): Promise<ChainAt> {
    const hash = blockHash ?? (await this.#ask(HexText, 'chain_getBlockHash'));
    const [{ number }, version] = await Promise.all([
      this.#ask(HeaderJson, 'chain_getHeader', hash),
      this.#ask(Version, 'state_getRuntimeVersion', hash),
    ]);
    const types = await this.#typesAt(hash, version);
    return {
      hash,
      number,
      version,
      types,
      query: async (pallet, item, ...keys) => {
        const { key, decode } = types.storage(pallet, item, ...keys);
        return decode(await this.#storage(key, hash));
      },
      call: (pallet, name, ...args) => types.call(pallet, name, ...args),
    };
  }

  /** Counts the account's transactions that wait in the node's pool too. */
  nextNonce(account: Uint8Array): Promise<number> {
    return this.#ask(z.number(), 'system_accountNextIndex', encodeAddress(account));
  }

  async isSyncing(): Promise<boolean> {
    return (await this.#ask(Health, 'system_health')).isSyncing;
  }

  pendingExtrinsics(): Promise<Uint8Array[]> {
    return this.#ask(z.array(Bytes), 'author_pendingExtrinsics');
  }

  /** Rejects if the transaction never gets into a block. One whose dispatch failed has an `error`. */
  async submit(call: Uint8Array, signer: KeyPair, options: SubmitOptions = {}): Promise<Inclusion> {
    const at = options.at ?? (await this.at());
    const extrinsic = toHex(await this.#sign(call, signer, at, options.lifetime ?? DEFAULT_LIFETIME_BLOCKS));
    if (performance.now() > (options.sendBy ?? Number.POSITIVE_INFINITY))
      throw new Error('The node answered too slowly, so the transaction was not sent');
    const blockHash = await this.#watch(extrinsic, options.until ?? 'inBlock');
    const { block } = await this.#ask(BlockJson, 'chain_getBlock', blockHash);
    // A block's events are in the format of the runtime that ran it, which is its parent's.
    const { types } = await this.at(block.header.parentHash);
    const events = await this.#storage(types.storage('System', 'Events').key, blockHash);
    const outcome = types.eventsOf(events ?? Uint8Array.of(0), block.extrinsics.indexOf(extrinsic));
    return { blockHash, blockNumber: block.header.number, ...outcome };
  }

  async #sign(call: Uint8Array, signer: KeyPair, at: ChainAt, lifetime: number): Promise<Uint8Array> {
    const [nonce, genesisHash] = await Promise.all([
      this.nextNonce(signer.accountId),
      this.#ask(Bytes, 'chain_getBlockHash', 0),
    ]);
    const sent = { era: mortalEra(lifetime, at.number), nonce, tip: 0n };
    const known = { ...at.version, genesisHash, birthHash: fromHex(at.hash) };
    const value = signer.sign(signingMessage(call, { ...sent, ...known }, blake2_256));
    const signature = { type: SIGNATURE_KINDS[signer.scheme], value };
    const address = { type: 'Id', value: signer.accountId } as const;
    return encodeExtrinsic({ call, signed: { ...sent, address, signature } });
  }

  async #watch(extrinsic: string, until: 'inBlock' | 'finalized'): Promise<string> {
    let settle: (outcome: string | Error) => void = () => {};
    const settled = new Promise<string | Error>((resolve) => (settle = resolve));
    const id = await this.rpc.subscribe('author_submitAndWatchExtrinsic', [extrinsic], (status) => {
      const blockHash = field(status, until) ?? field(status, 'finalized');
      const lost = LOST_STATUSES.find((name) => status === name || field(status, name) !== undefined);
      if (typeof blockHash === 'string') settle(blockHash);
      else if (lost) settle(new Error(`The node gave the transaction up as ${lost}`));
    });
    const forget = this.rpc.onClose(settle);
    const outcome = await settled;
    forget();
    this.rpc.unsubscribe('author_unwatchExtrinsic', id);
    if (outcome instanceof Error) throw outcome;
    return outcome;
  }

  async #typesAt(hash: string, version: ChainAt['version']): Promise<RuntimeTypes> {
    const { specVersion } = version;
    if (this.#latest?.specVersion === specVersion) return this.#latest.types;
    const types = new RuntimeTypes(await this.#ask(Bytes, 'state_getMetadata', hash), version);
    this.#latest = { specVersion, types };
    return types;
  }

  async #storage(key: Uint8Array, hash: string): Promise<Uint8Array | undefined> {
    return (await this.#ask(Bytes.nullable(), 'state_getStorage', toHex(key), hash)) ?? undefined;
  }

  async #ask<T>(shape: z.ZodType<T>, method: string, ...params: unknown[]): Promise<T> {
    const answer = shape.safeParse(await this.rpc.call(method, ...params));
    if (!answer.success) throw new Error(`The node's answer to ${method} has an unexpected form`);
    return answer.data;
  }
}
