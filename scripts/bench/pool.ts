// The pool's worst shapes, at its default limit and at ten times that. A model stands in for the runtime, so
// that the time is the pool's own; the last job is on a real node.
import { TransactionPool, type Validator } from '../../node/service/pool/index.ts';
import { configureLogs } from '../../node/support/log.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import { fundingEdit } from '../transfer-load.ts';
import { withNode } from '../with-node.ts';
import { inFlight, milliseconds, repeat } from './measure.ts';
import type { Row } from './report.ts';
import { senderKeys, signerFor } from './senders.ts';

const LIMIT = 8192;
const SIZE = 16;
const TAG_SIZE = 36;
const SAMPLES = 3;
/** n log n gives 13, caches that the larger pool outgrows add to that, and n² gives 100. */
const MAX_RATIO = 30;

function transaction(who: number, nonce: number, priority = 1, size = SIZE): Uint8Array {
  const words = new Uint32Array(size / 4);
  words.set([who, nonce, priority]);
  return new Uint8Array(words.buffer);
}

/** A pool of `n`, on a chain where each account is at the nonce that `nonces` gives, or at 0. */
class Model {
  readonly n: number;
  readonly pool: TransactionPool;
  readonly nonces = new Map<number, number>();

  constructor(n: number) {
    const validate: Validator['validate'] = ({ bytes }) => {
      const [who = 0, nonce = 0, priority = 0] = new Uint32Array(bytes.buffer, 0, 3);
      const tag = (of: number) => transaction(who, of, 0, TAG_SIZE);
      const requires = nonce > (this.nonces.get(who) ?? 0) ? [tag(nonce - 1)] : [];
      const value = { priority: BigInt(priority), provides: [tag(nonce)], requires };
      return { ok: true, value: { ...value, longevity: 64n, propagate: true } };
    };
    this.n = n;
    this.pool = new TransactionPool(
      { validate, validateBurst: async (submissions) => submissions.map((each) => validate(each)) },
      { maxCount: n, maxBytes: n * SIZE, banSeconds: 1800 },
    );
  }

  async submit(count: number, make: (index: number) => Uint8Array): Promise<void> {
    await Promise.allSettled(Array.from({ length: count }, (_, i) => this.pool.submit(make(i), 'peer')));
  }

  fillWithOneChain(): Promise<void> {
    return this.submit(this.n, (nonce) => transaction(0, nonce));
  }

  fillWithManySenders(): Promise<void> {
    return this.submit(this.n, (who) => transaction(who, 0));
  }

  dropFirst(): void {
    const [first] = this.pool.ready();
    if (first) this.pool.invalidate(first, new Error('It cannot pay'));
  }

  block(body: readonly Uint8Array[]) {
    return { hash: new Uint8Array(32), parentHash: new Uint8Array(32), number: 1, body: () => body };
  }
}

interface Shape {
  readonly job: string;
  /** Sets the pool up, and gives the work to time. */
  prepare(model: Model): Promise<() => unknown>;
  /** The size of each queue afterwards, which shows that the work was done. */
  leaves(n: number): [ready: number, future: number];
}

const SHAPES: Shape[] = [
  {
    job: 'A future transaction, after a full chain has lost its first',
    async prepare(model) {
      await model.fillWithOneChain();
      model.dropFirst();
      return () => model.submit(1, () => transaction(1, 1));
    },
    leaves: (n) => [0, Math.floor(n / 10)],
  },
  {
    job: 'A full chain loses its first, and gets another',
    async prepare(model) {
      await model.fillWithOneChain();
      return () => {
        model.dropFirst();
        return model.submit(1, () => transaction(0, 0, 2));
      };
    },
    leaves: (n) => [n, 0],
  },
  {
    job: 'One large transaction evicts a full chain',
    async prepare(model) {
      await model.fillWithOneChain();
      return () => model.submit(1, () => transaction(1, 0, 2, model.n * SIZE));
    },
    leaves: () => [1, 0],
  },
  {
    job: 'A full pool is outbid, one at a time',
    async prepare(model) {
      await model.fillWithManySenders();
      return () => model.submit(model.n, (index) => transaction(model.n + index, 0, 2));
    },
    leaves: (n) => [n, 0],
  },
  {
    job: 'Three times the limit is refused by a full pool',
    async prepare(model) {
      await model.fillWithOneChain();
      return () => model.submit(3 * model.n, (index) => transaction(1 + index, 0));
    },
    leaves: (n) => [n, 0],
  },
  {
    job: 'Each of a full chain is replaced',
    async prepare(model) {
      await model.fillWithOneChain();
      return () => model.submit(model.n, (nonce) => transaction(0, nonce, 2));
    },
    leaves: (n) => [n, 0],
  },
  {
    job: 'A full pool is removed and banned',
    async prepare(model) {
      await model.fillWithManySenders();
      const hashes = model.pool.all().map(({ bytes }) => blake2_256(bytes));
      return () => model.pool.remove(hashes);
    },
    leaves: () => [0, 0],
  },
  {
    job: 'A block takes half of a full chain, and is retracted',
    async prepare(model) {
      await model.fillWithOneChain();
      return () => {
        const block = model.block(Array.from(model.pool.ready(), ({ bytes }) => bytes).slice(0, model.n / 2));
        model.nonces.set(0, model.n / 2);
        model.pool.bestChanged([], [block]);
        model.nonces.clear();
        model.pool.bestChanged([block], []);
      };
    },
    leaves: (n) => [n, 0],
  },
];

async function cpuMilliseconds({ job, prepare, leaves }: Shape, n: number): Promise<number> {
  const model = new Model(n);
  const work = await prepare(model);
  const start = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(start);
  const left = [model.pool.usage.ready.count, model.pool.usage.future.count];
  model.pool.stop();
  if (String(left) !== String(leaves(n))) throw new Error(`${job}: the queues hold ${left.join(' and ')}`);
  return (user + system) / 1000;
}

/** An account sends a full pool of remarks behind a `transfer_all`, whose block leaves them all waiting. */
function onRealNode(n: number): Promise<number> {
  const [sender, other] = senderKeys(2);
  if (!sender || !other) throw new Error('There are too few keys');
  const flags = [
    '--dev',
    '--sealing',
    'manual',
    '--pool-limit',
    String(n),
    '--set',
    fundingEdit([sender, other]),
  ];
  return withNode(flags, async (client) => {
    const sign = await signerFor(client);
    const transferAll = Uint8Array.of(3, 4, 0, ...other.accountId, 0);
    const remark = Uint8Array.of(0, 0, 0);
    await inFlight(64, n, (nonce) =>
      client.call('author_submitExtrinsic', sign(sender, nonce === 0 ? transferAll : remark)),
    );
    await client.call('dev_newBlock');
    sign(other, remark);
    const future = sign(other, remark);
    return milliseconds(() => client.call('author_submitExtrinsic', future));
  });
}

export default async function (): Promise<Row[]> {
  configureLogs({ sink: () => {} });
  const row = (job: string, large: number[], small: number[]): Row => ({
    job,
    unit: 'ms',
    samples: large,
    against: [{ name: 'at the default limit, a tenth of that', samples: small, atMost: MAX_RATIO }],
  });
  const rows: Row[] = [];
  for (const shape of SHAPES) {
    const sample = (n: number) => repeat(SAMPLES, () => cpuMilliseconds(shape, n));
    rows.push(row(shape.job, await sample(10 * LIMIT), await sample(LIMIT)));
  }
  rows.push(row('The first job, on a real node', [await onRealNode(10 * LIMIT)], [await onRealNode(LIMIT)]));
  return rows;
}
