// The calls behind each page of polkadot-js Apps, replayed without a browser.
import { beforeAll, describe, expect, test } from 'vitest';
import { connectApi, LOAM, send } from '../../support/polkadot-js.ts';
import { Inbox } from '../../support/rpc.ts';
import { alice, bob, charlie, dave, eve, stashOf, useDevNode, VALIDATORS } from './dev-node.ts';

const node = useDevNode([]);
const [ALICE_STASH, , , DAVE_STASH] = VALIDATORS;
const NOMINATOR = stashOf('Eve');
const BOND = 100_000n * LOAM;
const big = (value) => BigInt(value.toString());
const numbers = (values) => values.map(Number);
const sorted = (ids) => ids.map(String).sort();
const sum = (values) => values.reduce((total, value) => total + big(value), 0n);

let api;
let d;
let q;
let c;
let tx;
let head;
let eraStart;

const timeAt = async (hash) => Number(await (await api.at(hash)).query.timestamp.now());

/** The first value of a subscription. */
async function first(subscribe) {
  const inbox = new Inbox();
  const unsubscribe = await subscribe(inbox.push);
  return inbox.next().finally(unsubscribe);
}

// Era 2, a few slots in: a waiting validator, a proxy, two eras to claim, and a pending slash of Dave's stash.
beforeAll(async () => {
  ({ api } = node);
  ({ derive: d, query: q, consts: c, tx } = api);
  const keys = await api.rpc.author.rotateKeys();
  const candidacy = [
    tx.staking.bond(10n * LOAM, 'Stash'),
    tx.session.setKeys(keys, '0x'),
    tx.staking.validate({ commission: 50_000_000 }),
  ];
  await send(tx.utility.batchAll(candidacy), eve);
  await send(tx.proxy.addProxy(bob.address, 'Any', 0), charlie);
  await node.call('dev_setBlockBuildMode', 'Manual');
  eraStart = (await node.call('dev_advance', { eras: 2 })).hash;
  await node.call('dev_offend', { validator: DAVE_STASH, perbill: 100_000_000 });
  head = await api.rpc.chain.getHeader(await node.call('dev_newBlock', { count: 3 }));
});

describe('the pages of Apps', () => {
  test('every page', async () => {
    const { system } = api.rpc;
    expect((await Promise.all([system.chain(), system.chainType(), system.name()])).map(String)).toEqual([
      'Loam Development',
      'Development',
      'Loam',
    ]);
    expect(String(await system.version())).toMatch(/^\d+\.\d+\.\d+/);
    expect(VALIDATORS).toContain(String((await first(d.chain.subscribeNewHeads)).author));
    expect(Number(await d.chain.bestNumber())).toBe(Number(head.number));
    expect(await d.accounts.indexes()).toEqual({});
    expect(String((await d.accounts.info(alice.address)).accountId)).toBe(alice.address);
    expect([
      (await d.accounts.flags(alice.address)).isSudo,
      (await d.accounts.flags(bob.address)).isSudo,
    ]).toEqual([true, false]);
    const points = await d.staking.currentPoints();
    expect(big(points.total)).toBe(sum([...points.individual.values()]));
    expect(Number(points.total)).toBeGreaterThan(0);
    expect((await q.system.events()).at(-1).event.method).toBe('ExtrinsicSuccess');
    const accounts = await q.system.account.entries();
    expect(big(await q.balances.totalIssuance())).toBe(
      sum(accounts.flatMap(([, { data }]) => [data.free, data.reserved])),
    );
    expect(await timeAt(head.hash)).toBeGreaterThan(await timeAt(head.parentHash));
    expect((await api.call.babeApi.configuration()).toJSON()).toMatchObject({
      slotDuration: 3000,
      epochLength: 10,
    });
  });

  test('Explorer', async () => {
    const slots = ((await timeAt(head.hash)) - (await timeAt(eraStart))) / 3000;
    const { eraLength, eraProgress, sessionLength, sessionProgress, activeEra, currentIndex, isEpoch } =
      await d.session.progress();
    expect(
      numbers([eraLength, eraProgress, sessionLength, sessionProgress, activeEra, currentIndex]),
    ).toEqual([30, slots, 10, slots % 10, 2, 6 + Math.floor(slots / 10)]);
    expect(isEpoch).toBe(true);
    expect(Number(await d.chain.bestNumberFinalized())).toBe(Number(head.number));
    expect((await q.staking.forceEra()).isNotForcing).toBe(true);
    const hash = await api.rpc.chain.getBlockHash(head.number.unwrap());
    expect((await api.rpc.chain.getBlock(hash)).block.header.hash.eq(head.hash)).toBe(true);
    const { author } = await d.chain.getHeader(hash);
    const block = await d.chain.getBlockByNumber(head.number.unwrap());
    expect(String(block.author)).toBe(String(author));
    expect(block.events).toHaveLength((await (await api.at(hash)).query.system.events()).length);
    expect((await first(d.chain.subscribeNewBlocks)).block.hash.eq(hash)).toBe(true);
    expect(big(c.system.blockWeights.maxBlock.refTime)).toBeGreaterThan(
      big(block.extrinsics[0].dispatchInfo.weight.refTime),
    );
  });

  test('Forks and Node info', async () => {
    expect(await q.babe.authorities()).toHaveLength(4);
    for (const subscribe of [api.rpc.chain.subscribeNewHeads, api.rpc.chain.subscribeFinalizedHeads]) {
      expect((await first(subscribe)).hash.eq(head.hash)).toBe(true);
    }
    expect(Object.keys(q.grandpa)).toContain('currentSetId');
    expect(Number((await api.rpc.system.health()).peers)).toBe(0);
    expect(
      [await api.rpc.system.peers(), await api.rpc.author.pendingExtrinsics()].map((list) => list.length),
    ).toEqual([0, 0]);
  });

  test('Accounts', async () => {
    const balances = await d.balances.all(NOMINATOR);
    expect([balances.freeBalance, balances.lockedBalance, balances.availableBalance].map(big)).toEqual([
      10n * BOND,
      BOND / 2n,
      10n * BOND - BOND / 2n,
    ]);
    const account = await d.staking.account(NOMINATOR);
    expect(big(account.stakingLedger.active)).toBe(BOND / 2n);
    expect(sorted((await q.staking.nominators(NOMINATOR)).unwrap().targets)).toEqual(
      sorted(VALIDATORS.slice(0, 2)),
    );
    expect(Number((await q.staking.validators(eve.address)).commission)).toBe(50_000_000);
    const proxies = await q.proxy.proxies.multi([charlie.address, dave.address]);
    expect(proxies.map(([list]) => list.toJSON())).toEqual([
      [{ delegate: bob.address, proxyType: 'Any', delay: 0 }],
      [],
    ]);
    expect(big(proxies[0][1])).toBe(sum([c.proxy.proxyDepositBase, c.proxy.proxyDepositFactor]));
    expect(api.registry.lookup.names.filter((name) => name.endsWith('RuntimeProxyType'))).toHaveLength(1);
  });

  test('Staking overview and Targets', async () => {
    expect(Number(await q.staking.palletVersion())).toBeGreaterThanOrEqual(14);
    const overview = await d.staking.overview();
    expect([sorted(overview.validators), sorted(overview.nextElected)]).toEqual([
      sorted(VALIDATORS),
      sorted(VALIDATORS),
    ]);
    const flags = { withController: true, withPrefs: true, withLedger: true, withClaimedRewardsEras: true };
    const { info } = await d.staking.electedInfo({ ...flags, withExposure: true, withExposureMeta: true });
    expect(sum(info.map(({ exposureMeta }) => exposureMeta.unwrap().total))).toBe(5n * BOND);
    expect(sum(info.map(({ exposurePaged }) => exposurePaged.unwrap().pageTotal))).toBe(BOND);
    expect(sorted((await d.staking.waitingInfo(flags)).waiting)).toContain(eve.address);
    expect(Number((await d.session.info()).validatorCount)).toBe(4);
    expect(await q.staking.nominators.entries()).toHaveLength(Number(await q.staking.counterForNominators()));
    expect(await q.staking.validators.keys()).toHaveLength(Number(await q.staking.counterForValidators()));
    expect((await q.staking.slashingSpans(ALICE_STASH)).isNone).toBe(true);
    for (const item of [
      'maxValidatorsCount',
      'maxNominatorsCount',
      'minNominatorBond',
      'minValidatorBond',
      'minCommission',
    ]) {
      expect((await q.staking[item]()).isEmpty, item).toBe(true);
    }
    expect(await d.accounts.hasIdentityMulti(VALIDATORS)).toEqual(
      VALIDATORS.map(() => ({ hasIdentity: false })),
    );
    expect(big((await q.staking.erasValidatorReward(1)).unwrap())).toBeGreaterThan(0n);
  });

  test('Staking accounts', async () => {
    const ids = [NOMINATOR, ALICE_STASH, dave.address];
    expect((await q.staking.bonded.multi(ids)).map(String)).toEqual([NOMINATOR, ALICE_STASH, '']);
    expect((await q.staking.ledger.multi(ids)).map(({ isSome }) => isSome)).toEqual([true, true, false]);
    const flags = {
      withClaimedRewardsEras: true,
      withDestination: true,
      withLedger: true,
      withNominations: true,
      withPrefs: true,
    };
    const [nominator, validator] = await d.staking.accounts(ids, flags);
    expect([
      nominator.nominators.length,
      big(validator.stakingLedger.total),
      validator.rewardDestination.type,
    ]).toEqual([2, BOND, 'Staked']);
    const { nominators, validators } = await d.staking.eraExposure(api.createType('EraIndex', 2));
    expect(Object.keys(validators).sort()).toEqual(sorted(VALIDATORS));
    expect(sorted(nominators[NOMINATOR].map(({ validatorId }) => validatorId))).toEqual(
      sorted(VALIDATORS.slice(0, 2)),
    );
  });

  test('Payouts and Validator stats', async () => {
    const eras = await d.staking.erasHistoric();
    expect([numbers(eras), Number(await d.session.eraLength())]).toEqual([[0, 1], 30]);
    const [rewards] = await d.staking.stakerRewardsMultiEras([ALICE_STASH], eras);
    expect(rewards.map(({ era, isValidator }) => [Number(era), isValidator])).toEqual([
      [0, true],
      [1, true],
    ]);
    const [nominated] = await d.staking.stakerRewardsMultiEras([NOMINATOR], eras);
    expect(big(nominated[1].validators[ALICE_STASH].value)).toBeGreaterThan(0n);
    const points = await d.staking._erasPoints(eras, false);
    expect(Number(points[1].eraPoints)).toBe(30 * 20);
    const pots = await d.staking._erasRewards(eras, false);
    expect(pots.map(({ eraReward }) => big(eraReward))).toEqual(
      rewards.map(({ eraReward }) => big(eraReward)),
    );
    expect(await d.staking.erasRewards()).toHaveLength(2);
    expect(big((await d.staking.stakerPoints(ALICE_STASH, false))[1].points)).toBe(
      big(points[1].validators[ALICE_STASH]),
    );
    expect(
      (await d.staking.stakerPrefs(ALICE_STASH, false)).map(({ validatorPrefs }) =>
        Number(validatorPrefs.commission),
      ),
    ).toEqual([0, 0]);
    expect(
      (await d.staking.ownExposures(ALICE_STASH, false)).map(({ exposureMeta }) =>
        big(exposureMeta.unwrap().own),
      ),
    ).toEqual([BOND, BOND]);
    expect((await d.staking.ownSlashes(ALICE_STASH, false)).map(({ total }) => big(total))).toEqual([0n, 0n]);
  });

  test('Slashes', async () => {
    const era = Number((await d.session.indexes()).activeEra);
    const eras = Array.from({ length: Number(c.staking.slashDeferDuration) + 2 }, (_, i) => era + i);
    const slashes = await q.staking.unappliedSlashes.multi(eras);
    expect(slashes.map((list) => list.map(({ validator, own }) => [String(validator), big(own)]))).toEqual([
      [],
      [],
      [],
      [[DAVE_STASH, BOND / 10n]],
    ]);
  });

  test('Bags', async () => {
    const thresholds = (await q.voterList.listBags.keys()).map(({ args }) => args[0]);
    let count = 0;
    for (const [i, bag] of (await q.voterList.listBags.multi(thresholds)).entries()) {
      for (let id = bag.unwrap().head; id.isSome; count++) {
        const listNode = (await q.voterList.listNodes.multi([id.unwrap()]))[0].unwrap();
        expect(big(listNode.bagUpper)).toBe(big(thresholds[i]));
        expect(big(listNode.score)).toBeLessThanOrEqual(big(thresholds[i]));
        id = listNode.next;
      }
    }
    expect(count).toBe(Number(await q.voterList.counterForListNodes()));
    expect(count).toBe(
      Number(await q.staking.counterForValidators()) + Number(await q.staking.counterForNominators()),
    );
  });

  test('Chain state: every item and constant decodes from exactly its bytes', async () => {
    for (const item of Object.values(q)
      .flatMap(Object.values)
      .filter(({ creator }) => creator.section !== 'substrate')) {
      const isMap = item.creator.meta.type.isMap;
      const entries = isMap ? await item.entries() : [[item.key(), await item()]];
      for (const [key, value] of entries) {
        const raw = await node.call('state_getStorage', isMap ? key.toHex() : key);
        const bytes = (item.creator.meta.modifier.isOptional ? value.value : value).toU8a();
        if (raw !== null) expect(Buffer.from(bytes).toString('hex'), item.creator.method).toBe(raw.slice(2));
      }
    }
    for (const constant of Object.values(c).flatMap(Object.values)) {
      expect(constant.toU8a(), String(constant.meta.name)).toEqual(Uint8Array.from(constant.meta.value));
    }
    const [now] = await first((listen) => api.rpc.state.subscribeStorage([q.timestamp.now.key()], listen));
    expect(now.isEmpty).toBe(false);
  });

  test('Extrinsics: the node decodes and prices every call, built from default arguments', async () => {
    // polkadot-js has no valid default for a call, or for an enum that starts at 1.
    const samples = { Call: tx.system.remark('0x'), SpConsensusBabeDigestsNextConfigDescriptor: { V1: {} } };
    for (const build of Object.values(tx).flatMap(Object.values)) {
      const args = build.meta.args.map(({ type }) => samples[type] ?? api.createType(String(type)));
      const { weight, partialFee } = await build(...args).paymentInfo(alice.address);
      expect(sum([weight.refTime, partialFee]), `${build.section}.${build.method}`).toBeGreaterThan(0n);
    }
    const used = {
      balances: 'transferKeepAlive transferAllowDeath transferAll',
      proxy: 'proxy addProxy removeProxy removeProxies',
      staking:
        'bond bondExtra unbond rebond withdrawUnbonded validate nominate chill kick setPayee setController payoutStakers',
      voterList: 'rebag putInFrontOf',
      sudo: 'sudo sudoUncheckedWeight setKey',
      system: 'setCode',
    };
    for (const [pallet, calls] of Object.entries(used)) {
      expect(Object.keys(tx[pallet])).toEqual(expect.arrayContaining(calls.split(' ')));
    }
  });

  test('RPC and Runtime calls offer only what is there', async () => {
    const { methods } = await node.call('rpc_methods');
    for (const [section, group] of Object.entries(api.rpc)) {
      for (const name of Object.keys(group)) expect(methods).toContain(`${section}_${name}`);
    }
    const calls = Object.values(api.call).flatMap(Object.values);
    expect(calls.length).toBeGreaterThan(20);
    const outcome = (name) =>
      node.call('state_call', name, '0x').then(
        () => '',
        ({ message }) => message.replaceAll(name, ''),
      );
    const missing = await outcome('No_such');
    for (const { meta } of calls) expect(await outcome(meta.name), meta.name).not.toBe(missing);
  });

  test('signing, by the sender and through its proxy, and a payout', async () => {
    await node.call('dev_setBlockBuildMode', 'Instant');
    const { header, mortalLength, nonce } = await d.tx.signingInfo(bob.address);
    expect([Number(nonce), mortalLength > 16, Number(header.number) >= Number(head.number)]).toEqual([
      0,
      true,
      true,
    ]);
    expect(big(c.balances.existentialDeposit)).toBe(10n ** 9n);
    const proxied = await send(
      tx.proxy.proxy(charlie.address, null, tx.balances.transferKeepAlive(dave.address, LOAM)),
      bob,
    );
    expect(proxied.findRecord('proxy', 'ProxyExecuted').event.data[0].isOk).toBe(true);

    const eras = await d.staking.erasHistoric();
    await send(tx.staking.payoutStakers(ALICE_STASH, 1), bob);
    // polkadot-js keeps its last derived answer for a while, so a new client asks.
    const fresh = await connectApi(node.url);
    const [rewards] = await fresh.derive.staking.stakerRewardsMultiEras([ALICE_STASH], eras);
    await fresh.disconnect();
    expect(rewards.filter(({ isClaimed }) => !isClaimed).map(({ era }) => Number(era))).toEqual([0]);
  });
});
