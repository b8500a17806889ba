// Copies a running chain's state over JSON-RPC.
import { bytesKey } from '../../../primitives/bytes.ts';
import { fromHex } from '../../../primitives/hex.ts';
import { field, RemoteError, type RpcClient } from '../client/rpc-client.ts';

const KEYS_PER_PAGE = 1000;
const MAX_COPY_BYTES = 1024 ** 3;

export interface ChainCopy {
  readonly hash: Uint8Array;
  readonly number: number;
  readonly specName: string;
  readonly specVersion: number;
  /** By `bytesKey`. */
  readonly storage: Map<string, Uint8Array>;
}

function listFrom(method: string, answer: unknown): unknown[] {
  if (Array.isArray(answer)) return answer;
  throw new Error(`The node's answer to ${method} has an unexpected form`);
}

/** A page whose values are too large for one answer is asked for in halves. */
async function valuesOf(rpc: RpcClient, keys: unknown[], hash: string): Promise<unknown[]> {
  const method = 'state_queryStorageAt';
  try {
    return listFrom(method, field(listFrom(method, await rpc.call(method, keys, hash))[0], 'changes'));
  } catch (error) {
    if (!(error instanceof RemoteError) || keys.length === 1) throw error;
    const half = keys.length >> 1;
    return [
      ...(await valuesOf(rpc, keys.slice(0, half), hash)),
      ...(await valuesOf(rpc, keys.slice(half), hash)),
    ];
  }
}

/** At the best block. */
export async function copyChain(rpc: RpcClient, maxBytes = MAX_COPY_BYTES): Promise<ChainCopy> {
  const hash = String(await rpc.call('chain_getBlockHash'));
  const [header, version] = await Promise.all([
    rpc.call('chain_getHeader', hash),
    rpc.call('state_getRuntimeVersion', hash),
  ]);
  const storage = new Map<string, Uint8Array>();
  let bytes = 0;
  for (let after: unknown = null; after !== undefined; ) {
    const method = 'state_getKeysPaged';
    const keys = listFrom(method, await rpc.call(method, '0x', KEYS_PER_PAGE, after, hash));
    for (const pair of keys.length > 0 ? await valuesOf(rpc, keys, hash) : []) {
      const [key, value] = [fromHex(String(field(pair, '0'))), fromHex(String(field(pair, '1')))];
      storage.set(bytesKey(key), value);
      bytes += key.length + value.length;
    }
    if (bytes > maxBytes)
      throw new Error(`The chain's state is too large to copy: it has over ${maxBytes} bytes`);
    after = keys[KEYS_PER_PAGE - 1];
  }
  return {
    hash: fromHex(hash),
    number: Number(field(header, 'number')),
    specName: String(field(version, 'specName')),
    specVersion: Number(field(version, 'specVersion')),
    storage,
  };
}
