// All that one block's state says about whether an oracle's submission would succeed.
import { z } from 'zod';
import { max, saturatingSub } from '../../../primitives/arithmetic/unsigned.ts';
import { concatBytes, keyBytes } from '../../../primitives/bytes.ts';
import { decodeAddress } from '../../../primitives/crypto/index.ts';
import { fromHex, isHex } from '../../../primitives/hex.ts';
import type { ChainAt } from '../client/chain-client.ts';

const PALLET = 'ChainlinkFeed';

const Amount = z.union([z.number(), z.string()]).transform((value) => BigInt(value));
const Count = z.number();

const Feed = z.object({
  submissionValueBounds: z.tuple([Amount, Amount]),
  payment: Amount,
  decimals: Count,
  restartDelay: Count,
  reportingRound: Count,
  debt: Amount,
  maxDebt: Amount.nullable(),
});
const Status = z.object({
  startingRound: Count,
  endingRound: Count.nullable(),
  lastReportedRound: Count.nullable(),
  lastStartedRound: Count.nullable(),
  latestSubmission: Amount.nullable(),
});
const Round = z.object({ startedAt: Count, updatedAt: Count.nullable() });
const Details = z.object({ payment: Amount, timeout: Count });
const Account = z.object({ data: z.object({ free: Amount, frozen: Amount }) });
const ProxyEntry = z.object({
  delegate: z.string().transform((address) => decodeAddress(address).publicKey),
  proxyType: z.string(),
  delay: Count,
});
const Proxies = z.tuple([z.array(ProxyEntry), z.unknown()]);

export interface FeedView {
  /** The first block that a submission could be in. */
  readonly nextBlock: number;
  readonly feed: z.infer<typeof Feed>;
  readonly status: z.infer<typeof Status> | undefined;
  /** The newest round, and its details for as long as it takes submissions. */
  readonly round: z.infer<typeof Round> | undefined;
  readonly details: z.infer<typeof Details> | undefined;
  /** How much of the fund can still be set aside for payments. */
  readonly spareFunds: bigint;
}

async function read<T>(at: ChainAt, shape: z.ZodType<T>, pallet: string, item: string, ...keys: unknown[]) {
  const parsed = shape.optional().safeParse(await at.query(pallet, item, ...keys));
  if (!parsed.success) throw new Error(`${pallet}.${item} has a form that this release cannot read`);
  return parsed.data;
}

async function readSpareFunds(at: ChainAt): Promise<bigint> {
  const id = z.string().parse(at.types.constant(PALLET, 'PalletId'));
  const fund = concatBytes(keyBytes('modl'), isHex(id) ? fromHex(id) : keyBytes(id), new Uint8Array(20));
  const { free = 0n, frozen = 0n } = (await read(at, Account, 'System', 'Account', fund))?.data ?? {};
  const deposit = Amount.parse(at.types.constant('Balances', 'ExistentialDeposit'));
  return saturatingSub(free, max(frozen, deposit));
}

/** Undefined if there is no such feed. */
export async function readFeed(
  at: ChainAt,
  feedId: number,
  oracle: Uint8Array,
): Promise<FeedView | undefined> {
  const feed = await read(at, Feed, PALLET, 'Feeds', feedId);
  if (!feed) return undefined;
  const [status, round, details, spareFunds] = await Promise.all([
    read(at, Status, PALLET, 'OracleStatuses', feedId, oracle),
    read(at, Round, PALLET, 'Rounds', feedId, feed.reportingRound),
    read(at, Details, PALLET, 'Details', feedId, feed.reportingRound),
    readSpareFunds(at),
  ]);
  return { nextBlock: at.number + 1, feed, status, round, details, spareFunds };
}

export async function readProxies(at: ChainAt, real: Uint8Array): Promise<z.infer<typeof ProxyEntry>[]> {
  return (await read(at, Proxies, 'Proxy', 'Proxies', real))?.[0] ?? [];
}
