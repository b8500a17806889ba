// A client that loads a node, remembers what it called final, and holds it to that after a restart.
import assert from 'node:assert/strict';
import { z } from 'zod';
import type { RpcClient } from '../../cli/tools/client/rpc-client.ts';
import type { KeyPair } from '../../primitives/crypto/index.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import { fromHex, toHex } from '../../primitives/hex.ts';
import { u32 } from '../../primitives/scale/index.ts';
import { trieRoot } from '../../primitives/trie/index.ts';
import { LOAM, type Signer, signerFor, transferCall } from '../bench/senders.ts';

const HeaderJson = z.looseObject({ number: z.string(), stateRoot: z.string() });
const FinalStatus = z.object({ finalized: z.string() });
const Pairs = z.array(z.tuple([z.string(), z.string()]));

export class Witness {
  /** The last header that the node called final. It vouches for every block before it. */
  lastFinal: z.infer<typeof HeaderJson> | undefined;
  /** In the best block at the last check. */
  transfers = 0;
  /** By sender and nonce, so that those lost in a kill are sent again. */
  readonly #signed: Map<KeyPair, string[]>;
  readonly #nonces = new Map<KeyPair, number>();
  #sign: Signer | undefined;
  #onFinalTransfer = () => {};
  /** Resolves once the node has called a transfer final, and so has something to lose. */
  readonly hasFinalTransfer = new Promise<void>((resolve) => {
    this.#onFinalTransfer = resolve;
  });

  constructor(keys: readonly KeyPair[]) {
    this.#signed = new Map(keys.map((key) => [key, []]));
  }

  async check(client: RpcClient): Promise<void> {
    const heads = () =>
      Promise.all([client.call('chain_getFinalizedHead'), client.call('chain_getBlockHash')]);
    const [finalized, best] = await heads();
    try {
      await this.#checkAt(client, finalized, best);
    } catch (error) {
      // A node that is catching up may finalize past these blocks, and prune them, during the check.
      if (error instanceof assert.AssertionError || (await heads())[0] === finalized) throw error;
      await this.check(client);
    }
  }

  async #checkAt(client: RpcClient, finalized: unknown, best: unknown): Promise<void> {
    const headerOf = async (hash: unknown) => HeaderJson.parse(await client.call('chain_getHeader', hash));
    if (this.lastFinal) {
      const number = Number(this.lastFinal.number);
      assert.ok(Number((await headerOf(finalized)).number) >= number, `#${number} is no longer final`);
      const hash = await client.call('chain_getBlockHash', number);
      assert.deepEqual(
        await headerOf(hash),
        this.lastFinal,
        `#${number} is not the block that was called final`,
      );
      assert.ok(await client.call('chain_getBlock', hash), `#${number} has lost its body`);
    }

    for (const hash of new Set([finalized, best])) {
      const pairs = Pairs.parse(await client.call('state_getPairs', '0x', hash));
      const root = trieRoot(
        pairs.map(([key, value]) => [fromHex(key), fromHex(value)]),
        blake2_256,
        1,
      );
      assert.equal(
        toHex(root),
        (await headerOf(hash)).stateRoot,
        `The state of ${hash} does not match its root`,
      );
    }

    for (const key of this.#signed.keys()) {
      const nonce = await client.call(
        'state_call',
        'AccountNonceApi_account_nonce',
        toHex(key.accountId),
        best,
      );
      this.#nonces.set(key, u32.decode(fromHex(String(nonce))));
    }
    this.transfers = [...this.#nonces.values()].reduce((sum, nonce) => sum + nonce, 0);
  }

  /** Call it after `check`. Each sender then sends one transfer after another, until the connection ends. */
  async load(client: RpcClient): Promise<void> {
    this.#sign ??= await signerFor(client);
    await client.subscribe('chain_subscribeFinalizedHeads', [], (header) => {
      this.lastFinal = HeaderJson.parse(header);
    });
    for (const [key, signed] of this.#signed) void this.#send(client, this.#sign, key, signed);
  }

  async #send(client: RpcClient, sign: Signer, key: KeyPair, signed: string[]): Promise<void> {
    let connected = true;
    client.onClose(() => (connected = false));
    for (let nonce = this.#nonces.get(key) ?? 0; connected; nonce++) {
      // Each goes to a new account, so that the trie grows as well as changes.
      signed[nonce] ??= sign(
        key,
        transferCall(blake2_256(Buffer.concat([key.accountId, u32.encode(nonce)])), LOAM),
      );
      await new Promise<void>((settled) => {
        const onStatus = (status: unknown) => {
          if (FinalStatus.safeParse(status).success) this.#onFinalTransfer();
          if (status !== 'ready' && status !== 'future') settled();
        };
        // A refusal is expected for one that peers have passed back to the node.
        client
          .subscribe('author_submitAndWatchExtrinsic', [signed[nonce]], onStatus)
          .catch(() => setTimeout(settled, 20));
      });
    }
  }
}
