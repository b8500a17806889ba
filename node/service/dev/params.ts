// Checks of the arguments that only dev controls take.
import { KeyError, pairFromSuri } from '../../../primitives/crypto/index.ts';
import type { DevOrigin, StorageEdit } from '../../../primitives/dev-controls.ts';
import { invalidParam } from '../../../rpc/errors.ts';
import * as p from '../../../rpc/params.ts';
import { LATEST_TIME } from './clock.ts';
import type { BuildMode } from './sealer.ts';

/** Chopsticks once numbered its three modes in this order. */
const BUILD_MODES = ['batch', 'instant', 'manual', 'slots'] as const;

/** As `p.account`, or a dev URI such as `//Alice//stash`. */
export const account: p.Param<Uint8Array> = (value, name) => {
  if (typeof value !== 'string' || !value.startsWith('//')) return p.account(value, name);
  try {
    return pairFromSuri('sr25519', value).accountId;
  } catch (error) {
    if (!(error instanceof KeyError)) throw error;
    return p.refuse(name, 'an address, or a dev URI such as //Alice//stash', value);
  }
};

export const origin: p.Param<DevOrigin> = (value, name) =>
  value === 'root' || value === 'Root' ? { type: 'Root' } : { type: 'Signed', value: account(value, name) };

export const date: p.Param<number> = (value, name) => {
  const text = typeof value === 'string' ? value : undefined;
  const time = text === undefined ? value : /^\d+$/.test(text) ? Number(text) : Date.parse(text);
  if (typeof time === 'number' && Number.isInteger(time) && time >= 0 && time <= LATEST_TIME) return time;
  return p.refuse(name, 'Unix milliseconds or a date, before the year 10000', value);
};

export const buildMode: p.Param<BuildMode> = (value, name) =>
  BUILD_MODES.find(
    (mode, index) => value === index || (typeof value === 'string' && value.toLowerCase() === mode),
  ) ?? p.refuse(name, 'Instant, Batch, Manual or Slots', value);

const height = p.integer(-0xffff_ffff, 0xffff_ffff);

export const hashOrNumber: p.Param<Uint8Array | number> = (value, name) =>
  typeof value === 'string' && value.startsWith('0x') ? p.hash(value, name) : height(value, name);

export const storageEdit: p.Param<StorageEdit> = (value, name) => {
  if (!Array.isArray(value) || value.length !== 2)
    return p.refuse(name, '[key, value or null], in hex', value);
  return [p.bytes(value[0], `${name}[0]`), p.optional(p.bytes)(value[1], `${name}[1]`)];
};

/** An option of Chopsticks that Loam cannot honour. It may be left out, or false. */
function notOffered(why: string): p.Param<undefined> {
  return (value, name) => {
    if (value === undefined || value === null || value === false) return undefined;
    throw invalidParam(name, `is not offered: ${why}`);
  };
}

const forParachains = notOffered('Loam runs no relay chain beside this one, and passes no messages');
const messages = { dmp: forParachains, ump: forParachains, hrmp: forParachains };

export const newBlockOptions = p.object({
  count: p.optional(p.u32),
  to: p.optional(p.u32),
  transactions: p.optional(p.array(p.bytes)),
  unsafeBlockHeight: p.optional(p.u32),
  ...messages,
  relayChainStateOverrides: forParachains,
  relayParentNumber: forParachains,
});
export type NewBlockOptions = ReturnType<typeof newBlockOptions>;

const callFrom = p.object({ call: p.bytes, address: account });
const signedOrNot: p.Param<Uint8Array | ReturnType<typeof callFrom>> = (value, name) =>
  p.isRecord(value) ? callFrom(value, name) : p.bytes(value, name);

export const dryRunOptions = p.object({
  ...messages,
  html: notOffered('leave it out for the same changes as JSON'),
  extrinsic: signedOrNot,
  at: p.optional(p.hash),
  raw: p.optional(p.boolean),
});
export type DryRunOptions = ReturnType<typeof dryRunOptions>;

const header: p.Param<unknown> = (value, name) =>
  p.isRecord(value)
    ? value
    : typeof value === 'string'
      ? p.bytes(value, name)
      : p.refuse(name, 'a header', value);

export const runBlockOptions = p.object({
  block: p.object({ header, extrinsics: p.array(p.bytes) }),
  parent: p.optional(p.hash),
  includeRaw: p.optional(p.boolean),
  includeParsed: p.optional(p.boolean),
  includeBlockDetails: p.optional(p.boolean),
});
export type RunBlockOptions = ReturnType<typeof runBlockOptions>;
