import { AccountId, type LookupSource } from '../../primitives/block/index.ts';
import * as scale from '../../primitives/scale/index.ts';
import type { RuntimeCall } from './call.ts';
import { dispatchErrors, ensure } from './failure.ts';

export type CallFilter = (call: RuntimeCall) => boolean;

/** Who a call runs as. Its filter judges every call dispatched with it, however deeply nested. */
export type Origin = (
  | { readonly type: 'Root' | 'None' }
  | { readonly type: 'Signed'; readonly who: AccountId }
) & { readonly filter?: CallFilter | undefined };

export const ROOT: Origin = Object.freeze({ type: 'Root' });
export const NONE: Origin = Object.freeze({ type: 'None' });

export function signed(who: AccountId, filter?: CallFilter): Origin {
  return { type: 'Signed', who, filter };
}

/** The same origin, further restricted. Root passes every filter. */
export function withFilter(origin: Origin, filter: CallFilter): Origin {
  const outer = origin.filter;
  return { ...origin, filter: outer ? (call) => outer(call) && filter(call) : filter };
}

export function ensureSigned(origin: Origin): AccountId {
  ensure(origin.type === 'Signed', dispatchErrors.BadOrigin);
  return origin.who;
}

export function ensureRoot(origin: Origin): void {
  ensure(origin.type === 'Root', dispatchErrors.BadOrigin);
}

export function ensureNone(origin: Origin): void {
  ensure(origin.type === 'None', dispatchErrors.BadOrigin);
}

/** Gives the signer, or nothing for Root. */
export function ensureSignedOrRoot(origin: Origin): AccountId | undefined {
  return origin.type === 'Root' ? undefined : ensureSigned(origin);
}

/** The account that an address names. */
export function lookup(address: LookupSource): AccountId {
  ensure(address.type === 'Id', dispatchErrors.CannotLookup);
  return address.value;
}

const RawOrigin = scale.named(
  'frame_support::dispatch::RawOrigin',
  scale.variant({ Root: scale.unit, Signed: AccountId, None: scale.unit }),
  { AccountId },
);

/** An origin as a call's argument. It carries no filter. */
export const OriginCaller: scale.Codec<Origin> = scale.mapped(
  scale.named('loam_runtime::OriginCaller', scale.variant({ system: RawOrigin })),
  ({ value: raw }): Origin => (raw.type === 'Signed' ? signed(raw.value) : raw),
  (origin) => ({
    type: 'system' as const,
    value: origin.type === 'Signed' ? { type: origin.type, value: origin.who } : { type: origin.type },
  }),
);
