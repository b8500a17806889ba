// Eras of a chain as populous as Polkadot, through the real node: election, exposures, state root and disk.
import fs from 'node:fs';
import { withNode } from '../with-node.ts';
import { milliseconds, repeat, residentMiB } from './measure.ts';
import { median, type Row } from './report.ts';

const NOMINATORS = 22_500;
const CANDIDATES = 2000;
const SEATS = 600;
const PRESET = { validators: 4, nominators: 2, blocksPerEra: 30, slotMs: 3000 };
const ERAS = 3;
/** The author runs the election, and the next author must run it again before its own slot begins. */
const BLOCK_BUDGET_MS = PRESET.slotMs / 2;
const STEP = 500;

interface Run {
  nominators: number;
  eraMs: number[];
  electionBlockMs: number[];
  peakMiB: number;
}

function peakMiB(pid: number | undefined): number {
  const status = `/proc/${pid}/status`;
  const peak = fs.existsSync(status) && /VmHWM:\s*(\d+)/.exec(fs.readFileSync(status, 'utf8'));
  return peak ? Number(peak[1]) / 1024 : residentMiB(pid);
}

function runEras(nominators: number): Promise<Run> {
  const flags = [
    ...['--dev', '--sealing', 'manual'],
    ...['--dev-stakers', `${CANDIDATES - PRESET.validators},${nominators - PRESET.nominators}`],
    ...['--set', `staking.validatorCount=${SEATS}`],
    // Candidates vote too, and no voter is to be left out.
    ...['--set', `staking.maxElectingVoters=${nominators + CANDIDATES}`],
  ];
  return withNode(flags, async (client, node) => {
    const block = () => milliseconds(() => client.call('dev_newBlock', {}));
    await block();
    const eras = await repeat(ERAS, () => repeat(PRESET.blocksPerEra, block));
    const next = String(await client.call('state_call', 'GrandpaApi_grandpa_authorities', '0x'));
    const elected = Math.floor((next.length - 2) / 2 / 40);
    if (elected !== SEATS) throw new Error(`${elected} validators were elected, not ${SEATS}`);
    return {
      nominators,
      eraMs: eras.map((blocks) => blocks.reduce((sum, ms) => sum + ms)),
      electionBlockMs: eras.map((blocks) => Math.max(...blocks)),
      peakMiB: peakMiB(node.child.pid),
    };
  });
}

/** Guesses from two runs, then steps down until a run bears the guess out. */
async function largestThatFits(small: Run, large: Run): Promise<Run | undefined> {
  const blockMs = (run: Run) => median(run.electionBlockMs);
  const msEach = (blockMs(large) - blockMs(small)) / (large.nominators - small.nominators);
  const fitting = [large, small].find((run) => blockMs(run) <= BLOCK_BUDGET_MS);
  const guess = small.nominators + (BLOCK_BUDGET_MS - blockMs(small)) / msEach;
  for (let size = Math.min(guess, 4 * NOMINATORS); size - STEP >= (fitting?.nominators ?? 0); size *= 0.85) {
    const run = await runEras(Math.floor(size / STEP) * STEP);
    if (blockMs(run) <= BLOCK_BUDGET_MS) return run;
  }
  return fitting;
}

export default async function (): Promise<Row[]> {
  const small = await runEras(NOMINATORS / 10);
  const large = await runEras(NOMINATORS);
  const largest = await largestThatFits(small, large);
  return [
    {
      job: 'An era with 22,500 nominators, 2,000 candidates, 600 seats',
      unit: 'ms',
      samples: large.eraMs,
      atMost: 5000,
      against: [{ name: 'with 2,250 nominators', samples: small.eraMs, atMost: 12 }],
    },
    {
      job: 'Its election block alone',
      unit: 'ms',
      samples: large.electionBlockMs,
      against: [{ name: 'with 2,250 nominators', samples: small.electionBlockMs, atMost: 12 }],
    },
    { job: 'Peak memory, genesis included', unit: 'MiB', samples: [large.peakMiB], atMost: 1536 },
    {
      job: 'The largest such election that is authored and imported within a 3 s slot',
      unit: 'nominators',
      samples: [largest?.nominators ?? 0],
    },
  ];
}
