// What a polkadot-js user does every day.
import { describe, expect, test } from 'vitest';
import { connectApi, devPair, errorName, include, LOAM, send } from '../../support/polkadot-js.ts';
import { Inbox } from '../../support/rpc.ts';
import { alice, bob, charlie, dave, eve, stashOf, useDevNode, VALIDATORS } from './dev-node.ts';

const node = useDevNode(['--state-pruning', '32']);
const free = async (address, api = node.api) =>
  (await api.query.system.account(address)).data.free.toBigInt();
const names = (records) => records.map(({ event }) => `${event.section}.${event.method}`);
const newAddress = (name) => devPair(`//Everyday//${name}`).address;

describe('blocks', () => {
  test('new and finalized heads come with their authors, who take turns', async () => {
    const { api } = node;
    const [heads, finalized] = [new Inbox(), new Inbox()];
    const stops = [
      await api.derive.chain.subscribeNewHeads(heads.push),
      await api.derive.chain.subscribeFinalizedHeads(finalized.push),
    ];
    await Promise.all([heads.next(), finalized.next()]);
    for (let i = 0; i < 6; i++) {
      const hash = await node.call('dev_newBlock');
      const head = (await heads.until((header) => header.hash.eq(hash))).at(-1);
      await finalized.until((header) => header.hash.eq(hash));
      const preDigest = api.createType('RawBabePreDigest', head.digest.logs[0].asPreRuntime[1]);
      const validators = await (await api.at(head.parentHash)).query.session.validators();
      expect(head.author.toString()).toBe(validators[preDigest.asSecondaryPlain.authorityIndex].toString());
      expect(VALIDATORS).toContain(head.author.toString());
    }
    for (const stop of stops) stop();
  });

  test("a header hashes to the node's hash, at genesis and across an epoch change", async () => {
    const { number } = await node.call('dev_advance', { sessions: 1 });
    for (const n of [0, 1, number - 1, number]) {
      const hash = await node.call('chain_getBlockHash', n);
      const header = await node.api.rpc.chain.getHeader(hash);
      expect([header.number.toNumber(), header.hash.toHex()]).toEqual([n, hash]);
    }
  });

  test('events are matched to their extrinsics', async () => {
    const { api } = node;
    const to = newAddress('matched');
    const { status, txHash } = await send(api.tx.balances.transferKeepAlive(to, 5n * LOAM), alice);
    const { extrinsics } = await api.derive.chain.getBlock(status.value);
    expect(extrinsics[0].extrinsic.method.section).toBe('timestamp');
    for (const { events } of extrinsics) expect(events.at(-1).method).toBe('ExtrinsicSuccess');
    const { extrinsic, events } = extrinsics.find(({ extrinsic }) => extrinsic.hash.eq(txHash));
    expect(extrinsic.signer.toString()).toBe(alice.address);
    const transfer = events.find((event) => api.events.balances.Transfer.is(event));
    expect(transfer.data.map(String)).toEqual([alice.address, to, String(5n * LOAM)]);
  });
});

describe('results', () => {
  test('a module error has its name and its explanation', async () => {
    const { dispatchError, events } = await include(node.api.tx.staking.unbond(LOAM), bob);
    expect(errorName(dispatchError)).toBe('Staking.NotController');
    expect(node.api.registry.findMetaError(dispatchError.asModule).docs.join(' ')).toMatch(/\w+ \w+/);
    expect(names(events).at(-1)).toBe('system.ExtrinsicFailed');
  });

  test('Sudid carries the result of the inner call', async () => {
    const { tx } = node.api;
    const sudid = async (call) =>
      (await send(tx.sudo.sudo(call), alice)).findRecord('sudo', 'Sudid').event.data[0];
    const who = newAddress('sudo');
    expect((await sudid(tx.balances.forceSetBalance(who, 7n * LOAM))).isOk).toBe(true);
    expect(await free(who)).toBe(7n * LOAM);
    expect(errorName((await sudid(tx.staking.chill())).asErr)).toBe('BadOrigin');
    await expect(send(tx.sudo.sudo(tx.system.remark('0x')), bob)).rejects.toThrow('Sudo.RequireSudo');
  });

  test('paymentInfo tells the fee that is then paid', async () => {
    const tx = node.api.tx.balances.transferKeepAlive(newAddress('fee'), LOAM);
    const info = await tx.paymentInfo(charlie.address);
    const before = await free(charlie.address);
    const result = await send(tx, charlie);
    const paid = result.findRecord('transactionPayment', 'TransactionFeePaid').event.data[1].toBigInt();
    expect(before - (await free(charlie.address))).toBe(LOAM + paid);
    const { baseExtrinsic } = node.api.consts.system.blockWeights.perClass.normal;
    expect(Number(info.weight.refTime) + Number(baseExtrinsic.refTime)).toBe(
      Number(result.dispatchInfo.weight.refTime),
    );
    // The fee multiplier may move a little with each block.
    expect(Number(info.partialFee.toBigInt()) / Number(paid)).toBeCloseTo(1, 3);
  });

  test('utility.batch runs its calls up to the first that fails', async () => {
    const { tx } = node.api;
    const [first, last] = [newAddress('first'), newAddress('last')];
    const pay = (to) => tx.balances.transferKeepAlive(to, LOAM);
    const broken = await send(tx.utility.batch([pay(first), tx.staking.chill(), pay(last)]), dave);
    expect(broken.findRecord('utility', 'BatchInterrupted').event.data[0].toNumber()).toBe(1);
    expect([await free(first), await free(last)]).toEqual([LOAM, 0n]);
    const whole = await send(tx.utility.batch([pay(first), pay(last)]), dave);
    expect(names(whole.events)).toContain('utility.BatchCompleted');
    expect([await free(first), await free(last)]).toEqual([2n * LOAM, LOAM]);
  });
});

describe('storage', () => {
  test('a missing key reads as its default, with size 0', async () => {
    const { account } = node.api.query.system;
    const nobody = newAddress('nobody');
    expect((await account(nobody)).toJSON()).toMatchObject({ nonce: 0, providers: 0, data: { free: 0 } });
    expect((await account.size(nobody)).toNumber()).toBe(0);
    expect((await account.size(alice.address)).toNumber()).toBe(80);
    expect((await node.api.query.staking.ledger(nobody)).isNone).toBe(true);
  });

  test('a double map is listed by its first key', async () => {
    const { era } = await node.call('dev_advance', { eras: 1 });
    const { erasStakersOverview } = node.api.query.staking;
    const entries = await erasStakersOverview.entries(era);
    expect(entries.map(([{ args }]) => args.map(String)).sort()).toEqual(
      VALIDATORS.map((stash) => [String(era), stash]).sort(),
    );
    for (const [, overview] of entries) expect(overview.unwrap().own.toBigInt()).toBe(100_000n * LOAM);
    expect((await erasStakersOverview.keys()).length).toBeGreaterThan(entries.length);
  });

  test('an old block is readable until it leaves the pruning window', async () => {
    const { api } = node;
    const to = stashOf('Nobody');
    const old = await node.call('dev_newBlock');
    await send(api.tx.balances.transferKeepAlive(to, LOAM), alice);
    const then = await api.at(old);
    expect([await free(to, then), await free(to)]).toEqual([0n, LOAM]);

    await node.call('dev_newBlock', { count: 40 });
    await expect(free(alice.address, then)).rejects.toThrow(/^4003: Client error: .*prun/i);
    expect((await api.rpc.chain.getBlock(old)).block.header.hash.toHex()).toBe(old);
  });
});

describe('sending', () => {
  const arrival = (address, amount) => expect.poll(() => free(address), { timeout: 60_000 }).toBe(amount);

  test('a burst takes its nonces from system_accountNextIndex', async () => {
    const { api } = node;
    const to = newAddress('burst');
    for (let i = 0; i < 30; i++) {
      const nonce = await api.rpc.system.accountNextIndex(eve.address);
      expect(nonce.toNumber()).toBe(i);
      await api.tx.balances.transferKeepAlive(to, LOAM).signAndSend(eve, { nonce });
    }
    await arrival(to, 30n * LOAM);
  });

  test('nonce: -1 follows the chain, but not the pool', async () => {
    const to = newAddress('minus one');
    const pay = (amount) => node.api.tx.balances.transferKeepAlive(to, amount);
    for (let i = 0; i < 3; i++) await send(pay(LOAM), bob, { nonce: -1 });

    await node.call('dev_setBlockBuildMode', 'Manual');
    await pay(LOAM).signAndSend(bob, { nonce: -1 });
    await expect(pay(2n * LOAM).signAndSend(bob, { nonce: -1 })).rejects.toThrow(
      /^1014: Priority is too low/,
    );
    await node.call('dev_setBlockBuildMode', 'Instant');
    await arrival(to, 4n * LOAM);
  });

  test('a transfer goes over HTTP', async () => {
    const api = await connectApi(node.httpUrl);
    const to = newAddress('http');
    await api.tx.balances.transferKeepAlive(to, 3n * LOAM).signAndSend(alice);
    await arrival(to, 3n * LOAM);
    expect(await free(to, api)).toBe(3n * LOAM);
    await api.disconnect();
  });
});
