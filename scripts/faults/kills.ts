// Kills a loaded node with SIGKILL at random moments, and checks what it has when it comes back.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RpcClient } from '../../cli/tools/client/rpc-client.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import { u32 } from '../../primitives/scale/index.ts';
import { senderKeys } from '../bench/senders.ts';
import { LoamProcess, startLoam } from '../loam-process.ts';
import { startNetwork } from '../local-network.ts';
import { fundingEdit } from '../transfer-load.ts';
import { Witness } from './witness.ts';

const SENDERS = 8;
/** Few, so that pruning is under way at most kills. */
const KEPT_STATES = '16';
const SLOT_MS = 400;
/** This share of the kills is followed by one during start-up, when the database recovers. */
const EARLY_KILL_SHARE = 0.25;

export interface KillOptions {
  readonly kills: number;
  /** Fixes the delays, though not what the node is doing when each ends. */
  readonly seed: number;
  readonly onProgress?: (report: KillReport) => void;
}

export interface KillReport {
  readonly kills: number;
  readonly finalized: number;
  readonly transfers: number;
}

interface Victim {
  /** Enough to open the same database. */
  readonly args: readonly string[];
  readonly longestLifeMs: number;
  /** Gives its RPC address. */
  start(): Promise<string>;
  kill(): Promise<unknown>;
}

function randomFrom(seed: number): () => number {
  let state = blake2_256(u32.encode(seed));
  return () => {
    state = blake2_256(state);
    return u32.decode(state.slice(0, 4)) / 2 ** 32;
  };
}

async function killRepeatedly(victim: Victim, witness: Witness, options: KillOptions): Promise<KillReport> {
  const random = randomFrom(options.seed);
  for (let kills = 0; ; kills++) {
    const startedAt = performance.now();
    const client = await RpcClient.connect(await victim.start());
    const startMs = performance.now() - startedAt;
    try {
      await witness.check(client);
      const report = {
        kills,
        finalized: Number(witness.lastFinal?.number ?? 0),
        transfers: witness.transfers,
      };
      options.onProgress?.(report);
      if (kills >= options.kills) return report;
      await witness.load(client);
      // On a slow machine every life may be too short for a block.
      if (kills === options.kills - 1) await witness.hasFinalTransfer;
      await sleep(random() * victim.longestLifeMs);
      await victim.kill();
    } finally {
      client.close();
    }
    if (random() < EARLY_KILL_SHARE) {
      const starting = new LoamProcess([...victim.args, '--rpc-port', '0']);
      await sleep(random() * startMs);
      const { signal, stderr } = await starting.stop('SIGKILL');
      assert.equal(signal, 'SIGKILL', `The node did not start: ${stderr}`);
    }
  }
}

export async function killDevChain(options: KillOptions): Promise<KillReport> {
  const keys = senderKeys(SENDERS);
  const basePath = fs.mkdtempSync(path.join(os.tmpdir(), 'loam-faults-'));
  const args = ['--dev', '--base-path', basePath, '--state-pruning', KEPT_STATES, '--set', fundingEdit(keys)];
  let node: LoamProcess | undefined;
  const victim: Victim = {
    args,
    longestLifeMs: 600,
    async start() {
      const started = await startLoam(args);
      node = started;
      return started.url;
    },
    async kill() {
      const exit = await node?.stop('SIGKILL');
      assert.equal(exit?.signal, 'SIGKILL', `The node ended by itself: ${exit?.stderr}`);
    },
  };
  try {
    return await killRepeatedly(victim, new Witness(keys), options);
  } finally {
    await node?.stop('SIGKILL');
    fs.rmSync(basePath, { recursive: true, force: true });
  }
}

/** Three of the four validators run, so nothing is final without the victim's votes. */
export async function killValidator(options: KillOptions): Promise<KillReport> {
  const keys = senderKeys(SENDERS);
  const network = await startNetwork({
    validators: ['alice', 'bob', 'charlie'],
    slotMs: SLOT_MS,
    set: [fundingEdit(keys)],
    args: ['--state-pruning', KEPT_STATES],
  });
  try {
    const [alice] = network.nodes;
    assert.ok(alice);
    const assertNoEquivocation = () => {
      for (const { name, output } of network.nodes) {
        assert.equal(
          /.*(sealed two blocks|signed two GRANDPA).*/.exec(output)?.[0],
          undefined,
          `${name} saw an equivocation`,
        );
      }
    };
    const alone = ['--listen-addr', '/ip4/127.0.0.1/tcp/0', '--reserved-only', '--no-prometheus'];
    const victim: Victim = {
      args: [...network.chainArgs, '--base-path', alice.basePath, ...alice.args, ...alone],
      longestLifeMs: 6 * SLOT_MS,
      async start() {
        if (!alice.running) await network.restart(alice);
        return alice.url;
      },
      async kill() {
        assertNoEquivocation();
        await alice.kill();
        const { signal, stderr } = await alice.process.exited;
        assert.equal(signal, 'SIGKILL', `The node ended by itself: ${stderr}`);
      },
    };
    const report = await killRepeatedly(victim, new Witness(keys), options);
    await network.untilFinalized((await alice.best()) + 2);
    assertNoEquivocation();
    return { ...report, finalized: await alice.finalized() };
  } finally {
    await network.stop();
  }
}
