// Proxies as a wallet uses them: real @polkadot/api against the built command.
import { blake2AsU8a, encodeAddress, encodeDerivedAddress } from '@polkadot/util-crypto';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startLoam } from '../support/node.ts';
import { connectApi, devPair, errorName, LOAM, send } from '../support/polkadot-js.ts';

const [alice, bob, charlie, dave] = ['//Alice', '//Bob', '//Charlie', '//Dave'].map((suri) => devPair(suri));
const validator = devPair('//Alice//stash').address;
const TYPES = ['Any', 'NonTransfer', 'Staking', 'Oracle', 'CancelProxy'];

let node;
let api;
let tx;
beforeAll(async () => {
  node = await startLoam(['--dev']);
  api = await connectApi(node.url);
  tx = api.tx;
});
afterAll(async () => {
  await api?.disconnect();
  await node?.stop();
});

const addressOf = (who) => who.address ?? who;
const balance = async (who) => (await api.query.system.account(addressOf(who))).data;
const free = async (who) => (await balance(who)).free.toBigInt();
const reserved = async (who) => (await balance(who)).reserved.toBigInt();
const price = (kind, count) =>
  api.consts.proxy[`${kind}DepositBase`].toBigInt() +
  api.consts.proxy[`${kind}DepositFactor`].toBigInt() * count;

async function funded(suri) {
  const pair = devPair(suri);
  await send(tx.balances.transferKeepAlive(pair.address, 1000n * LOAM), alice);
  return pair;
}

/** What the outermost proxied call gave. */
function executed({ events }) {
  const [result] = events.findLast(({ event }) => api.events.proxy.ProxyExecuted.is(event)).event.data;
  return result.isOk ? 'Ok' : errorName(result.asErr);
}

const viaProxy = async (real, call, delegate) =>
  executed(await send(tx.proxy.proxy(addressOf(real), null, call), delegate));

describe('a staking proxy', () => {
  it('bonds and nominates for the stash, which pays no fee', async () => {
    const stash = await funded('//Cold');
    await send(tx.proxy.addProxy(bob.address, 'Staking', 0), stash);
    expect(await reserved(stash)).toBe(price('proxy', 1n));
    const before = await free(stash);

    const stake = tx.utility.batchAll([
      tx.staking.bond(100n * LOAM, 'Staked'),
      tx.staking.nominate([validator]),
    ]);
    expect(await viaProxy(stash, stake, bob)).toBe('Ok');
    expect((await api.query.staking.nominators(stash.address)).unwrap().targets.toJSON()).toEqual([
      validator,
    ]);

    const steal = tx.balances.transferAllowDeath(bob.address, LOAM);
    expect(await viaProxy(stash, steal, bob)).toBe('System.CallFiltered');
    expect(await viaProxy(stash, tx.utility.batchAll([steal]), bob)).toBe('System.CallFiltered');
    expect(await viaProxy(stash, tx.proxy.addProxy(bob.address, 'Any', 0), bob)).toBe('System.CallFiltered');
    expect(await free(stash)).toBe(before);

    await send(tx.proxy.removeProxy(bob.address, 'Staking', 0), stash);
    expect(await reserved(stash)).toBe(0n);
    await expect(viaProxy(stash, tx.staking.chill(), bob)).rejects.toThrow('Proxy.NotProxy');
  });
});

describe('any nesting of calls', () => {
  // Alice holds the sudo key, is the Any proxy of herself through Charlie, and has funded derivatives, so
  // every route below is open to her. Only the filter can stop her delegate from taking it.
  const sink = devPair('//Sink').address;
  const delegates = Object.fromEntries(TYPES.map((type) => [type, devPair(`//Delegate//${type}`)]));
  const DEPTH = 4;
  const derivatives = (root) =>
    Array.from({ length: DEPTH }).reduce((line) => [...line, encodeDerivedAddress(line.at(-1), 0)], [root]);
  const wrappers = {
    batch: (call) => tx.utility.batch([tx.system.remark('0x'), call]),
    batchAll: (call) => tx.utility.batchAll([call]),
    forceBatch: (call) => tx.utility.forceBatch([call, tx.system.remark('0x')]),
    ifElse: (call) => tx.utility.ifElse(tx.staking.forceNewEra(), call),
    asDerivative: (call) => tx.utility.asDerivative(0, call),
    proxy: (call) => tx.proxy.proxy(charlie.address, null, call),
    sudo: (call) => tx.sudo.sudo(tx.utility.dispatchAs({ system: { Signed: alice.address } }, call)),
    sudoAs: (call) => tx.sudo.sudoAs(alice.address, call),
  };

  /** Whether Alice herself would get through: an independent account of who holds which right. */
  function isOpen(route) {
    let [who, inBatchAll] = ['alice', false];
    for (const step of route) {
      if (step === 'batchAll' && inBatchAll) return false;
      if ((step === 'proxy' || step.startsWith('sudo')) && who !== 'alice') return false;
      if (step === 'batchAll') inBatchAll = true;
      if (step === 'asDerivative') who = 'derivative';
      if (step === 'proxy') [who, inBatchAll] = ['charlie', false];
      if (step.startsWith('sudo')) inBatchAll = false;
    }
    return true;
  }

  beforeAll(async () => {
    const accounts = [
      ...derivatives(alice.address).slice(1),
      ...derivatives(charlie.address).slice(1),
      ...Object.values(delegates).map(addressOf),
    ];
    const funding = accounts.map((who) => tx.balances.transferKeepAlive(who, 1000n * LOAM));
    const granting = TYPES.map((type) => tx.proxy.addProxy(delegates[type].address, type, 0));
    await send(tx.utility.batchAll([...funding, ...granting]), alice);
    await send(tx.proxy.addProxy(alice.address, 'Any', 0), charlie);
  });

  it.each(TYPES)('lets a proxy of type %s move funds only if it is Any', async (type) => {
    const steps = Object.keys(wrappers);
    const routes = fc.array(fc.constantFrom(...steps), { maxLength: DEPTH });
    const moves = fc.asyncProperty(routes, async (route) => {
      const transfer = tx.balances.transferKeepAlive(sink, LOAM);
      const before = await free(sink);
      await viaProxy(
        alice,
        route.reduceRight((call, step) => wrappers[step](call), transfer),
        delegates[type],
      );
      expect((await free(sink)) - before).toBe(type === 'Any' && isOpen(route) ? LOAM : 0n);
    });
    await fc.assert(moves, { seed: 4, numRuns: 24, examples: [[[]], ...steps.map((step) => [[step]])] });
  });
});

describe.each([
  ['createPure', 'killPure', 'PureCreated'],
  ['anonymous', 'killAnonymous', 'AnonymousCreated'],
])('an account from %s', (create, kill, eventName) => {
  it('is funded, used and killed, and its deposit returns', async () => {
    const created = await send(tx.proxy[create]('Any', 0, 7), dave);
    const [pure] = created.findRecord('proxy', eventName).event.data;
    const height = (await api.rpc.chain.getHeader(created.status.value)).number.toNumber();
    const seed = api.createType('([u8;16], AccountId32, u32, u32, u8, u16)', [
      Buffer.from('modlpy/proxy____'),
      dave.address,
      height,
      created.txIndex,
      0,
      7,
    ]);
    expect(pure.toString()).toBe(encodeAddress(blake2AsU8a(seed.toU8a())));
    expect(await reserved(dave)).toBe(price('proxy', 1n));

    const payee = devPair(`//Payee//${create}`).address;
    await send(tx.balances.transferKeepAlive(pure, 10n * LOAM), dave);
    expect(await viaProxy(pure, tx.balances.transferAll(payee, false), dave)).toBe('Ok');
    expect(await free(payee)).toBe(10n * LOAM);

    const killing = (index) => tx.proxy[kill](dave.address, 'Any', index, height, created.txIndex);
    expect(await viaProxy(pure, killing(8), dave)).toBe('Proxy.NoPermission');
    expect(await viaProxy(pure, killing(7), dave)).toBe('Ok');
    expect(await reserved(dave)).toBe(0n);
    await expect(viaProxy(pure, tx.system.remark('0x'), dave)).rejects.toThrow('Proxy.NotProxy');
  });
});

describe('a delayed proxy', () => {
  it('announces, waits and executes; one announcement is removed, and one rejected', async () => {
    const [real, delegate] = [await funded('//Real'), await funded('//Slow')];
    const payee = devPair('//Payee//delayed').address;
    const calls = [1n, 2n, 3n].map((amount) => tx.balances.transferKeepAlive(payee, amount * LOAM));
    const [run, removed, rejected] = calls.map((call) => call.method);
    const execute = (call) => send(tx.proxy.proxyAnnounced(delegate.address, real.address, null, call), bob);
    await send(tx.proxy.addProxy(delegate.address, 'Any', 20), real);
    await expect(viaProxy(real, run, delegate)).rejects.toThrow('Proxy.Unannounced');

    for (const call of [run, removed, rejected])
      await send(tx.proxy.announce(real.address, call.hash), delegate);
    expect(await reserved(delegate)).toBe(price('announcement', 3n));
    await expect(execute(run)).rejects.toThrow('Proxy.Unannounced');
    await send(tx.proxy.removeAnnouncement(real.address, removed.hash), delegate);
    await send(tx.proxy.rejectAnnouncement(delegate.address, rejected.hash), real);
    expect(await reserved(delegate)).toBe(price('announcement', 1n));

    await api.rpc('dev_newBlock', { count: 20 });
    expect(executed(await execute(run))).toBe('Ok');
    for (const call of [run, removed, rejected])
      await expect(execute(call)).rejects.toThrow('Proxy.Unannounced');
    expect(await free(payee)).toBe(LOAM);

    await send(tx.proxy.removeProxies(), real);
    expect([await reserved(real), await reserved(delegate)]).toEqual([0n, 0n]);
  });
});
