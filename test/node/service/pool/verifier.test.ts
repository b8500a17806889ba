import { expect, it, onTestFinished, vi } from 'vitest';
import { Verifier } from '../../../../node/service/pool/verifier/index.ts';
import { devPair } from '../../../support/polkadot-js.ts';

const pairs = ['sr25519', 'ed25519'].map((scheme) => devPair('//Alice', scheme));
const isGood = (index) => index % 3 !== 0;
const checks = Array.from({ length: 32 }, (_, index) => {
  const { type: scheme, publicKey, sign } = pairs[index % 2];
  const message = Uint8Array.of(index);
  return { scheme, publicKey, message, signature: sign(isGood(index) ? message : Uint8Array.of(255)) };
});
const expected = checks.map((_, index) => isGood(index));

it('starts a worker only for a burst, and answers alike before, on and after it', async () => {
  const workers = [];
  const onWorker = (worker) => workers.push(worker);
  process.on('worker', onWorker);
  onTestFinished(() => process.off('worker', onWorker));
  const verifier = new Verifier();
  onTestFinished(() => verifier.stop());

  expect(await verifier.verify(checks.slice(0, 4))).toEqual(expected.slice(0, 4));
  await new Promise(setImmediate);
  expect(workers).toHaveLength(0);

  expect(await verifier.verify(checks)).toEqual(expected);
  await vi.waitFor(() => expect(workers).toHaveLength(1));
  const posted = vi.spyOn(workers[0], 'postMessage');
  await vi.waitFor(async () => {
    expect(await verifier.verify(checks)).toEqual(expected);
    expect(posted).toHaveBeenCalled();
  }, 30_000);

  // A worker that dies takes no answer with it.
  const underWay = Array.from({ length: 4 }, () => verifier.verify(checks));
  await workers[0].terminate();
  expect(await Promise.all(underWay)).toEqual(Array(4).fill(expected));
});
