import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { call, declarePallet, RuntimeCall } from '../../../runtime/frame/index.ts';
import { testAccount, testChain } from '../../../runtime/frame/testing/index.ts';
import {
  Balances,
  currency,
  defaultProxyTypes,
  ProxyPallet,
  System,
} from '../../../runtime/pallets/index.ts';
import { ProxyType } from '../../../runtime/pallets/proxy/pallet.ts';
import { codeBlocks } from '../../support/docs.ts';

const ROOT = path.resolve(import.meta.dirname, '../../..');
const { calls, storage } = ProxyPallet;
const [alice, bob, carol] = ['alice', 'bob', 'carol'].map(testAccount);
const id = (value) => ({ type: 'Id', value });
const add = (who, proxyType) => calls.addProxy({ delegate: id(who), proxyType, delay: 0 });
const remove = (who, proxyType) => calls.removeProxy({ delegate: id(who), proxyType, delay: 0 });
const TYPES = {
  Treasurer: { index: 51, allows: [Balances, calls.addProxy, calls.removeProxy, calls.removeProxies] },
  Payer: { index: 50, allows: [Balances.calls.transferKeepAlive] },
  ...defaultProxyTypes,
};

function start(types, ...pallets) {
  return testChain({
    pallets: [Balances.at(3), ProxyPallet.at(14, { currency, types }), ...pallets],
    genesis: { balances: { balances: [alice, bob, carol].map((who) => [who, 10n ** 15n]) } },
  });
}

function runsAs(chain, forceProxyType, call) {
  chain.call(bob, calls.proxy({ real: id(alice), forceProxyType, call }));
  return chain.takeEvents(ProxyPallet).at(-1).fields.result.ok;
}

describe("a runtime's own proxy types", () => {
  it('are stored at their indices, and allow only what they list', () => {
    const chain = start(TYPES);
    for (const type of ['Treasurer', 'Oracle', 'Payer']) chain.call(alice, add(bob, type));
    expect(storage.proxies.get(alice)[0].map(({ proxyType }) => proxyType)).toEqual([
      'Oracle',
      'Payer',
      'Treasurer',
    ]);
    expect(RuntimeCall.encode(add(bob, 'Payer')).at(-5)).toBe(50);
    const tried = [
      Balances.calls.transferKeepAlive({ dest: id(carol), value: 1n }),
      Balances.calls.transferAllowDeath({ dest: id(carol), value: 1n }),
      System.calls.remark({ remark: Uint8Array.of(1) }),
      calls.removeProxies(),
    ];
    expect(tried.map((each) => runsAs(chain, 'Payer', each))).toEqual([true, false, false, false]);
    expect(tried.map((each) => runsAs(chain, 'Treasurer', each))).toEqual([true, true, false, false]);
  });

  it.each([
    ['Any', ['Any', ...Object.keys(TYPES)]],
    ['Treasurer', ['Treasurer', 'Payer']],
    ['Payer', []],
    ['NonTransfer', Object.keys(defaultProxyTypes)],
  ])('let %s appoint and dismiss only its subsets', (type, subsets) => {
    const chain = start(TYPES);
    const all = ['Any', ...Object.keys(TYPES)];
    chain.call(alice, add(bob, type));
    expect(all.filter((other) => runsAs(chain, type, add(carol, other)))).toEqual(subsets);
    for (const other of all) chain.tryCall(alice, add(carol, other));
    expect(all.filter((other) => runsAs(chain, type, remove(carol, other)))).toEqual(subsets);
  });

  it('are described for their own runtime alone', () => {
    const described = (types) =>
      start(types).run(() => ProxyType.type.def.variants.map(({ name, index }) => `${name} ${index}`));
    expect(described({ Payer: TYPES.Payer })).toEqual(['Any 0', 'Payer 50']);
    expect(described(undefined)).toEqual([
      'Any 0',
      'NonTransfer 1',
      'Staking 2',
      'Oracle 3',
      'CancelProxy 4',
      'NominationPools 5',
    ]);
  });

  it.each([
    [{ ...defaultProxyTypes, Payer: { index: 2, allows: [] } }, 'The index 2 of variant Payer is taken'],
    [{ Any: { index: 9, allows: [] } }, 'Any is built in'],
    [{ Payer: { index: 50, allows: [Balances, 'Staking'] } }, 'Entry 1 of the proxy type Payer'],
  ])('are refused at genesis if unsound (%#)', (types, message) => {
    expect(() => start(types)).toThrow(message);
  });

  it("compile as the guide shows them, against the package's types, but not with a typo", () => {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'loam-proxy-types-'));
    onTestFinished(() => fs.rmSync(folder, { recursive: true }));
    fs.mkdirSync(path.join(folder, 'node_modules'));
    fs.symlinkSync(ROOT, path.join(folder, 'node_modules/loam-chain'));
    const uses = `
      const delegate = { type: 'Id', value: new Uint8Array(32) } as const;
      addProxy({ delegate, proxyType: 'Payer', delay: 0 });
      // @ts-expect-error
      addProxy({ delegate, proxyType: 'Payor', delay: 0 });
      // @ts-expect-error
      const wrongName: ProxyTypes = { Payor: { index: 50, allows: [] } };
      // @ts-expect-error
      const wrongCall: ProxyTypes = { Payer: { index: 50, allows: [Balances.calls.transferKeepAlife] } };
      // @ts-expect-error
      const text: ProxyTypes = { Payer: { index: 50, allows: ['Balances'] } };`;
    fs.writeFileSync(path.join(folder, 'runtime.mts'), codeBlocks('proxy.md', 'ts')[0] + uses);
    const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', 'runtime.mts'];
    const { stdout, status } = spawnSync(path.join(ROOT, 'node_modules/.bin/tsc'), flags, {
      cwd: folder,
      encoding: 'utf8',
    });
    expect([stdout, status]).toEqual(['', 0]);
  });
});

describe('the default proxy types', () => {
  it('serve a runtime that omits or replaces the pallets that they list', () => {
    const mine = (name) =>
      declarePallet(name).implement({ calls: { fresh: call({ index: 0, weight: 1n, run() {} }) } });
    const [staking, feed] = [mine('Staking'), mine('ChainlinkFeed')];
    const chain = start(undefined, staking.at(6), feed.at(15));
    chain.call(alice, add(bob, 'NonTransfer'));
    expect(runsAs(chain, 'NonTransfer', staking.calls.fresh())).toBe(true);
    // The feed's calls are listed one by one, so a new one is closed.
    expect(runsAs(chain, 'NonTransfer', feed.calls.fresh())).toBe(false);
  });

  it("do not open a project's own pallet that has the name of a later built-in one", () => {
    const mine = declarePallet('Identity').implement({
      calls: { setIdentity: call({ index: 0, weight: 1n, run() {} }) },
    });
    const chain = start({ ...defaultProxyTypes, Namer: { index: 50, allows: [mine] } }, mine.at(50));
    for (const type of ['NonTransfer', 'Namer']) chain.call(alice, add(bob, type));
    expect(runsAs(chain, 'NonTransfer', mine.calls.setIdentity())).toBe(false);
    expect(runsAs(chain, 'Namer', mine.calls.setIdentity())).toBe(true);
  });
});
