// One network of four validators goes through ever worse outages. Each session is an era, and so a set change.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Random } from '../../../scripts/simulation/random.ts';
import { startNetwork } from '../../support/network.ts';
import { devPair, send } from '../../support/polkadot-js.ts';
import { eventsUpTo, FAST, finalityMoves, setId, withApi } from './support.ts';

const KILLS = 3;

let net;
let alice;
let bob;
let charlie;
let dave;

beforeAll(async () => {
  net = await startNetwork({
    ...FAST,
    set: ['staking.sessionsPerEra=1'],
    args: ['--state-pruning', 'archive'],
  });
  [alice, bob, charlie, dave] = net.nodes;
  await net.untilFinalized(1);
});

afterAll(() => net?.stop());

const voterAddress = (suri) => devPair(suri, 'ed25519').address;

/** Gives the height at which finality stopped, once the runtime is two set changes beyond the voters. */
async function untilStalled(api) {
  await net.until('the voters to fall behind the runtime', async () => {
    return (await api.query.grandpa.currentSetId()).toNumber() >= (await setId(alice)) + 2;
  });
  await net.until('a round that lacks both', async () => {
    const { prevotes, precommits } = (await alice.call('grandpa_roundState')).best;
    return [prevotes, precommits].some(({ currentWeight, missing }) => {
      return (
        currentWeight === 2 && ['//Charlie', '//Dave'].every((suri) => missing.includes(voterAddress(suri)))
      );
    });
  });
  return alice.finalized();
}

test('with one of four killed, finality goes on through a set change', async () => {
  await dave.kill();
  const before = await setId(alice);
  await net.until('two more sets', async () => (await setId(alice)) >= before + 2);
  await finalityMoves(net);
});

test('with two killed across a session change it stops, and resumes by itself on their return', async () => {
  await charlie.kill();
  const stalledAt = await withApi(alice, untilStalled);
  await net.untilBest((await alice.best()) + 2);
  expect([await alice.finalized(), await bob.finalized()]).toEqual([stalledAt, stalledAt]);
  await net.restart(charlie, dave);
  await finalityMoves(net);
});

test('all four stopped for three epochs resume', async () => {
  await Promise.all(net.nodes.map((node) => node.kill()));
  // The downtime is the point of the test.
  await sleep(3 * FAST.epochSlots * FAST.slotMs);
  const restartSlot = Math.floor(Date.now() / FAST.slotMs);
  await net.restart(...net.nodes);
  await finalityMoves(net);
  await withApi(alice, async (api) => {
    const restartEpoch = Math.floor(
      (restartSlot - (await api.query.babe.genesisSlot()).toNumber()) / FAST.epochSlots,
    );
    const [epoch, session] = (await api.query.babe.skippedEpochs()).toJSON().at(-1);
    expect(epoch).toBeGreaterThanOrEqual(restartEpoch);
    expect(epoch - session).toBeGreaterThanOrEqual(2);
  });
});

test('a voter that every round needs is killed at random moments, and loses no finality', async () => {
  const random = new Random(1);
  await dave.kill();
  for (let kills = 0; kills < KILLS; kills++) {
    await sleep(random.between(0, 2 * FAST.slotMs));
    const reported = await charlie.call('chain_getFinalizedHead');
    const number = Number((await charlie.call('chain_getHeader', reported)).number);
    await net.restart(charlie);
    expect(await charlie.finalized()).toBeGreaterThanOrEqual(number);
    expect(await charlie.hashAt(number)).toBe(reported);
    await net.until('its peers', async () => (await charlie.peerCount()) === 2);
  }
  await finalityMoves(net);
});

test('nobody equivocated or was slashed for restarting', async () => {
  for (const node of net.nodes) expect(node.output).not.toMatch(/signed two|sealed two/);
  const events = await withApi(alice, async (api) => eventsUpTo(api, await alice.finalized()));
  const names = events.map(({ name }) => name);
  expect(names).toContain('staking.EraPaid');
  expect(names.filter((name) => /offences\.|slash/i.test(name))).toEqual([]);
});

// The steps of "When finality has stalled" in docs/consensus.md.
test('with two gone for good, note_stalled brings finality back', async () => {
  await Promise.all([charlie.kill(), dave.kill()]);
  await withApi(alice, async (api) => {
    const asRoot = async (call) => {
      const { events } = await send(api.tx.sudo.sudo(call), devPair('//Alice'));
      expect(events.find(({ event }) => event.method === 'Sudid').event.data[0].isOk).toBe(true);
    };
    const lost = ['//Charlie//stash', '//Dave//stash'].map((suri) => devPair(suri).address);
    const chills = lost.map((stash) =>
      api.tx.utility.dispatchAs({ system: { Signed: stash } }, api.tx.staking.chill()),
    );
    await asRoot(api.tx.utility.batchAll([...chills, api.tx.staking.forceNewEra()]));
    await net.until(
      'a session without them',
      async () => (await api.query.session.validators()).length === 2,
    );

    const stalledAt = await untilStalled(api);
    await asRoot(api.tx.grandpa.noteStalled(3, stalledAt));
    await finalityMoves(net);
    expect((await alice.call('grandpa_roundState')).best).toMatchObject({
      totalWeight: 2,
      thresholdWeight: 2,
    });
    expect(alice.output).toContain(`with 2 voters, begins after block ${stalledAt} (forced)`);

    await net.until('the warning about set ids', () => alice.output.includes('Grandpa.CurrentSetId is'));
    await asRoot(api.tx.staking.forceNoEras());
    const session = (await api.query.session.currentIndex()).toNumber();
    await net.until(
      'the last set change',
      async () => (await api.query.session.currentIndex()).toNumber() >= session + 3,
    );
    await finalityMoves(net);
    const id = await setId(alice);
    expect((await api.query.grandpa.currentSetId()).toNumber()).toBeGreaterThan(id);
    const repair = [[api.query.grandpa.currentSetId.key(), api.createType('u64', id).toHex(true)]];
    await asRoot(api.tx.utility.batchAll([api.tx.system.setStorage(repair), api.tx.staking.forceNewEra()]));
    await net.until('the next set', async () => (await setId(alice)) > id);
    expect(alice.output).not.toContain(`The voters are in set ${id + 1} and`);
    const at = await api.at(await api.rpc.chain.getFinalizedHead());
    expect((await at.query.grandpa.currentSetId()).toNumber()).toBeLessThanOrEqual(await setId(alice));
  });
});

test('a new node syncs across the forced change', async () => {
  const newcomer = await net.add('newcomer');
  await finalityMoves(net);
  expect(newcomer.output).toContain('(forced)');
});
