// Four validators on one machine: how soon blocks are final, idle and under load, and how fast a node syncs.
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { RpcClient } from '../../cli/tools/client/rpc-client.ts';
import { DigestItem } from '../../primitives/block/index.ts';
import { findBabePreDigest } from '../../primitives/consensus/index.ts';
import { fromHex } from '../../primitives/hex.ts';
import { LocalNetwork, type NetworkNode, startNetwork } from '../local-network.ts';
import { fundingEdit, TransferLoad } from '../transfer-load.ts';
import { milliseconds, repeat, residentMiB } from './measure.ts';
import type { Row } from './report.ts';
import { senderKeys } from './senders.ts';

const PRESET_TIMING = { slotMs: 3000, epochSlots: 10 };
const IDLE_BLOCKS = 12;
const SENDERS = 500;
const TRANSFERS_PER_SECOND = 500;
const LOAD_SECONDS = 60;
const DRAIN_SLOTS = 20;
const SYNC_BLOCKS = 3000;
const MAX_MIB = 300;

const HeaderJson = z.object({ digest: z.object({ logs: z.array(z.string()) }) });

/** Collects, for each block that the node finalizes, the slots since its own slot began. */
async function watchFinality(node: NetworkNode, slotMs: number, delays: number[]): Promise<RpcClient> {
  const client = await RpcClient.connect(node.url);
  let last = await node.finalized();
  const record = async (number: number, now: number) => {
    const { digest } = HeaderJson.parse(await node.call('chain_getHeader', await node.hashAt(number)));
    const claim = findBabePreDigest(digest.logs.map((log) => DigestItem.decode(fromHex(log))));
    if (claim) delays.push(now / slotMs - Number(claim.value.slot));
  };
  await client.subscribe('chain_subscribeFinalizedHeads', [], (header) => {
    const number = Number(z.object({ number: z.string() }).parse(header).number);
    // A block that is still being read when the network stops is left out.
    while (last < number) record(++last, Date.now()).catch(() => {});
  });
  return client;
}

function finalityRows(when: string, samples: readonly number[]): Row[] {
  return [
    { job: `From a block's slot to its finality, ${when}`, unit: 'slots', samples, atMost: 3 },
    { job: '  the slowest block', unit: 'slots', samples: [Math.max(...samples)], atMost: 3 },
  ];
}

const memoryOf = (node: NetworkNode) => residentMiB(node.process.child.pid);

async function measureValidators(network: LocalNetwork, keys: ReturnType<typeof senderKeys>): Promise<Row[]> {
  const { nodes, slotMs } = network;
  const [first] = nodes;
  if (!first) throw new Error('There is no node');
  const count = TRANSFERS_PER_SECOND * LOAD_SECONDS;
  const load = await TransferLoad.sign(first, keys, count);
  await network.untilFinalized(1);
  const delays: number[] = [];
  await Promise.all(nodes.map((node) => watchFinality(node, slotMs, delays)));
  await network.untilFinalized((await first.best()) + IDLE_BLOCKS);
  const idle = { delays: delays.splice(0), memory: Math.max(...nodes.map(memoryOf)) };

  let peak = 0;
  const sampler = setInterval(() => (peak = Math.max(peak, ...nodes.map(memoryOf))), slotMs);
  let finalized = 0;
  let sendingMs = 0;
  const totalMs = await milliseconds(async () => {
    sendingMs = await milliseconds(() => load.send(nodes, TRANSFERS_PER_SECOND));
    for (let slot = 0; slot < DRAIN_SLOTS && finalized < count - load.refusals.length; slot += 0.5) {
      await sleep(slotMs / 2);
      finalized = await load.finalizedOn(first);
    }
  }).finally(() => clearInterval(sampler));
  await network.untilFinalized(await first.finalized());
  return [
    ...finalityRows('idle', idle.delays),
    { job: 'Memory of the largest validator, idle', unit: 'MiB', samples: [idle.memory], atMost: MAX_MIB },
    {
      job: `Transfers taken in, of ${TRANSFERS_PER_SECOND} a second for ${LOAD_SECONDS} s`,
      unit: '/s',
      samples: [((count - load.refusals.length) * 1000) / sendingMs],
    },
    { job: '  refused or never final', unit: 'transfers', samples: [count - finalized], atMost: 0 },
    {
      job: '  from the end of that minute until all are final',
      unit: 'slots',
      samples: [(totalMs - LOAD_SECONDS * 1000) / slotMs],
      atMost: 4,
    },
    ...finalityRows('under that load', delays),
    {
      job: 'Memory of the largest validator, under that load',
      unit: 'MiB',
      samples: [peak],
      atMost: MAX_MIB,
    },
  ];
}

/** One validator with very short slots makes the chain, with the preset's sessions, eras and set changes. */
async function measureSync(network: LocalNetwork): Promise<Row[]> {
  const source = await network.add('author', ['--alice', '--force-authoring']);
  await network.until('the chain to grow', async () => (await source.finalized()) >= SYNC_BLOCKS, 600_000);
  await source.kill('SIGINT');
  const server = await network.add('server', ['--base-path', source.basePath]);
  const height = await server.best();
  const runs = await repeat(3, async (run) => {
    const fresh = await network.add(`fresh ${run}`);
    const rate = (height * 1000) / (await milliseconds(() => network.untilBest(height, [fresh])));
    const memory = memoryOf(fresh);
    await fresh.kill();
    return { rate, memory };
  });
  return [
    {
      job: 'Sync of empty blocks from one peer',
      unit: '/s',
      samples: runs.map(({ rate }) => rate),
      atLeast: 300,
    },
    {
      job: 'Memory of the syncing node',
      unit: 'MiB',
      samples: runs.map(({ memory }) => memory),
      atMost: MAX_MIB,
    },
  ];
}

export default async function (): Promise<Row[]> {
  const keys = senderKeys(SENDERS);
  const validators = await startNetwork({ ...PRESET_TIMING, set: [fundingEdit(keys)] });
  const rows = await measureValidators(validators, keys).finally(() => validators.stop());
  const alone = 'staking.stakers=[["//Alice//stash","//Alice//stash","100000000000000000","Validator"]]';
  const quick = new LocalNetwork({ ...PRESET_TIMING, slotMs: 20, set: [alone] });
  return [...rows, ...(await measureSync(quick).finally(() => quick.stop()))];
}
