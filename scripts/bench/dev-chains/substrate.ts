// The calls that Loam and Chopsticks share.
import { z } from 'zod';
import { prefixOf } from '../../../node/service/well-known.ts';
import { concatBytes } from '../../../primitives/bytes.ts';
import { blake2_128 } from '../../../primitives/hash.ts';
import { fromHex, toHex } from '../../../primitives/hex.ts';
import { Reader } from '../../../primitives/scale/index.ts';
import { cyclic, type DevChain, type Launched, sum } from './contender.ts';

function accountKey(account: Uint8Array): string {
  return toHex(concatBytes(prefixOf('System', 'Account'), blake2_128(account), account));
}

export function substrateCalls(
  { client, stop }: Launched,
  accounts: readonly Uint8Array[],
): Omit<DevChain, 'signTransfers'> {
  const keys = accounts.map(accountKey);
  const read = (index: number) => client.call('state_getStorage', cyclic(keys, index));
  const nonce = async (index: number) => new Reader(fromHex(String(await read(index)))).u32();
  const pending = async () =>
    z.array(z.unknown()).parse(await client.call('author_pendingExtrinsics')).length;
  return {
    include: (transfer) =>
      new Promise<void>((resolve, reject) => {
        const onStatus = (status: unknown) => {
          if (typeof status === 'object' && status !== null && 'inBlock' in status) resolve();
        };
        client.subscribe('author_submitAndWatchExtrinsic', [transfer], onStatus).catch(reject);
      }),
    submit: (transfer) => client.call('author_submitExtrinsic', transfer),
    async sealPool() {
      do await client.call('dev_newBlock');
      while ((await pending()) > 0);
    },
    sealEmpty: (count) => client.call('dev_newBlock', { count }),
    read,
    height: async () =>
      Number(z.object({ number: z.string() }).parse(await client.call('chain_getHeader')).number),
    transfersMade: () => sum(keys.map((_, index) => nonce(index))),
    stop,
  };
}
