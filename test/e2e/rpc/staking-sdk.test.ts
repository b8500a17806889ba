// polkadot-api on the playground: descriptors that `papi add` generates make the stakers, and its staking SDK,
// which was generated from Polkadot's own metadata, reads them back.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { createStakingSdk } from '@polkadot-api/sdk-staking';
import { createClient, Enum } from 'polkadot-api';
import { getTxCreator } from 'polkadot-api/tx-creator';
import { getWsProvider } from 'polkadot-api/ws';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { PACKAGE_ROOT } from '../../../node/support/assets.ts';
import { tempFolder } from '../../support/node.ts';
import { devPair, LOAM } from '../../support/polkadot-js.ts';
import { alice, bob, charlie, useDevNode, VALIDATORS } from './dev-node.ts';

const node = useDevNode(['--chain', 'playground'], { withApi: false });
let client;
let sdk;
let api;
let descriptors;

// The generator wants Node 22, and the JavaScript API of a TypeScript older than the one at the top of node_modules.
const PRELOAD = `
  Set.prototype.union ??= function (other) { return new Set([...this, ...other]); };
  globalThis.WebSocket ??= require('ws').WebSocket;
  const theirs = require.resolve('typescript', { paths: [require('fs').realpathSync('node_modules/@polkadot-api/cli')] });
  require.cache[require.resolve('typescript')] = { loaded: true, exports: require(theirs) };`;

async function generateDescriptors() {
  const cwd = tempFolder();
  const modules = path.join(PACKAGE_ROOT, 'node_modules');
  // With this option it leaves them in their folder, and does not run `npm install`.
  const options = { noDescriptorsPackage: true };
  const config = { version: 0, descriptorPath: '.papi/descriptors', options, entries: {} };
  fs.mkdirSync(path.join(cwd, '.papi'));
  fs.writeFileSync(path.join(cwd, '.papi/polkadot-api.json'), JSON.stringify(config));
  fs.writeFileSync(path.join(cwd, 'package.json'), '{ "type": "module" }');
  fs.symlinkSync(modules, path.join(cwd, 'node_modules'));
  fs.writeFileSync(path.join(cwd, 'preload.cjs'), PRELOAD);
  const papi = ['--require', './preload.cjs', path.join(modules, '.bin/papi'), 'add', 'loam', '-w', node.url];
  await promisify(execFile)(process.execPath, papi, { cwd });
  return import(pathToFileURL(path.join(cwd, '.papi/descriptors/dist/index.js')));
}

beforeAll(async () => {
  client = createClient(getWsProvider(node.url, { websocketClass: WebSocket }));
  sdk = createStakingSdk(client);
  descriptors = await generateDescriptors();
  api = client.getTypedApi(descriptors.loam);
}, 180_000);
afterAll(() => client.destroy());

async function send(tx, pair) {
  const signer = getTxCreator(pair.publicKey, 'Sr25519', (payload) => pair.sign(payload));
  const { ok, dispatchError, events } = await tx.createAndSubmit(signer);
  expect(ok, JSON.stringify(dispatchError)).toBe(true);
  return (name) => events.filter(({ value }) => value.type === name).map(({ value }) => value.value);
}

const first = (observable) =>
  new Promise((resolve, error) => {
    const subscription = observable.subscribe({
      next(value) {
        resolve(value);
        queueMicrotask(() => subscription.unsubscribe());
      },
      error,
    });
  });
const statusOf = ({ address }) => first(sdk.getAccountStatus$(address));

/** A transaction is final after the blocks before it, so the client has then seen them. */
async function advance(eras) {
  await node.call('dev_advance', { eras, sparse: true });
  const dest = descriptors.MultiAddress.Id(charlie.address);
  await send(api.tx.Balances.transfer_keep_alive({ dest, value: LOAM }), alice);
}

test('lists the pools', async () => {
  const pools = (await sdk.getNominationPools()).sort((a, b) => a.id - b.id);
  expect(pools).toMatchObject([
    {
      id: 1,
      name: 'Meadow',
      state: 'Open',
      memberCount: 12,
      commission: { current: 0 },
      nominations: VALIDATORS.toSorted(),
    },
    { id: 2, name: 'Orchard', state: 'Open', memberCount: 8, commission: { current: 0.05 } },
  ]);
  expect(pools[0].addresses.depositor).toBe(devPair('//Member//0').address);
  const { bond, points } = await first(sdk.getNominationPool$(2));
  expect([bond, bond > 0n]).toEqual([points, true]);
});

test("gives a nominator's status, and the reward that is then paid", async () => {
  const validators = [VALIDATORS[1]];
  const stake = sdk.upsertNomination(bob.address, { bond: 5000n * LOAM, validators, payee: Enum('Stash') });
  await send(await stake.waited, bob);
  await send(api.tx.Staking.unbond({ value: 1000n * LOAM }), bob);
  await advance(3);
  const { balance, nomination, nominationPool } = await statusOf(bob);
  expect(balance.raw).toMatchObject({ reserved: 5000n * LOAM, frozen: 0n });
  expect(nomination).toMatchObject({
    currentBond: 4000n * LOAM,
    totalLocked: 5000n * LOAM,
    unlocks: [{ value: 1000n * LOAM, era: 3 }],
    nominating: { validators },
    payee: { type: 'Stash' },
  });
  expect(nominationPool.pool).toBeNull();

  const { total } = await sdk.getNominatorRewards(bob.address, 2);
  const events = await send(api.tx.Staking.payout_stakers({ validator_stash: VALIDATORS[1], era: 2 }), alice);
  const { amount } = events('Rewarded').find(({ stash }) => stash === bob.address);
  expect(Number(amount) / Number(total)).toBeCloseTo(1, 4);
});

test("gives a pool member's status, and the reward that it then claims", async () => {
  await send(api.tx.NominationPools.join({ amount: 3000n * LOAM, pool_id: 2 }), charlie);
  await send(api.tx.Staking.payout_stakers({ validator_stash: VALIDATORS[0], era: 1 }), alice);
  await send(api.tx.Staking.payout_stakers({ validator_stash: VALIDATORS[2], era: 1 }), alice);
  const { balance, nomination, nominationPool } = await statusOf(charlie);
  expect([balance.raw.reserved, nomination.nominating]).toEqual([3000n * LOAM, null]);
  expect(nominationPool).toMatchObject({ pool: 2, currentBond: 3000n * LOAM, unlocks: [] });

  const events = await send(await sdk.unbondNominationPool(charlie.address, 1000n * LOAM).waited, charlie);
  expect(events('PaidOut')).toMatchObject([{ payout: nominationPool.pendingRewards }]);
  expect((await statusOf(charlie)).nominationPool).toMatchObject({
    currentBond: 2000n * LOAM,
    pendingRewards: 0n,
    unlocks: [{ value: 1000n * LOAM }],
  });
});
