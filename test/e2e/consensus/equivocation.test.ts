import { expect, onTestFinished, test } from 'vitest';
import { startNetwork } from '../../support/network.ts';
import { devPair, LOAM } from '../../support/polkadot-js.ts';
import { eventsUpTo, FAST, finalityMoves, withApi } from './support.ts';

test('a key run on two nodes is slashed, and finality goes on', { timeout: 240_000 }, async () => {
  const net = await startNetwork({ ...FAST, set: ['staking.slashDeferDuration=0'] });
  onTestFinished(() => net.stop());
  const [alice, , , dave] = net.nodes;
  const stash = devPair('//Dave//stash').address;
  const twin = await net.add('twin', ['--dave']);

  await withApi(alice, async (api) => {
    await net.until(
      'the slash',
      async () => (await api.query.staking.ledger(stash)).unwrap().active.toBigInt() < 100_000n * LOAM,
    );
    await twin.kill();
    await finalityMoves(net);

    const events = await eventsUpTo(api, await alice.finalized());
    const named = (wanted) => events.filter(({ name }) => name === wanted).map(({ data }) => data);
    expect(named('offences.Offence')[0].kind.toUtf8()).toMatch(/^(babe|grandpa):equivoca/);
    const slashes = named('staking.Slashed').map(({ staker, amount }) => [
      staker.toString(),
      amount.toBigInt(),
    ]);
    // One offender among four loses (3/4)^2 of its stake, as do those who back it.
    expect(slashes[0]).toEqual([stash, 56_250n * LOAM]);
    expect(new Set(slashes.map(([staker]) => staker))).toEqual(
      new Set([stash, devPair('//Ferdie//stash').address]),
    );
  });
  expect(dave.output + twin.output).toContain('Is it running on a second node?');
});
