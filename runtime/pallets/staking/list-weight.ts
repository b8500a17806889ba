import { rawStorage } from '../../frame/index.ts';
import { weights } from './weights.ts';

/** To work through a stored list of accounts and amounts, as measured on the slashes that wait. */
export const listWeight = (key: Uint8Array): bigint =>
  weights.cancelDeferredSlash.perByte * BigInt(rawStorage.get(key)?.length ?? 0);
