// The pool against a model of a runtime, for the orders of events that a real chain gives only by chance.
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { SignatureCache } from '../../../../node/chain/executor/signature-cache.ts';
import { ExecutionError } from '../../../../node/chain/executor/types.ts';
import { Bans, MAX_BANS } from '../../../../node/service/pool/bans.ts';
import { Contents } from '../../../../node/service/pool/contents.ts';
import { TransactionPool } from '../../../../node/service/pool/pool.ts';
import { Revalidation } from '../../../../node/service/pool/revalidation.ts';
import { runtimeValidator } from '../../../../node/service/pool/validator.ts';
import { FINALITY_TIMEOUT_BLOCKS } from '../../../../node/service/pool/watchers.ts';
import { configureLogs } from '../../../../node/support/log.ts';
import { TransactionValidity } from '../../../../primitives/block/index.ts';
import { blake2_256 } from '../../../../primitives/hash.ts';

configureLogs({ sink: () => {} });

const FORGED = 99;
/** Shaped like a signed extrinsic: length, version, then sender, nonce and priority. */
const tx = (who, nonce, priority = 1) => Uint8Array.of(16, 0x84, who, nonce, priority);
const invalid = (type) => ({ ok: false, error: { type: 'Invalid', value: { type } } });

function setUp(options = {}) {
  const noncesAt = new Map();
  const model = {
    nonces: {},
    broke: new Set(),
    loops: false,
    workers: Promise.resolve(),
    number: 0,
    hash: Uint8Array.of(0, 0),
  };
  const validate = ({ bytes: [, , who, nonce, priority] }, at) => {
    const next = (noncesAt.get(at) ?? model.nonces)[who] ?? 0;
    if (model.loops) return new ExecutionError('DeadlineExceeded', 'It ran on');
    if (priority === FORGED) return invalid('BadProof');
    if (nonce < next) return invalid('Stale');
    if (model.broke.has(who)) return invalid('Payment');
    const requires = nonce > next ? [Uint8Array.of(who, nonce - 1)] : [];
    return {
      ok: true,
      value: { priority: BigInt(priority), provides: [Uint8Array.of(who, nonce)], requires },
    };
  };
  const validateBurst = (submissions) => {
    const verdicts = submissions.map((each) => validate(each));
    return model.workers.then(() => verdicts);
  };
  const pool = new TransactionPool(
    { validate, validateBurst },
    { maxCount: 100, maxBytes: 10_000, banSeconds: 60, ...options },
  );
  let made = 0;
  const extend = (extrinsics, retracted = []) => {
    if (retracted.length > 0) Object.assign(model, retracted[0].before);
    const before = { nonces: model.nonces, number: model.number, hash: model.hash };
    noncesAt.set(model.hash, model.nonces);
    model.nonces = {
      ...model.nonces,
      ...Object.fromEntries(extrinsics.map(([, , who, nonce]) => [who, nonce + 1])),
    };
    model.hash = Uint8Array.of(++made >> 8, made);
    const block = {
      hash: model.hash,
      parentHash: before.hash,
      number: ++model.number,
      body: () => extrinsics,
      before,
    };
    pool.bestChanged(retracted, [block]);
    return block;
  };
  const watch = async (bytes) => {
    const seen = [];
    await pool.submit(bytes, 'rpc', ({ type }) => seen.push(type));
    return seen;
  };
  const refusal = (bytes) =>
    pool.submit(bytes, 'rpc').then(
      () => undefined,
      ({ code }) => code,
    );
  return { pool, model, extend, watch, refusal, ready: () => Array.from(pool.ready(), ({ bytes }) => bytes) };
}

describe('the pool', () => {
  it('takes back what a re-org retracts, unless the new chain holds it', async () => {
    const { pool, extend, watch, ready } = setUp();
    const [lost, kept] = [await watch(tx(1, 0)), await watch(tx(2, 0))];
    const old = extend([tx(1, 0), tx(2, 0)]);
    const successor = await watch(tx(1, 1));
    const fork = extend([tx(2, 0)], [old]);
    pool.finalized([fork.hash]);
    expect(lost).toEqual(['ready', 'inBlock', 'retracted', 'ready']);
    expect(kept).toEqual(['ready', 'inBlock', 'retracted', 'inBlock', 'finalized']);
    expect(successor).toEqual(['ready']);
    expect(ready()).toEqual([tx(1, 0), tx(1, 1)]);
  });

  it('waits out only one overrun in a re-org, and judges the rest later', async () => {
    const { model, extend, watch, ready } = setUp();
    const old = extend([]);
    for (const who of [1, 2, 3]) await watch(tx(who, 0));
    model.loops = true;
    extend([], [old]);
    expect(ready()).toEqual([tx(2, 0), tx(3, 0)]);
    await vi.waitFor(() => expect(ready()).toEqual([]), { timeout: 60_000 });
  });

  it('calls a retracted transaction invalid once the new chain has used its nonce', async () => {
    const { extend, watch } = setUp();
    const seen = await watch(tx(1, 0));
    extend([tx(1, 0, 2)], [extend([tx(1, 0)])]);
    expect(seen).toEqual(['ready', 'inBlock', 'retracted', 'invalid']);
  });

  it("learns from a block's unknown transactions", async () => {
    const { extend, watch } = setUp();
    const [rival, waiting] = [await watch(tx(1, 0)), await watch(tx(2, 1))];
    extend([tx(1, 0, 7), tx(2, 0)]);
    expect([rival, waiting]).toEqual([
      ['ready', 'invalid'],
      ['future', 'ready'],
    ]);
  });

  it('corrects the verdicts of a burst that a block overtook', async () => {
    const { model, extend, refusal, ready } = setUp();
    let release;
    model.workers = new Promise((resolve) => (release = resolve));
    const refusals = [tx(1, 0), tx(1, 1), tx(1, 2)].map(refusal);
    await new Promise(setImmediate);
    extend([tx(1, 0)]);
    release();
    expect(await Promise.all(refusals)).toEqual(['Invalid', undefined, undefined]);
    expect(ready()).toEqual([tx(1, 1), tx(1, 2)]);
  });

  it('finds what a later block has made invalid', async () => {
    const { model, extend, watch } = setUp();
    const [first, second] = [await watch(tx(1, 0)), await watch(tx(1, 1))];
    model.broke.add(1);
    extend([]);
    await vi.waitFor(() => expect([first.at(-1), second.at(-1)]).toEqual(['invalid', 'invalid']));
  });

  it('ends a watch whose block never becomes final', async () => {
    const { extend, watch } = setUp();
    const seen = await watch(tx(1, 0));
    extend([tx(1, 0)]);
    for (let i = 1; i < FINALITY_TIMEOUT_BLOCKS; i++) extend([]);
    expect(seen).toEqual(['ready', 'inBlock']);
    extend([]);
    expect(seen).toEqual(['ready', 'inBlock', 'finalityTimeout']);
  });

  it('bans a forgery and what was removed, but not a lack of funds', async () => {
    const { pool, model, refusal } = setUp();
    model.broke.add(2);
    await pool.submit(tx(3, 0), 'rpc');
    pool.remove([blake2_256(tx(3, 0))]);
    const tries = () => Promise.all([tx(1, 0, FORGED), tx(2, 0), tx(3, 0)].map(refusal));
    expect(await tries()).toEqual(['Invalid', 'Invalid', 'Banned']);
    model.broke.clear();
    expect(await tries()).toEqual(['Banned', undefined, 'Banned']);
  });

  it('knows the echo of what a block holds until that is retracted, and tells a user that it is stale', async () => {
    const { pool, model, extend, refusal } = setUp();
    await pool.submit(tx(1, 0), 'peer');
    const block = extend([tx(1, 0), tx(2, 0)]);
    const known = () => [tx(1, 0), tx(2, 0), tx(3, 0)].map((bytes) => pool.knows(blake2_256(bytes)));
    expect(known()).toEqual([true, true, false]);
    expect(await refusal(tx(1, 0))).toBe('Invalid');
    model.broke.add(2);
    extend([], [block]);
    expect(known()).toEqual([true, false, false]);
  });

  it('when busy, validates again only what a second block has passed over', async () => {
    const { pool, model, extend } = setUp({ maxCount: 200 });
    onTestFinished(() => vi.useRealTimers());
    const submit = (from, count) =>
      Promise.all(Array.from({ length: count }, (_, index) => pool.submit(tx(from + index, 0), 'peer')));
    const revalidated = vi.spyOn(Contents.prototype, 'revalidate');
    vi.useFakeTimers({ toFake: ['setTimeout'] });
    await submit(0, 70);
    extend([]);
    vi.runAllTimers();
    expect(revalidated).not.toHaveBeenCalled();

    await submit(70, 70);
    model.broke.add(1);
    extend([tx(0, 0)]);
    vi.runAllTimers();
    expect(revalidated).toHaveBeenCalledTimes(69);
    expect(pool.has(blake2_256(tx(1, 0)))).toBe(false);
  });

  it('answers any number of callers who wait for one submission', async () => {
    const { pool } = setUp();
    pool.submit(tx(1, 0), 'rpc');
    await Promise.all(Array.from({ length: 30_000 }, () => pool.drained()));
    expect(pool.usage.ready.count).toBe(1);
  });

  it('refuses at once when too much waits for validation', async () => {
    const { pool, model, refusal } = setUp({ maxCount: 2 });
    model.workers = new Promise(() => {});
    for (let who = 0; who < 8; who++) pool.submit(tx(who, 0), 'peer');
    expect(await refusal(tx(8, 0))).toBe('Full');
  });
});

it('ends a ban when its time is up, or when too many others follow', () => {
  const bans = new Bans(1);
  for (let i = 0; i <= MAX_BANS; i++) bans.add(String(i), 0);
  expect([bans.has('0', 0), bans.has('1', 999), bans.has('1', 1000)]).toEqual([false, true, false]);
});

it('sends no signature to the workers that a block has already checked', async () => {
  const [message, key] = [Uint8Array.of(1), new Uint8Array(32)];
  const signatureOf = (byte) => new Uint8Array(64).fill(byte);
  const chain = {
    best: { hash: new Uint8Array(32) },
    signatures: new SignatureCache(),
    call(_at, _name, [, byte], { signatures }) {
      signatures.sr25519Verify(signatureOf(byte), message, key);
      return TransactionValidity.encode(invalid('Stale'));
    },
  };
  chain.signatures.add('sr25519', signatureOf(1), message, key);
  const verify = vi.fn(async (checks) => checks.map(() => true));
  const burst = [1, 2].map((byte) => ({ bytes: Uint8Array.of(byte), origin: 'peer' }));
  await runtimeValidator(chain, { verify }).validateBurst(burst);
  expect(verify.mock.calls[0][0].map(({ signature }) => signature[0])).toEqual([2]);
});

it('lets other work run between revalidations that each take long', async () => {
  const events = [];
  const revalidation = new Revalidation({
    isEmpty: () => false,
    has: () => true,
    check(key) {
      events.push(key);
      setImmediate(() => events.push('other work'));
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 110);
    },
  });
  revalidation.headMoved(['a', 'b']);
  await vi.waitFor(() => expect(events).toHaveLength(4), { timeout: 60_000 });
  expect(events).toEqual(['a', 'other work', 'b', 'other work']);
});
