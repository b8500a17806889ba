// What each proxy type may do. Whatever is not listed is refused, so a new pallet is open to `Any` alone.
//
// The filter travels with the origin, and Utility applies it to every inner call. `proxy` and Sudo start a
// new origin without it, which is why only `Any` may call them.
import type { CallFilter, RuntimeCall } from '../../frame/index.ts';
import type { ProxyType } from './pallet.ts';

const inPallets =
  (...pallets: string[]): CallFilter =>
  (call) =>
    pallets.includes(call.pallet);
const among =
  (pallet: string, ...names: string[]): CallFilter =>
  (call) =>
    call.pallet === pallet && names.includes(call.name);
const allBut =
  (pallet: string, ...names: string[]): CallFilter =>
  (call) =>
    call.pallet === pallet && !names.includes(call.name);

const changesOneProxy = among('Proxy', 'addProxy', 'removeProxy');
const removesAllProxies = among('Proxy', 'removeProxies', 'killPure', 'killAnonymous');
const keepsFilter = among('Utility', 'batch', 'batchAll', 'forceBatch', 'asDerivative');

const staking = inPallets('Staking', 'Session', 'VoterList');

const ALLOWED: Record<Exclude<ProxyType, 'Any'>, readonly CallFilter[]> = {
  Staking: [staking],
  Oracle: [among('ChainlinkFeed', 'submit')],
  CancelProxy: [among('Proxy', 'rejectAnnouncement')],
  NonTransfer: [
    staking,
    inPallets('System'),
    allBut('Proxy', 'proxy', 'announce', 'proxyAnnounced'),
    allBut(
      'ChainlinkFeed',
      'withdrawPayment',
      'withdrawFunds',
      'transferAdmin',
      'transferPalletAdmin',
      'transferOwnership',
    ),
  ],
};

export function allows(type: ProxyType, call: RuntimeCall): boolean {
  if (type === 'Any') return true;
  // Of the types that may change proxies at all, NonTransfer covers every type but Any.
  if (removesAllProxies(call) || (changesOneProxy(call) && call.args.proxyType === 'Any')) return false;
  return keepsFilter(call) || ALLOWED[type].some((filter) => filter(call));
}
