import { bytesEqual, hashing, invariant, RuntimeCall } from '../../../runtime/frame/index.ts';
import { blockNumber, currency, ProxyPallet, System } from '../../../runtime/pallets/index.ts';
import { cases } from '../case.ts';
import { id, LOAM, must, named, USERS, user } from '../world.ts';
import { NOTHING } from './system.ts';

const { calls, constants, storage } = ProxyPallet;
const ANY = { proxyType: 'Any', delay: 0 } as const;
const PURE = { ...ANY, index: 0 };
const delegateOf = (index: number) => user(USERS - 1 - index);

/** An account and its delegate, each with `room` free places in its list. */
function delegation(index: number, room = 0, announced: RuntimeCall = NOTHING) {
  const [real, delegate] = [user(index), delegateOf(index)];
  const callHash = hashing.blake2_256(RuntimeCall.encode(announced));
  for (let n = 1 + room; n < constants.maxProxies; n++)
    must(real, calls.addProxy({ delegate: id(named('delegate', n)), ...ANY }));
  must(real, calls.addProxy({ delegate: id(delegate), ...ANY }));
  for (let n = 1 + room; n < constants.maxPending; n++)
    must(delegate, calls.announce({ real: id(real), callHash: named('call', n) }));
  must(delegate, calls.announce({ real: id(real), callHash }));
  return { real, delegate, callHash };
}

const onFull = (
  sender: 'real' | 'delegate',
  call: (parties: ReturnType<typeof delegation>) => RuntimeCall,
  room = 0,
) => ({
  count: 50,
  make(index: number) {
    const parties = delegation(index, room);
    return { from: parties[sender], call: call(parties) };
  },
});

function pureOf(spawner: Uint8Array) {
  must(spawner, calls.createPure(PURE));
  const [pure] =
    [...storage.proxies.iter()].find(([, [list]]) =>
      list.some(({ delegate }) => bytesEqual(delegate, spawner)),
    ) ?? [];
  invariant(pure, 'No pure account was made');
  currency.mint(pure, 10n * LOAM);
  return pure;
}

const seed = () => ({ ...PURE, height: blockNumber(), extIndex: 0 });
const proxied = (real: Uint8Array) => ({ real: id(real), forceProxyType: undefined, call: NOTHING });

export const proxyCases = cases('proxy', {
  proxy: [onFull('delegate', ({ real }) => calls.proxy(proxied(real)))],
  proxyAnnounced: [
    {
      grows: ['perByte', 0, 50_000],
      count: 50,
      make(i, size) {
        const call = System.calls.remark({ remark: new Uint8Array(size) });
        const { real, delegate } = delegation(i, 0, call);
        return {
          from: delegate,
          call: calls.proxyAnnounced({ delegate: id(delegate), ...proxied(real), call }),
        };
      },
    },
  ],
  changeProxies: [
    onFull('real', () => calls.addProxy({ delegate: id(named('last')), ...ANY }), 1),
    onFull('real', ({ delegate }) => calls.removeProxy({ delegate: id(delegate), ...ANY })),
    onFull('real', () => calls.removeProxies()),
    (i) => ({ from: user(i), call: calls.createPure(PURE) }),
    (i) => ({ from: user(i), call: calls.anonymous(PURE) }),
    {
      count: 50,
      make: (i) => ({ from: pureOf(user(i)), call: calls.killPure({ spawner: id(user(i)), ...seed() }) }),
    },
    {
      count: 50,
      make: (i) => ({ from: pureOf(user(i)), call: calls.killAnonymous({ spawner: user(i), ...seed() }) }),
    },
  ],
  changeAnnouncements: [
    onFull('delegate', ({ real }) => calls.announce({ real: id(real), callHash: named('last') }), 1),
    onFull('delegate', ({ real, callHash }) => calls.removeAnnouncement({ real: id(real), callHash })),
    onFull('real', ({ delegate, callHash }) =>
      calls.rejectAnnouncement({ delegate: id(delegate), callHash }),
    ),
  ],
  pokeDeposit: [
    onFull('delegate', ({ real, delegate }) => {
      storage.proxies.insert(delegate, [storage.proxies.get(real)[0], 0n]);
      storage.announcements.mutate(delegate, ([list]) => [list, 0n]);
      return calls.pokeDeposit();
    }),
  ],
});
