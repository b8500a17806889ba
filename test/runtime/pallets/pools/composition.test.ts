// Runtimes that were written before the pools, and so have no room for them.
import { expect, test } from 'vitest';
import { call, declarePallet } from '../../../../runtime/frame/index.ts';
import {
  currency,
  epochSchedule,
  loamRuntime,
  ProxyPallet,
  Staking,
  session,
  sortedVoters,
  time,
} from '../../../../runtime/pallets/index.ts';
import { bondedAccount, id, STAKED, stakingChain, X, Y } from './chain.ts';

const mine = (name) =>
  declarePallet(name).implement({ calls: { join: call({ index: 0, weight: 1n, run() {} }) } });
const RELEASED_NEEDS = {
  ...{ currency, time, session, sessionLength: epochSchedule },
  ...{ voterList: sortedVoters, slashListeners: [] },
};

test.each([
  ['its own slash listeners', { configure: [Staking.with({ needs: { slashListeners: [] } })] }, '17 18'],
  ['a pallet at 17', { add: [mine('Mine').at(17)] }, ''],
  ['a pallet at 18', { add: [mine('Mine').at(18)] }, ''],
  ['a DelegatedStaking of its own', { add: [mine('DelegatedStaking').at(50)] }, '50'],
  ['no Staking', { remove: [Staking] }, ''],
  ['Staking mounted anew', { remove: [Staking], add: [Staking.at(50, RELEASED_NEEDS)] }, ''],
  ['another currency', { configure: [Staking.with({ needs: { currency: { ...currency } } })] }, ''],
])('a runtime with %s has both pallets or neither', (_, changes, indices) => {
  const { pallets } = loamRuntime.extend(changes);
  const found = pallets.filter(({ pallet }) => /NominationPools|DelegatedStaking/.test(pallet.name));
  expect(found.map(({ index }) => index).join(' ')).toBe(indices);
});

test("a project's own NominationPools is closed to proxies, and Staking keeps no account for it", () => {
  const own = mine('NominationPools');
  const chain = stakingChain({}, { balance: 10n ** 13n, add: [own.at(50)] });
  const { addProxy, proxy } = ProxyPallet.calls;
  const results = ['Any', 'NonTransfer', 'Staking', 'NominationPools'].map((proxyType) => {
    chain.send(X, addProxy({ delegate: id(Y), proxyType, delay: 0 }));
    chain.outcome(Y, proxy({ real: id(X), forceProxyType: proxyType, call: own.calls.join() }));
    return chain.raw.events(ProxyPallet)[0].fields.result.ok;
  });
  expect(results).toEqual([true, false, false, false]);
  expect(
    chain.fails(Y, 'bondWithController', { controller: id(bondedAccount(1)), value: 10n, payee: STAKED }),
  ).toBeUndefined();
});
