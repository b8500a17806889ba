import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { PeerError } from '../../../../node/network/p2p/errors.ts';
import { MAX_QUEUED_BLOCKS } from '../../../../node/network/sync/import-queue.ts';
import {
  MAX_WANTED_JUSTIFICATIONS,
  WantedJustifications,
} from '../../../../node/network/sync/justifications.ts';
import { CLAIMS_LAST_MS, SyncMachine } from '../../../../node/network/sync/machine.ts';
import {
  decodeRequest,
  decodeResponse,
  encodeRequest,
  encodeResponse,
} from '../../../../node/network/sync/messages.ts';
import { FRONT_PATIENCE_MS, MAX_RANGES } from '../../../../node/network/sync/ranges.ts';
import { Repeats } from '../../../../node/network/sync/repeats.ts';
import { blocksFor } from '../../../../node/network/sync/responder.ts';
import { MAX_TARGETS } from '../../../../node/network/sync/sync-peer.ts';
import { GENESIS, MemoryChain, makeBlock, makeBlocks } from './memory-chain.ts';

const STEP_MS = 50;
const TIMEOUT_MS = 20_000;
const MAIN = makeBlocks(GENESIS, 2500, 'main');

/** The machine on a simulated clock, with every request and answer passed through the wire format. */
class World {
  now = 0;
  asked = [];
  dropped = [];
  justified = [];
  importing = true;
  #peers = new Map();
  #inFlight = [];
  /** As Substrate counts: for good, across connections, from the first time that it had blocks to give. */
  #served = new Map();
  isEarly = () => false;

  constructor(...runs) {
    this.chain = new MemoryChain(...runs);
    this.machine = new SyncMachine(this.chain, () => this.isEarly());
    this.judge = (block) => this.chain.importBlock(block);
  }

  join(id, chain, { delay = STEP_MS, role = 'full', best = chain.best, tamper = (blocks) => blocks } = {}) {
    this.#peers.set(id, { chain, delay, tamper, repeats: new Repeats() });
    this.machine.peerJoined(id, role, best, this.now);
    return chain;
  }

  announce(id, block, isBest = true) {
    this.#peers.get(id).chain.add(block);
    this.machine.announced(id, { ...block, parentHash: block.header.parentHash, isBest });
  }

  run(ms, done = () => false) {
    for (const end = this.now + ms; this.now < end && !done(); this.now += STEP_MS) {
      for (const sent of this.machine.requests(this.now)) {
        this.asked.push({ id: sent.peer.id, at: this.now, ...sent.request });
        this.#inFlight.push({
          ...sent,
          due: this.now + Math.min(TIMEOUT_MS, this.#peers.get(sent.peer.id).delay),
        });
      }
      const due = this.#inFlight.filter(({ due }) => due <= this.now);
      this.#inFlight = this.#inFlight.filter((sent) => !due.includes(sent));
      for (const sent of due) this.#answer(sent);
      while (this.importing && this.#import());
    }
  }

  reach(block, ms = 120_000) {
    this.run(ms, () => this.chain.has(block.hash));
    expect(this.chain.has(block.hash), `#${block.number} is imported`).toBe(true);
  }

  #answer({ peer, request }) {
    const { chain, delay, tamper, repeats } = this.#peers.get(peer.id);
    const received = decodeRequest(encodeRequest(request));
    const blocks = blocksFor(chain, received);
    const key = `${peer.id} ${encodeRequest(request)}`;
    if (this.#served.has(key) || blocks.some(({ encodedHeader }) => encodedHeader))
      this.#served.set(key, (this.#served.get(key) ?? 0) + 1);
    expect(this.#served.get(key) ?? 0, 'Substrate would ban us').toBeLessThan(3);
    if (delay >= TIMEOUT_MS) return this.#drop(peer.id);
    expect(repeats.isTooSoon(received, this.now), 'the responder would ban us').toBe(false);
    if (blocks.length > 0) repeats.served(received, this.now);
    try {
      this.machine.answered(peer, decodeResponse(encodeResponse(tamper(blocks), true)), this.now);
    } catch (error) {
      if (!(error instanceof PeerError)) throw error;
      this.#drop(peer.id, error.message);
    }
  }

  #import() {
    const job = this.machine.nextImport();
    if (!job) return false;
    if (job.type === 'justification') {
      this.justified.push(job);
      this.chain.finalized = this.chain.block(job.hash);
    }
    const outcome = job.type === 'block' ? this.judge(job.block) : { type: 'imported' };
    this.machine.imported(job, outcome, this.now);
    if (outcome.type === 'badBlock') this.#drop(job.peer, outcome.reason);
    return true;
  }

  #drop(id, reason = 'timeout') {
    this.dropped.push([id, reason]);
    this.machine.peerLeft(id);
  }
}

describe('catching up', () => {
  it('shares a long chain between its peers and downloads no block twice', () => {
    const world = new World();
    for (const id of ['a', 'b', 'c']) world.join(id, new MemoryChain(MAIN));
    expect(world.machine.isMajorSyncing(0)).toBe(true);
    world.reach(MAIN.at(-1));
    expect(new Set(world.asked.map(({ id }) => id)).size).toBe(3);
    expect(world.asked.reduce((sum, { count }) => sum + count, 0)).toBe(MAIN.length);
    expect(world.machine.isMajorSyncing(world.now)).toBe(false);
  });

  it('fills in what short answers leave out', () => {
    const world = new World();
    for (const id of ['a', 'b'])
      world.join(id, new MemoryChain(MAIN.slice(0, 400)), { tamper: (blocks) => blocks.slice(0, 7) });
    world.reach(MAIN[399]);
    expect(world.dropped).toEqual([]);
  });

  it('stops asking while the importer is behind', () => {
    const world = new World();
    world.importing = false;
    world.join('a', new MemoryChain(MAIN));
    world.run(10_000);
    expect(world.machine.queued).toBe(MAX_QUEUED_BLOCKS);
    expect(world.asked.length).toBe(MAX_QUEUED_BLOCKS / 128);
    world.importing = true;
    world.reach(MAIN.at(-1));
  });

  it('holds only a few ranges behind one that a silent peer keeps waiting, and then asks another', () => {
    const world = new World();
    world.join('silent', new MemoryChain(MAIN), { delay: TIMEOUT_MS });
    world.join('a', new MemoryChain(MAIN));
    world.run(FRONT_PATIENCE_MS);
    expect(world.asked.length).toBe(MAX_RANGES);
    world.reach(MAIN.at(-1), 2000);
  });

  it('keeps what a slow peer sends after its range was overdue', () => {
    const world = new World();
    world.join('slow', new MemoryChain(MAIN.slice(0, 256)), { delay: 2 * FRONT_PATIENCE_MS });
    world.reach(MAIN[255]);
    expect(world.asked.length).toBe(2);
  });

  it('is not held up by silent peers that keep coming under new ids', () => {
    const world = new World();
    world.join('honest', new MemoryChain(MAIN), { delay: 200 });
    const claimed = new MemoryChain(MAIN);
    for (let id = 0; world.now < 3 * TIMEOUT_MS && world.chain.best.number < MAIN.length; id++) {
      world.join(`silent ${id}`, claimed, { delay: TIMEOUT_MS });
      world.run(2000);
    }
    expect(world.chain.best.number).toBe(MAIN.length);
  });

  it('never asks a light peer', () => {
    const world = new World();
    world.join('light', new MemoryChain(MAIN), { role: 'light' });
    world.run(1000);
    expect(world.asked).toEqual([]);
    expect(world.machine.isMajorSyncing(world.now)).toBe(false);
  });
});

describe('following', () => {
  it('fetches an announced block once, alone, however many peers announce it', () => {
    const world = new World(MAIN.slice(0, 10));
    for (const id of ['a', 'b', 'c']) world.join(id, new MemoryChain(MAIN.slice(0, 10)));
    for (const id of ['a', 'b', 'c']) world.announce(id, MAIN[10]);
    world.reach(MAIN[10]);
    expect(world.asked).toMatchObject([{ from: MAIN[10].hash, count: 1 }]);
  });

  it('turns to a second peer long before the first times out', () => {
    const world = new World();
    world.join('silent', new MemoryChain(), { delay: TIMEOUT_MS });
    world.join('a', new MemoryChain());
    for (const id of ['silent', 'a']) world.announce(id, MAIN[0]);
    world.reach(MAIN[0], 2000);
  });

  it('fetches a block that a vote named, on a fork that is not the best of anyone', () => {
    const fork = makeBlocks(MAIN[9], 150, 'fork');
    const world = new World(MAIN.slice(0, 300));
    world.join('a', new MemoryChain(MAIN.slice(0, 300), fork));
    world.machine.wantBlock('a', fork.at(-1));
    world.reach(fork.at(-1));
  });

  it.each([
    ['just longer', 1001],
    ['far longer', 1800],
  ])('crosses to a fork that began 1000 blocks ago and is %s', (_, length) => {
    const fork = makeBlocks(MAIN[9], length, 'fork');
    const world = new World(MAIN.slice(0, 1010));
    world.join('a', new MemoryChain(MAIN.slice(0, 10), fork));
    world.reach(fork.at(-1));
    expect(world.chain.best.hash).toEqual(fork.at(-1).hash);
  });

  it('keeps a peer whose fork finality has ruled out, without waiting for it', () => {
    const world = new World(MAIN.slice(0, 50));
    world.chain.finalized = MAIN[40];
    const theirs = world.join('a', new MemoryChain(MAIN.slice(0, 10), makeBlocks(MAIN[9], 100, 'lost')));
    world.run(30_000);
    expect(world.machine.isMajorSyncing(world.now)).toBe(false);
    expect(world.asked.length).toBeLessThan(30);
    for (const block of MAIN.slice(10, 200)) theirs.add(block);
    world.announce('a', MAIN[200]);
    world.reach(MAIN[200]);
    expect(world.dropped).toEqual([]);
  });

  it('offers a deferred block again until its time has come', () => {
    const world = new World();
    world.judge = (block) =>
      world.now < 30_000 ? { type: 'deferred', reason: 'early' } : world.chain.importBlock(block);
    world.join('a', new MemoryChain(MAIN.slice(0, 1)));
    world.reach(MAIN[0]);
    expect(world.asked.length).toBeLessThan(15);
  });

  it.each([1, 300])(
    'goes on asking for %i blocks that are put off for minutes, never thrice alike',
    (length) => {
      const world = new World();
      world.judge = (block) =>
        world.now < 600_000
          ? { type: 'deferred', reason: 'a set change waits' }
          : world.chain.importBlock(block);
      world.join('a', new MemoryChain(MAIN.slice(0, length)));
      world.reach(MAIN[length - 1], 660_000);
    },
  );

  it('does not ask again for a block from the future, until the clock reaches it', () => {
    const world = new World();
    world.isEarly = () => world.now < 600_000;
    world.judge = (block) =>
      world.isEarly() ? { type: 'deferred', reason: 'early' } : world.chain.importBlock(block);
    world.join('a', new MemoryChain(MAIN.slice(0, 20)));
    world.reach(MAIN[19], 601_000);
    expect(world.asked.map(({ at }) => at)).toEqual([0, 600_000]);
  });

  it('counts requests whose answers were lost, over all its connections to a peer', () => {
    const world = new World();
    const theirs = new MemoryChain(MAIN.slice(0, 20));
    for (let connection = 0; connection < 4; connection++) {
      world.join('a', theirs, { delay: TIMEOUT_MS });
      world.run(2 * TIMEOUT_MS, () => world.dropped.length > connection);
    }
    world.join('a', theirs);
    world.reach(MAIN[19]);
    expect(world.asked.map(({ count }) => count)).toEqual([20, 20, 21, 21, 22]);
  });

  it('asks one peer after another for a justification, until that height is final', () => {
    const world = new World(MAIN.slice(0, 20));
    const data = Uint8Array.of(1, 2, 3);
    world.join('a', new MemoryChain(MAIN.slice(0, 20)));
    const late = world.join('b', new MemoryChain(MAIN.slice(0, 20)));
    world.machine.wantJustification(MAIN[9], 0);
    world.run(20_000);
    expect(world.asked.slice(0, 4).map(({ id }) => id)).toEqual(['a', 'b', 'a', 'b']);
    late.justifications = () => [{ engine: 'FRNK', data }];
    world.run(10_000);
    expect(world.justified).toMatchObject([{ peer: 'b', hash: MAIN[9].hash, justification: data }]);
    const { length } = world.asked;
    world.run(20_000);
    expect(world.asked.length).toBe(length);
  });

  it('gets the justifications of many set changes in order, with one request', () => {
    const world = new World(MAIN.slice(0, 120));
    const changes = MAIN.slice(0, 120).filter(({ number }) => number % 4 === 0);
    for (const id of ['a', 'b']) {
      world.join(id, new MemoryChain(MAIN.slice(0, 120))).justifications = () => [
        { engine: 'FRNK', data: Uint8Array.of(1) },
      ];
    }
    for (const block of changes) world.machine.wantJustification(block, 0);
    world.run(2000);
    expect(world.justified.map(({ number }) => number)).toEqual(changes.map(({ number }) => number));
    expect(world.asked.length).toBe(1);
  });
});

describe('lying peers', () => {
  const other = makeBlock(GENESIS, 'other');
  const LIES = {
    'a header that does not match its hash': (blocks) =>
      blocks.map((block) => ({ ...block, hash: other.hash })),
    'without a header': (blocks) => blocks.map((block) => ({ ...block, encodedHeader: undefined })),
    'a wrong body': (blocks) => blocks.map((block) => ({ ...block, body: [Uint8Array.of(4, 1)] })),
    'a wrong length': (blocks) => blocks.map((block) => ({ ...block, body: [Uint8Array.of(8, 1)] })),
    'not asked for': (blocks) => blocks.slice(1),
    'do not form a chain': (blocks) => blocks.toSpliced(1, 1),
    'more blocks than were asked for': (blocks) => [...blocks, other],
  };

  it.each(Object.keys(LIES))('drops one for an answer with %s, and takes none of it', (lie) => {
    const world = new World();
    world.join('liar', new MemoryChain(MAIN.slice(0, 100)), { tamper: LIES[lie] });
    world.run(1000);
    expect(world.dropped).toEqual([['liar', expect.stringContaining(lie)]]);
    expect(world.chain.best).toBe(GENESIS);
  });

  it('lets no single claim stop a validator', () => {
    const world = new World();
    world.join('a', new MemoryChain());
    world.join('liar', new MemoryChain(), { best: { hash: other.hash, number: 2 ** 32 - 1 }, delay: 10_000 });
    world.run(30_000, () => world.machine.isMajorSyncing(world.now));
    expect(world.now).toBe(30_000);
    expect(world.machine.highestClaim).toBe(0);
  });

  it('lets no crowd of claims stop a validator for long', () => {
    const world = new World();
    world.join('a', new MemoryChain());
    const syncingAt = [];
    for (let id = 0; id < 60; id++) {
      world.join(`liar ${id}`, new MemoryChain(), {
        best: { hash: other.hash, number: 99 },
        delay: TIMEOUT_MS,
      });
      world.run(1000);
      if (world.machine.isMajorSyncing(world.now)) syncingAt.push(world.now);
    }
    expect(syncingAt.at(-1)).toBe(CLAIMS_LAST_MS - 1000);
  });

  it('believes its peers for as long as their blocks keep coming', () => {
    const world = new World();
    world.join('slow', new MemoryChain(MAIN), { delay: 10_000, tamper: (blocks) => blocks.slice(0, 2) });
    world.run(5 * CLAIMS_LAST_MS, () => !world.machine.isMajorSyncing(world.now));
    expect(world.now).toBe(5 * CLAIMS_LAST_MS);
  });

  it('believes a lone peer that is ahead once it has given valid blocks', () => {
    const world = new World();
    world.join('fresh', new MemoryChain());
    world.join('ahead', new MemoryChain(MAIN));
    world.reach(MAIN[0]);
    expect(world.machine.isMajorSyncing(world.now)).toBe(true);
  });

  it('remembers a bounded number of named blocks and wanted justifications', () => {
    const world = new World();
    world.join('a', new MemoryChain());
    const wanted = new WantedJustifications();
    for (const block of MAIN.toReversed()) {
      world.machine.wantBlock('a', block);
      wanted.add(block, 0);
    }
    expect(world.machine.peers[0].wanted(() => true).length).toBe(MAX_TARGETS + 1);
    wanted.forget(({ number }) => number < MAX_WANTED_JUSTIFICATIONS);
    expect(wanted.due('a', 1000).map(({ number }) => number)).toEqual([MAX_WANTED_JUSTIFICATIONS]);
  });

  it('reaches the best chain of one honest peer, whatever the others do', () => {
    const peer = fc.record({
      forkAt: fc.nat(299),
      length: fc.nat(300),
      mark: fc.constantFrom('x', 'y', 'bad'),
      delay: fc.constantFrom(STEP_MS, 700, 5000, TIMEOUT_MS),
      tamper: fc.constantFrom(
        undefined,
        () => [],
        (blocks) => blocks.slice(0, 40),
        ...Object.values(LIES),
      ),
      claim: fc.option(fc.nat(2 ** 32 - 1), { nil: undefined }),
    });
    const scenario = fc.property(
      fc.array(peer, { maxLength: 5 }),
      fc.nat(299),
      fc.nat(200),
      (others, forkAt, ours) => {
        const world = new World(MAIN.slice(0, forkAt + 1), makeBlocks(MAIN[forkAt], ours, 'ours'));
        others.forEach(({ forkAt, length, mark, claim, ...habits }, index) => {
          const chain = new MemoryChain(MAIN.slice(0, forkAt + 1), makeBlocks(MAIN[forkAt], length, mark));
          world.join(`other ${index}`, chain, {
            ...habits,
            best: { hash: chain.best.hash, number: claim ?? chain.best.number },
          });
        });
        world.join('honest', new MemoryChain(MAIN.slice(0, 620)), { delay: 200 });
        world.reach(MAIN[619]);
        expect(world.dropped.map(([id]) => id)).not.toContain('honest');
      },
    );
    fc.assert(scenario, { seed: 5, numRuns: Number(process.env.LOAM_FUZZ_RUNS ?? 200) / 5 });
  });
});
