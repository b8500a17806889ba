// Judges a call by the list of a proxy type. Whatever is not listed is refused, so a new pallet is open to
// `Any` alone.
//
// The filter travels with the origin, and Utility applies it to every inner call. `proxy`, Multisig and Sudo
// start a new origin without it, which is why no default type lists them.
import { callBuilder } from '../../frame/call.ts';
import type { RuntimeCall } from '../../frame/index.ts';
import { isMounted } from '../../frame/optional.ts';
import { Identity } from '../identity/index.ts';
import { NominationPools } from '../nomination-pools/index.ts';
import { Utility } from '../utility/index.ts';
import type { calls } from './calls.ts';
import { name as pallet } from './pallet.ts';
import type { pureCalls } from './pure.ts';
import type { Allowed, ProxyType, ProxyTypes } from './types.ts';

/** The pallet's calls use this filter, so it can import only their types. */
const own = (...names: (keyof typeof calls | keyof typeof pureCalls)[]) =>
  names.map((name) => callBuilder(pallet, name));

const CHANGE_ONE_PROXY = own('addProxy', 'removeProxy');
const REMOVE_ALL_PROXIES = own('removeProxies', 'killPure', 'killAnonymous');
const { batch, batchAll, forceBatch, asDerivative } = Utility.calls;
const KEEP_THE_FILTER = [batch, batchAll, forceBatch, asDerivative];

/** Entries match by name, and a project's own pallet may have taken the name of one of these. */
const OPTIONAL = [Identity, NominationPools];

function hasGivenWay(entry: Allowed): boolean {
  const owner = OPTIONAL.find((each) => [each, ...Object.values(each.calls)].some((part) => part === entry));
  return owner !== undefined && !isMounted(owner);
}

function isListed(call: RuntimeCall, list: readonly Allowed[]): boolean {
  const matches = (entry: Allowed) => ('is' in entry ? entry.is(call) : entry.name === call.pallet);
  return list.some((entry) => matches(entry) && !hasGivenWay(entry));
}

function covers(wide: Allowed, narrow: Allowed): boolean {
  if ('is' in wide) return wide === narrow;
  return 'is' in narrow ? Object.values(wide.calls).includes(narrow) : wide.name === narrow.name;
}

/** Follows from the lists, so that no proxy can appoint one that may do more than itself. */
function isSuperset(list: readonly Allowed[], types: ProxyTypes, other: unknown): boolean {
  const [, declared] = Object.entries(types).find(([name]) => name === other) ?? [];
  const held = [...KEEP_THE_FILTER, ...list];
  return declared?.allows.every((narrow) => held.some((wide) => covers(wide, narrow))) ?? false;
}

export function allows(types: ProxyTypes, type: ProxyType, call: RuntimeCall): boolean {
  if (type === 'Any') return true;
  const list = types[type]?.allows ?? [];
  if (isListed(call, REMOVE_ALL_PROXIES)) return false;
  if (isListed(call, CHANGE_ONE_PROXY) && !isSuperset(list, types, call.args.proxyType)) return false;
  return isListed(call, KEEP_THE_FILTER) || isListed(call, list);
}
