import {
  type AccountId,
  BlockNumber,
  bytesEqual,
  call,
  dispatch,
  ensure,
  ensureSigned,
  Hash,
  hashing,
  LookupSource,
  lookup,
  RuntimeCall,
  scale,
  signed,
} from '../../frame/index.ts';
import { blockNumber } from '../system/index.ts';
import { bytesOf, HashedCall } from '../utility/hashed-call.ts';
import { wrapping } from '../utility/wrapping.ts';
import { allows } from './filter.ts';
import { announcements, compareProxies, dropAnnouncements, findProxy, proxies } from './lists.ts';
import { constants, errors, events, needs, ProxyType } from './pallet.ts';
import { weights } from './weights.ts';

const actingFor = { real: LookupSource, forceProxyType: scale.option(ProxyType) };
const oneProxy = { delegate: LookupSource, proxyType: ProxyType, delay: BlockNumber };

function execute(real: AccountId, type: ProxyType, inner: RuntimeCall): void {
  const origin = signed(real, (each) => allows(needs.types, type, each));
  events.ProxyExecuted({ result: dispatch(inner, origin).result });
}

function withdrawAnnouncement(delegate: AccountId, real: AccountId, callHash: Hash): void {
  ensure(dropAnnouncements(delegate, { real, callHash, height: blockNumber() }), errors.NotFound);
}

export const calls = {
  proxy: call({
    index: 0,
    docs: "Runs a call as `real`, at the sender's cost. This succeeds even if that call fails: see `ProxyExecuted`.",
    args: { ...actingFor, call: RuntimeCall },
    weight: ({ call }) => wrapping(call, weights.proxy.base),
    run(origin, { real: address, forceProxyType, call }) {
      const who = ensureSigned(origin);
      const real = lookup(address);
      const { proxyType, delay } = findProxy(real, who, forceProxyType);
      ensure(delay === 0, errors.Unannounced);
      execute(real, proxyType, call);
    },
  }),
  addProxy: call({
    index: 1,
    docs: 'Lets `delegate` act for the sender. With a `delay`, it must announce each call that many blocks ahead.',
    args: oneProxy,
    weight: weights.changeProxies.base,
    run(origin, { delegate, proxyType, delay }) {
      const who = ensureSigned(origin);
      const added = { delegate: lookup(delegate), proxyType, delay };
      const list = proxies.of(who);
      ensure(!bytesEqual(added.delegate, who), errors.NoSelfProxy);
      ensure(!list.some((entry) => compareProxies(entry, added) === 0), errors.Duplicate);
      ensure(list.length < constants.maxProxies, errors.TooMany);
      proxies.store(who, [...list, added].sort(compareProxies));
      events.ProxyAdded({ delegator: who, delegatee: added.delegate, proxyType, delay });
    },
  }),
  removeProxy: call({
    index: 2,
    docs: 'Dismisses the proxy that was added with these arguments, and frees its share of the deposit.',
    args: oneProxy,
    weight: weights.changeProxies.base,
    run(origin, { delegate, proxyType, delay }) {
      const who = ensureSigned(origin);
      const removed = { delegate: lookup(delegate), proxyType, delay };
      const list = proxies.of(who);
      const kept = list.filter((entry) => compareProxies(entry, removed) !== 0);
      ensure(kept.length < list.length, errors.NotFound);
      proxies.store(who, kept);
      events.ProxyRemoved({ delegator: who, delegatee: removed.delegate, proxyType, delay });
    },
  }),
  removeProxies: call({
    index: 3,
    docs: "Dismisses all the sender's proxies. A pure account that does this is lost, with its spawner's deposit.",
    weight: weights.changeProxies.base,
    run(origin) {
      proxies.store(ensureSigned(origin), []);
    },
  }),
  announce: call({
    index: 6,
    docs: 'A delegate gives notice of a call by its hash, which starts its delay.',
    args: { real: LookupSource, callHash: Hash },
    weight: weights.changeAnnouncements.base,
    run(origin, { real: address, callHash }) {
      const who = ensureSigned(origin);
      const real = lookup(address);
      findProxy(real, who);
      const list = announcements.of(who);
      ensure(list.length < constants.maxPending, errors.TooMany);
      announcements.store(who, [...list, { real, callHash, height: blockNumber() }]);
      events.Announced({ real, proxy: who, callHash });
    },
  }),
  removeAnnouncement: call({
    index: 7,
    docs: 'A delegate takes back its notice of a call.',
    args: { real: LookupSource, callHash: Hash },
    weight: weights.changeAnnouncements.base,
    run: (origin, { real, callHash }) => withdrawAnnouncement(ensureSigned(origin), lookup(real), callHash),
  }),
  rejectAnnouncement: call({
    index: 8,
    docs: 'Vetoes a call that a delegate has announced for the sender.',
    args: { delegate: LookupSource, callHash: Hash },
    weight: weights.changeAnnouncements.base,
    run(origin, { delegate, callHash }) {
      const real = ensureSigned(origin);
      withdrawAnnouncement(lookup(delegate), real, callHash);
    },
  }),
  proxyAnnounced: call({
    index: 9,
    docs: 'Anyone runs an announced call whose delay has passed. The announcement is used up even if the call fails.',
    args: { delegate: LookupSource, ...actingFor, call: HashedCall },
    weight({ call }) {
      const { base, perByte } = weights.proxyAnnounced;
      return wrapping(call, base + perByte * BigInt(bytesOf(call).length));
    },
    run(origin, args) {
      ensureSigned(origin);
      const [delegate, real] = [lookup(args.delegate), lookup(args.real)];
      const { proxyType, delay } = findProxy(real, delegate, args.forceProxyType);
      const callHash = hashing.blake2_256(bytesOf(args.call));
      ensure(
        dropAnnouncements(delegate, { real, callHash, height: blockNumber() - delay }),
        errors.Unannounced,
      );
      execute(real, proxyType, args.call);
    },
  }),
  pokeDeposit: call({
    index: 10,
    docs: "Brings the sender's deposits to today's prices. Free if that changes any.",
    weight: weights.pokeDeposit.base,
    run(origin) {
      const who = ensureSigned(origin);
      const report = (
        kind: 'Proxies' | 'Announcements',
        deposits: { oldDeposit: bigint; newDeposit: bigint },
      ) => {
        const changed = deposits.oldDeposit !== deposits.newDeposit;
        if (changed) events.DepositPoked({ who, kind, ...deposits });
        return changed;
      };
      const first = report('Proxies', proxies.store(who, proxies.of(who)));
      const second = report('Announcements', announcements.store(who, announcements.of(who)));
      return { paysFee: !first && !second };
    },
  }),
};
