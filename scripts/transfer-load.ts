// A steady stream of transfers into a network, and the count of those that became final.
import { setTimeout as sleep } from 'node:timers/promises';
import { RpcClient } from '../cli/tools/client/rpc-client.ts';
import type { KeyPair } from '../primitives/crypto/index.ts';
import { fromHex, toHex } from '../primitives/hex.ts';
import { u32 } from '../primitives/scale/index.ts';
import { endowments, LOAM, signerFor, transferCall } from './bench/senders.ts';
import type { NetworkNode } from './local-network.ts';

const PACE_MS = 20;

/** The `--set` that funds these keys, in place of the preset's accounts other than its stakers. */
export function fundingEdit(keys: readonly KeyPair[], others: readonly string[] = []): string {
  const stashes = ['Alice', 'Bob', 'Charlie', 'Dave', 'Eve', 'Ferdie'].map((name) => `//${name}//stash`);
  const rows = [...stashes, ...others].map((account) => [account, String(1_000_000n * LOAM)]);
  return `balances.balances=${JSON.stringify([...rows, ...endowments(keys)])}`;
}

export class TransferLoad {
  /** What the nodes said of each transfer that they refused. */
  readonly refusals: string[] = [];
  readonly #keys: readonly KeyPair[];
  readonly #transfers: readonly string[];

  private constructor(keys: readonly KeyPair[], transfers: readonly string[]) {
    this.#keys = keys;
    this.#transfers = transfers;
  }

  /** Signs them all first, so that signing takes no time from the nodes. Each key pays the next. */
  static async sign(node: NetworkNode, keys: readonly KeyPair[], count: number): Promise<TransferLoad> {
    const client = await RpcClient.connect(node.url);
    const sign = await signerFor(client);
    client.close();
    const transfers: string[] = [];
    while (transfers.length < count) {
      for (const [index, key] of keys.slice(0, count - transfers.length).entries()) {
        transfers.push(sign(key, transferCall((keys[index + 1] ?? key).accountId, LOAM)));
      }
      await sleep(0);
    }
    return new TransferLoad(keys, transfers);
  }

  /** Each sender keeps to one node. Resolves once every transfer is accepted or refused. */
  async send(nodes: readonly NetworkNode[], perSecond: number): Promise<void> {
    const start = performance.now();
    const answers: Promise<unknown>[] = [];
    for (const [index, transfer] of this.#transfers.entries()) {
      while (performance.now() - start < (index * 1000) / perSecond) await sleep(PACE_MS);
      const node = nodes[(index % this.#keys.length) % nodes.length];
      if (node)
        answers.push(
          node.call('author_submitExtrinsic', transfer).catch((error) => this.refusals.push(String(error))),
        );
    }
    await Promise.all(answers);
  }

  /** The senders' nonces at the node's finalized block. */
  async finalizedOn(node: NetworkNode): Promise<number> {
    const at = await node.call('chain_getFinalizedHead');
    const nonces = await Promise.all(
      this.#keys.map(({ accountId }) =>
        node.call('state_call', 'AccountNonceApi_account_nonce', toHex(accountId), at),
      ),
    );
    return nonces.reduce<number>((sum, nonce) => sum + u32.decode(fromHex(String(nonce))), 0);
  }
}
