// A slash must cost the same however many members the pool has. Two nodes take turns, each with one pool.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { DEV_ACCOUNTS } from '../../chain-spec/dev-accounts.ts';
import { applyOverrides } from '../../chain-spec/overrides.ts';
import { presetNamed } from '../../chain-spec/presets.ts';
import type { Json } from '../../chain-spec/types.ts';
import { formatChainSpec } from '../../chain-spec/write.ts';
import type { RpcClient } from '../../cli/tools/client/rpc-client.ts';
import { utf8Encode } from '../../primitives/bytes.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import { fromHex, toHex } from '../../primitives/hex.ts';
import { u32, u128 } from '../../primitives/scale/index.ts';
import { withNode } from '../with-node.ts';
import { milliseconds, repeat } from './measure.ts';
import type { Row } from './report.ts';
import { LOAM } from './senders.ts';

const [SMALL, LARGE] = [10, 10_000];
const [WARM_UP, SAMPLES] = [20, 61];
const STAKE = 100n * LOAM;
const OFFENDER = DEV_ACCOUNTS.Dave.stash;

/** The dev preset, with slashes that apply at once. The members are too many for the command line. */
function specWithPool(folder: string, size: number): string {
  const spec = presetNamed('dev');
  if (!spec) throw new Error('There is no dev preset');
  const account = (index: number) => toHex(blake2_256(utf8Encode(`member ${index}`)));
  const accounts = Array.from({ length: size }, (_, index) => account(index));
  const members = accounts.slice(1).map((who) => [who, STAKE]);
  const stashes = Object.values(DEV_ACCOUNTS).map(({ stash }) => [stash, 1_000_000n * LOAM]);
  const edits: Record<string, Json> = {
    'balances.balances': [...stashes, ...accounts.map((who) => [who, 2n * STAKE])],
    'babe.epochDuration': 1000,
    'staking.slashDeferDuration': 0,
    'nominationPools.maxMembers': null,
    'nominationPools.maxMembersPerPool': null,
    'nominationPools.pools': [{ depositor: account(0), amount: STAKE, members, nominations: [OFFENDER] }],
  };
  const overrides = Object.entries(edits).map(([path, value]) => ({ steps: path.split('.'), value }));
  const patch = applyOverrides(spec.genesis.patch, overrides);
  const file = path.join(folder, `${size}.json`);
  fs.writeFileSync(file, formatChainSpec({ ...spec, genesis: { ...spec.genesis, patch } }));
  return file;
}

async function pendingSlash(client: RpcClient): Promise<bigint> {
  const answer = await client.call(
    'state_call',
    'NominationPoolsApi_pool_pending_slash',
    toHex(u32.encode(1)),
  );
  return u128.decode(fromHex(String(answer)));
}

/** Each offence of an era is a thousandth worse than the last, and so costs the pool that much more. */
async function slash(client: RpcClient, round: number, size: number): Promise<number> {
  const thousandths = round + 1;
  const time = await milliseconds(() =>
    client.call('dev_offend', { validator: OFFENDER, perbill: thousandths * 1_000_000 }),
  );
  const [owed, expected] = [await pendingSlash(client), (BigInt(size * thousandths) * STAKE) / 1000n];
  if (owed !== expected) throw new Error(`The pool of ${size} owes ${owed}, not ${expected}`);
  return time;
}

export default async function (): Promise<Row[]> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'loam-pools-'));
  process.on('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
  const withPool = <T>(size: number, use: (client: RpcClient) => Promise<T>) =>
    withNode(['--dev', '--sealing', 'manual', '--chain', specWithPool(folder, size)], use);

  const rounds = await withPool(SMALL, (small) =>
    withPool(LARGE, (large) =>
      repeat(WARM_UP + SAMPLES, async (round) => ({
        small: await slash(small, round, SMALL),
        large: await slash(large, round, LARGE),
      })),
    ),
  );
  const measured = rounds.slice(WARM_UP);
  return [
    {
      job: 'A block that slashes a pool of 10,000 members',
      unit: 'ms',
      samples: measured.map(({ large }) => large),
      against: [{ name: 'of 10 members', samples: measured.map(({ small }) => small), atMost: 2 }],
    },
  ];
}
