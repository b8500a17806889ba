// Run with: node --test examples/staking.test.mjs
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ApiPromise, Keyring, WsProvider } from '@polkadot/api';
import { startDevChain } from 'loam-chain/testing';

const LOAM = 10n ** 12n;

test('a nominator is paid, and shares a slash', async (t) => {
  const chain = await startDevChain({ sealing: 'manual' });
  const api = await ApiPromise.create({ provider: new WsProvider(chain.url), noInitWarn: true });
  t.after(() => api.disconnect().then(chain.stop));
  const keyring = new Keyring({ type: 'sr25519' });
  const me = keyring.addFromUri('//Bob');
  const validator = keyring.addFromUri('//Alice//stash').address;
  const bonded = async () => (await api.query.staking.ledger(me.address)).unwrap().active.toBigInt();

  const { bond, nominate, payoutStakers } = api.tx.staking;
  await api.tx.utility.batchAll([bond(1000n * LOAM, 'Staked'), nominate([validator])]).signAndSend(me);
  await chain.advance({ eras: 3 });
  await chain.dispatch({ origin: me.address, call: payoutStakers(validator, 2) });
  const paid = await bonded();
  assert.ok(paid > 1000n * LOAM);

  const snapshot = await chain.snapshot();
  await chain.offend({ validator, perbill: 100_000_000 }); // 10% of the stake exposed in this era
  await chain.advance({ eras: 3 }); // a slash waits two whole eras
  assert.equal(await bonded(), paid - 100n * LOAM);

  await chain.revert(snapshot);
  assert.equal(await bonded(), paid);
});
