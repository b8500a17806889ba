import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { startLoam } from '../support/node.ts';
import { connectApi, devPair, LOAM, send } from '../support/polkadot-js.ts';

const runNode = (...args) => promisify(execFile)(process.execPath, args);

/** The first slot decides who authors when, and a validator that is never drawn in an era earns nothing. */
async function devChain(...flags) {
  const node = await startLoam(['--dev', '--genesis-time', '2030-01-01', ...flags]);
  onTestFinished(() => node.stop());
  return node;
}

// Perbill maths, written out here so that the expected reward owes nothing to the runtime's code.
const BILLION = 1_000_000_000n;
const ratio = (n, d) => (n * BILLION) / d;
const times = (parts, x) => (parts * x) / BILLION + (2n * ((parts * x) % BILLION) > BILLION ? 1n : 0n);

test('a newcomer bonds, is elected, is nominated and is paid to the planck', async () => {
  const api = await connectApi((await devChain()).url);
  onTestFinished(() => api.disconnect());
  const { balances, session, staking } = api.tx;
  const [alice, validator, nominator] = ['//Alice', '//Newcomer', '//Backer'].map((uri) => devPair(uri));
  const [own, backing, commission] = [200_000n * LOAM + 7n, 30_000n * LOAM + 11n, 123_456_789n];

  await send(balances.transferKeepAlive(validator.address, own + LOAM), alice);
  await send(balances.transferKeepAlive(nominator.address, backing + LOAM), alice);
  await send(staking.bond(own, 'Stash'), validator);
  await send(session.setKeys(await api.rpc.author.rotateKeys(), '0x'), validator);
  await send(staking.validate({ commission, blocked: false }), validator);
  await send(staking.bond(backing, 'Staked'), nominator);
  await send(staking.nominate([validator.address]), nominator);
  await expect(send(balances.transferAllowDeath(alice.address, 2n * LOAM), nominator)).rejects.toThrow(
    'Token',
  );

  const erasSeen = [];
  await api.query.staking.activeEra((era) => erasSeen.push(era.unwrap().index.toNumber()));
  const first = await api.rpc('dev_advance', { eras: 3 });
  const next = await api.rpc('dev_advance', { eras: 1 });
  const { era } = first;
  await expect.poll(() => [...new Set(erasSeen)].slice(-4)).toEqual([era - 2, era - 1, era, era + 1]);
  const elected = [...(await api.query.session.validators())].map(String);
  expect(elected).toHaveLength(4);
  expect(elected).toContain(validator.address);

  let authored = 0n;
  for (let number = first.number; number < next.number; number++) {
    const header = await api.derive.chain.getHeader(await api.rpc.chain.getBlockHash(number));
    if (header.author.eq(validator.address)) authored++;
  }
  expect(authored).toBeGreaterThan(0n);
  const atStart = await api.at(first.hash);
  const atEnd = await api.at(await api.rpc.chain.getBlockHash(next.number - 1));
  const eraMs =
    (await atEnd.query.timestamp.now()).toBigInt() - (await atStart.query.timestamp.now()).toBigInt();
  const issuance = (await atEnd.query.balances.totalIssuance()).toBigInt();
  // Three of the preset's validators keep their seats, and with them both of its nominators.
  const staked = own + backing + (3n * 100_000n + 2n * 50_000n) * LOAM;

  // Below the ideal 50 % staked, yearly inflation climbs in a line from 2.5 % to 10 %.
  const yearly = times(25_000_000n, issuance) + (staked * 75n) / 500n;
  const pot = times(ratio(eraMs, 31_557_600_000n), yearly);
  const share = times(ratio(authored, BigInt(next.number - first.number)), pot);
  const fee = times(commission, share);
  const validatorReward = fee + times(ratio(own, own + backing), share - fee);
  const nominatorReward = times(ratio(backing, own + backing), share - fee);
  expect(nominatorReward).toBeGreaterThan(0n);

  const free = async ({ address }) => (await api.query.system.account(address)).data.free.toBigInt();
  const before = [await free(validator), await free(nominator)];
  expect((await api.call.stakingApi.pendingRewards(era, validator.address)).isTrue).toBe(true);
  const paid = await send(staking.payoutStakers(validator.address, era), alice);

  const rewards = paid.filterRecords('staking', 'Rewarded').map(({ event }) => event.data);
  expect(rewards.map(({ stash, amount }) => [stash.toString(), amount.toBigInt()])).toEqual([
    [validator.address, validatorReward],
    [nominator.address, nominatorReward],
  ]);
  expect([await free(validator), await free(nominator)]).toEqual([
    before[0] + validatorReward,
    before[1] + nominatorReward,
  ]);
  const ledger = (await api.query.staking.ledger(nominator.address)).unwrap();
  expect(ledger.active.toBigInt()).toBe(backing + nominatorReward);
  expect((await api.call.stakingApi.pendingRewards(era, validator.address)).isTrue).toBe(false);
  await expect(send(staking.payoutStakers(validator.address, era), alice)).rejects.toThrow(
    'Staking.AlreadyClaimed',
  );
});

test('a populated chain misses no slot, waits out a block that its election fills, and pays in pages', async () => {
  // Slots of an hour keep idle blocks away, so that block 21 is the one to hold the election.
  const settings = [
    'staking.validatorCount=9',
    'babe.slotDuration=3600000',
    'system.maxBlockWeight=200000000000',
  ];
  const node = await devChain(
    '--dev-stakers',
    '8,1500',
    ...settings.flatMap((setting) => ['--set', setting]),
  );
  const api = await connectApi(node.url);
  onTestFinished(() => api.disconnect());
  await api.rpc('dev_newBlock', { to: 20 });
  const remarked = await send(api.tx.system.remark('0x'), devPair('//Alice'));
  expect(remarked.blockNumber.toNumber()).toBe(22);

  await api.rpc('dev_advance', { eras: 1 });
  const { individual, total } = await api.query.staking.erasRewardPoints(0);
  expect([(await api.query.session.validators()).length, total.toNumber()]).toEqual([9, 600]);
  expect((await api.query.voterList.counterForListNodes()).toNumber()).toBe(1514);

  const [author] = individual.keys();
  const pages = (await api.call.stakingApi.erasStakersPageCount(0, author)).toNumber();
  expect(pages).toBeGreaterThan(1);
  const rewarded = new Set();
  for (let page = 0; page < pages; page++) {
    const paid = await send(api.tx.staking.payoutStakers(author, 0), devPair('//Alice'));
    for (const { event } of paid.filterRecords('staking', 'Rewarded')) rewarded.add(`${event.data.stash}`);
  }
  const { nominatorCount } = (await api.query.staking.erasStakersOverview(0, author)).unwrap();
  expect(rewarded.size).toBe(1 + nominatorCount.toNumber());
});

test('examples/first-reward.mjs is paid, however often it is run', async () => {
  const { url } = await devChain();
  for (let run = 0; run < 2; run++) {
    const { stdout, stderr } = await runNode('examples/first-reward.mjs', url);
    expect(stdout).toMatch(/^Bonded .* from era (\d+) on\nEra \1 paid you [1-9][\d,]+ planck\n$/);
    expect(stderr).toBe('');
  }
});
