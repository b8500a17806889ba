// How the cost of a transfer and of a block grows with the state, the block and the chain's age.
// Each figure is of a whole dev node, driven over RPC.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { z } from 'zod';
import type { RpcClient } from '../../cli/tools/client/rpc-client.ts';
import { prefixOf } from '../../node/service/well-known.ts';
import { concatBytes } from '../../primitives/bytes.ts';
import { blake2_128, blake2_256 } from '../../primitives/hash.ts';
import { toHex } from '../../primitives/hex.ts';
import * as scale from '../../primitives/scale/index.ts';
import { fundingEdit } from '../transfer-load.ts';
import { withNode } from '../with-node.ts';
import { inFlight, milliseconds, repeat, residentMiB } from './measure.ts';
import type { Row } from './report.ts';
import { LOAM, senderKeys, signerFor, transferCall } from './senders.ts';

const SENDERS = 500;
const FEW_ACCOUNTS = 1000;
const MANY_ACCOUNTS = 1_000_000;
const ACCOUNTS_PER_EDIT = 10_000;
const SMALL_BLOCK = 500;
const LARGE_BLOCK = 5000;
const ROUNDS = 7;
const LONG_CHAIN = 200_000;
const STRETCHES = 20;
/** The caches fill during these. */
const WARM_UP_STRETCHES = 3;

const ACCOUNT_PREFIX = prefixOf('System', 'Account');
const AccountInfo = scale.tuple(scale.array(scale.u32, 4), scale.array(scale.u128, 4));
const BlockJson = z.object({
  block: z.object({
    header: z.object({ digest: z.object({ logs: z.array(z.string()) }) }),
    extrinsics: z.array(z.string()),
  }),
});

const keys = senderKeys(SENDERS);
const accountAt = (index: number) => blake2_256(scale.u32.encode(index));

function accountEntry(index: number): [string, string] {
  const account = accountAt(index);
  // One provider, and a balance of its own so that no two values are alike.
  const info = AccountInfo.encode([
    [0, 0, 1, 0],
    [LOAM + BigInt(index), 0n, 0n, 1n << 127n],
  ]);
  return [toHex(concatBytes(ACCOUNT_PREFIX, blake2_128(account), account)), toHex(info)];
}

function flags(basePath: string): string[] {
  return [
    '--dev',
    '--sealing',
    'manual',
    '-lwarn,node=info',
    '--set',
    fundingEdit(keys),
    // The large block is heavier than a network would allow.
    '--set',
    'system.maxBlockWeight=10000000000000',
    ...['--base-path', basePath, '--state-pruning', '256'],
  ];
}

async function addAccounts(client: RpcClient, count: number): Promise<void> {
  for (let from = 0; from < count; from += ACCOUNTS_PER_EDIT) {
    const length = Math.min(ACCOUNTS_PER_EDIT, count - from);
    await client.call(
      'dev_setStorage',
      Array.from({ length }, (_, i) => accountEntry(from + i)),
    );
  }
}

async function readBlock(client: RpcClient) {
  return BlockJson.parse(await client.call('chain_getBlock')).block;
}

/** Gives a function that makes one block of transfers, spread over all the accounts, and times it. */
async function transferBlocks(client: RpcClient, accounts: number) {
  const sign = await signerFor(client);
  let sent = 0;
  return async (size: number) => {
    const transfers = Array.from({ length: size / SENDERS }, () =>
      keys.map((key) => sign(key, transferCall(accountAt((sent++ * 7919) % accounts), 1000n))),
    ).flat();
    const submit = await milliseconds(() =>
      inFlight(64, size, (i) => client.call('author_submitExtrinsic', transfers[i])),
    );
    const seal = await milliseconds(() => client.call('dev_newBlock'));
    const included = (await readBlock(client)).extrinsics.length - 1;
    if (included !== size) throw new Error(`A block took ${included} of ${size} transfers`);
    return { seal, whole: submit + seal };
  };
}

async function stateAndBlockSize(folder: string): Promise<Row[]> {
  const [smallPath, largePath] = [path.join(folder, 'small'), path.join(folder, 'large')];
  // Each node is then restarted, so that it finds its accounts on disk.
  await withNode(flags(smallPath), (client) => addAccounts(client, FEW_ACCOUNTS - SENDERS));
  await withNode(flags(largePath), (client) => addAccounts(client, MANY_ACCOUNTS - SENDERS));
  const rounds = await withNode(flags(smallPath), (smallClient) =>
    withNode(flags(largePath), async (largeClient) => {
      const few = await transferBlocks(smallClient, FEW_ACCOUNTS - SENDERS);
      const many = await transferBlocks(largeClient, MANY_ACCOUNTS - SENDERS);
      for (const block of [few, many]) await repeat(4, () => block(SMALL_BLOCK));
      return repeat(ROUNDS, async () => ({
        small: await few(SMALL_BLOCK),
        many: await many(SMALL_BLOCK),
        large: await few(LARGE_BLOCK),
      }));
    }),
  );

  const perTransfer = (job: string, part: 'seal' | 'whole'): Row => ({
    job,
    unit: 'µs',
    samples: rounds.map(({ many }) => (many[part] * 1000) / SMALL_BLOCK),
    against: [
      {
        name: 'with 1,000 accounts',
        samples: rounds.map(({ small }) => (small[part] * 1000) / SMALL_BLOCK),
        atMost: 2,
      },
    ],
  });
  return [
    perTransfer('A transfer with 1,000,000 accounts, submit and seal', 'whole'),
    perTransfer('The same, sealing alone', 'seal'),
    {
      job: 'Sealing a block of 5,000 transfers',
      unit: 'ms',
      samples: rounds.map(({ large }) => large.seal),
      against: [{ name: 'of 500', samples: rounds.map(({ small }) => small.seal), atMost: 12 }],
    },
  ];
}

function bytesUnder(folder: string): number {
  const names = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return names.reduce(
    (sum, name) => sum + (fs.statSync(path.join(folder, name), { throwIfNoEntry: false })?.size ?? 0),
    0,
  );
}

function longChain(basePath: string): Promise<Row[]> {
  return withNode(flags(basePath), async (client, node) => {
    const count = LONG_CHAIN / STRETCHES;
    const stretches = await repeat(STRETCHES, async () => ({
      micros: ((await milliseconds(() => client.call('dev_newBlock', { count }))) * 1000) / count,
      memory: residentMiB(node.child.pid),
      disk: bytesUnder(basePath),
    }));
    const [early, late] = [stretches.slice(WARM_UP_STRETCHES, WARM_UP_STRETCHES + 5), stretches.slice(-5)];
    const flat = (job: string, unit: string, part: 'micros' | 'memory'): Row => ({
      job,
      unit,
      samples: late.map((stretch) => stretch[part]),
      against: [
        { name: 'blocks 30,000 to 80,000', samples: early.map((stretch) => stretch[part]), atMost: 1.25 },
      ],
    });
    const between = (STRETCHES - WARM_UP_STRETCHES - 5) * count;
    const { header, extrinsics } = await readBlock(client);
    const blockBytes = [...header.digest.logs, ...extrinsics].reduce(
      (sum, hex) => sum + hex.length / 2 - 1,
      3 * 32 + 6,
    );
    return [
      flat('An empty block, 150,000 to 200,000, pruned', 'µs', 'micros'),
      flat('Memory over the same blocks', 'MiB', 'memory'),
      {
        job: 'Disk growth a block',
        unit: 'B',
        samples: late.map(({ disk }, i) => (disk - (early[i]?.disk ?? 0)) / between),
        // The rest is its keys, and its entry in the index by height.
        against: [{ name: "the block's own encoding", samples: [blockBytes], atMost: 3 }],
      },
    ];
  });
}

export default async function (): Promise<Row[]> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'loam-growth-'));
  try {
    return [...(await stateAndBlockSize(folder)), ...(await longChain(path.join(folder, 'long')))];
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
