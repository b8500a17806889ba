import type { Mount } from '../../frame/index.ts';
import type { Currency } from '../interfaces/index.ts';
import { defaultProxyTypes } from './default-types.ts';
import { implementation } from './implementation.ts';
import type { ProxyTypes } from './types.ts';

export type { ProxyType, ProxyTypeNames, ProxyTypes } from './types.ts';
export { defaultProxyTypes };

// The default types list this pallet's own calls, so they join it only here.
export const ProxyPallet = {
  ...implementation,
  at: (index: number, needs: { currency: Currency; types?: ProxyTypes }): Mount =>
    implementation.at(index, { ...needs, types: needs.types ?? defaultProxyTypes }),
};
