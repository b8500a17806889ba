// A pure account has no key: it acts only through its proxies. Its first deposit is its spawner's.
import { saturatingSub } from '../../../primitives/arithmetic/unsigned.ts';
import { keyBytes } from '../../../primitives/bytes.ts';
import {
  AccountId,
  BlockNumber,
  bytesEqual,
  call,
  concatBytes,
  ensure,
  ensureSigned,
  hashing,
  LookupSource,
  lookup,
  scale,
} from '../../frame/index.ts';
import { blockNumber, extrinsicIndex } from '../system/index.ts';
import { proxies } from './lists.ts';
import { errors, events, needs, ProxyType, storage } from './pallet.ts';
import { weights } from './weights.ts';

const { compactU32, u16, u32 } = scale;

type PureSeed = scale.Infer<typeof PureSeed>;
const PureSeed = scale.struct({
  spawner: AccountId,
  height: u32,
  extIndex: u32,
  proxyType: ProxyType,
  index: u16,
});

function pureAccount(seed: PureSeed): AccountId {
  return hashing.blake2_256(concatBytes(keyBytes('modlpy/proxy____'), PureSeed.encode(seed)));
}

const createArgs = { proxyType: ProxyType, delay: BlockNumber, index: u16 };
const killArgs = { proxyType: ProxyType, index: u16, height: compactU32, extIndex: compactU32 };

function create(who: AccountId, { proxyType, delay, index }: scale.StructValue<typeof createArgs>) {
  const pure = pureAccount({
    spawner: who,
    height: blockNumber(),
    extIndex: extrinsicIndex() ?? 0,
    proxyType,
    index,
  });
  ensure(!storage.proxies.containsKey(pure), errors.Duplicate);
  const deposit = proxies.price(1);
  needs.currency.reserve(who, deposit);
  storage.proxies.insert(pure, [[{ delegate: who, proxyType, delay }], deposit]);
  return { pure, who, proxyType, disambiguationIndex: index };
}

function kill(pure: AccountId, seed: PureSeed): void {
  const { spawner, proxyType, index } = seed;
  ensure(bytesEqual(pureAccount(seed), pure), errors.NoPermission);
  const [, deposit] = storage.proxies.take(pure);
  // The account paid for any further proxies itself. Freeing that on the spawner would undo its other deposits.
  const own = needs.currency.unreserve(pure, saturatingSub(deposit, proxies.price(1)));
  needs.currency.unreserve(spawner, deposit - own);
  events.PureKilled({ pure, spawner, proxyType, disambiguationIndex: index });
}

export const pureCalls = {
  createPure: call({
    index: 4,
    docs: 'Makes an account with no key, and the sender its proxy. `index` tells apart several from one extrinsic.',
    args: createArgs,
    weight: weights.changeProxies.base,
    run: (origin, args) => events.PureCreated(create(ensureSigned(origin), args)),
  }),
  killPure: call({
    index: 5,
    docs: 'A pure account, through an `Any` proxy, ends itself and frees its deposit. Tokens left in it are lost.',
    args: { spawner: LookupSource, ...killArgs },
    weight: weights.changeProxies.base,
    run: (origin, args) => kill(ensureSigned(origin), { ...args, spawner: lookup(args.spawner) }),
  }),
  anonymous: call({
    index: 20,
    docs: 'The older name of `create_pure`. Its event is `AnonymousCreated`.',
    args: createArgs,
    weight: weights.changeProxies.base,
    run(origin, args) {
      const { pure, ...rest } = create(ensureSigned(origin), args);
      events.AnonymousCreated({ anonymous: pure, ...rest });
    },
  }),
  killAnonymous: call({
    index: 21,
    docs: 'The older name of `kill_pure`. Either ends an account from either call.',
    args: { spawner: AccountId, ...killArgs },
    weight: weights.changeProxies.base,
    run: (origin, args) => kill(ensureSigned(origin), args),
  }),
};
