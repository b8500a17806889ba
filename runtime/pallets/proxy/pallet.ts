import {
  AccountId,
  Balance,
  BlockNumber,
  DispatchResult,
  declarePallet,
  Hash,
  hashers,
  interfaces,
  parameter,
  scale,
  stored,
} from '../../frame/index.ts';
import type { Currency } from '../interfaces/index.ts';
import { type ProxyTypes, proxyTypeCodec, type ProxyType as TypeName } from './types.ts';

const { named, struct, tuple, u16, u32, vec } = scale;

export type ProxyType = TypeName;
export const ProxyType: scale.Codec<ProxyType> = proxyTypeCodec((): ProxyTypes => needs.types);

export type ProxyDefinition = scale.Infer<typeof ProxyDefinition>;
const ProxyDefinition = named(
  'pallet_proxy::ProxyDefinition',
  struct({ delegate: AccountId, proxyType: ProxyType, delay: BlockNumber }),
  { AccountId, ProxyType, BlockNumber },
);

export type Announcement = scale.Infer<typeof Announcement>;
const Announcement = named(
  'pallet_proxy::Announcement',
  struct({ real: AccountId, callHash: Hash, height: BlockNumber }),
  {
    AccountId,
    Hash,
    BlockNumber,
  },
);

const DepositKind = named('pallet_proxy::DepositKind', scale.plainEnum(['Proxies', 'Announcements']));

const delegation = { delegator: AccountId, delegatee: AccountId, proxyType: ProxyType, delay: BlockNumber };
const pureKind = { proxyType: ProxyType, disambiguationIndex: u16 };

export const { name, storage, events, errors, constants, needs, implement } = declarePallet('Proxy', {
  docs: 'Lets one account act for another, within the limits of a proxy type.',
  needs: interfaces<{ currency: Currency; types: ProxyTypes }>(),
  constants: {
    proxyDepositBase: parameter(Balance, 1_000_000_000_000n, 'Reserved from an account that has proxies.'),
    proxyDepositFactor: parameter(Balance, 10_000_000_000n, 'Reserved on top for each proxy.'),
    maxProxies: parameter(u32, 32, 'The most proxies of one account.'),
    maxPending: parameter(u32, 32, 'The most announcements of one delegate.'),
    announcementDepositBase: parameter(
      Balance,
      1_000_000_000_000n,
      'Reserved from a delegate that has announcements.',
    ),
    announcementDepositFactor: parameter(Balance, 20_000_000_000n, 'Reserved on top for each announcement.'),
  },
  // The lists are not bounded types, so that lowering a limit cannot make a stored one unreadable.
  storage: {
    proxies: stored
      .map(hashers.twox64Concat(AccountId), tuple(vec(ProxyDefinition), Balance))
      .orDefault()
      .docs("An account's proxies, sorted, and the deposit for them."),
    announcements: stored
      .map(hashers.twox64Concat(AccountId), tuple(vec(Announcement), Balance))
      .orDefault()
      .docs("A delegate's announcements, oldest first, and the deposit for them."),
  },
  events: {
    ProxyExecuted: {
      docs: 'A call ran for another account, with this result.',
      fields: { result: DispatchResult },
    },
    PureCreated: {
      docs: 'An account with no key was made. Killing it takes the number of this block and of this extrinsic.',
      fields: { pure: AccountId, who: AccountId, ...pureKind },
    },
    PureKilled: {
      docs: 'A pure account lost its proxies for good.',
      fields: { pure: AccountId, spawner: AccountId, ...pureKind },
    },
    Announced: {
      docs: 'A delegate gave notice of a call.',
      fields: { real: AccountId, proxy: AccountId, callHash: Hash },
    },
    ProxyAdded: { docs: 'An account took a proxy.', fields: delegation },
    ProxyRemoved: { docs: 'An account dismissed a proxy.', fields: delegation },
    DepositPoked: {
      docs: "A deposit was brought to today's price.",
      fields: { who: AccountId, kind: DepositKind, oldDeposit: Balance, newDeposit: Balance },
    },
    AnonymousCreated: {
      docs: 'As `PureCreated`, from the call `anonymous`.',
      fields: { anonymous: AccountId, who: AccountId, ...pureKind },
    },
  },
  errors: {
    TooMany: 'The list of proxies or of announcements is full.',
    NotFound: 'There is no such proxy or announcement.',
    NotProxy: 'The delegate is not a proxy of that account, or not of that type.',
    Unproxyable: 'Never raised: a call outside the proxy type fails with `System.CallFiltered`.',
    Duplicate: 'This proxy or pure account exists already.',
    NoPermission: 'The sender is not the pure account that these arguments made.',
    Unannounced: 'This proxy must announce the call, wait out its delay, and use `proxy_announced`.',
    NoSelfProxy: 'An account cannot be its own proxy.',
  },
});
