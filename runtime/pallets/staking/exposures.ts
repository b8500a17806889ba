// An exposure is stored three times: in pages, which payouts and slashes read; whole; and clipped to the
// largest nominators, for clients that predate pages.
import { U128 } from '../../../primitives/arithmetic/index.ts';
import { constants, storage } from './pallet.ts';
import type { Exposure } from './types.ts';

export function storeExposure(era: number, validator: Uint8Array, exposure: Exposure): void {
  const { total, own, others } = exposure;
  const size = constants.maxExposurePageSize;
  // Apps takes a validator without a page 0 to have no stake, so even an empty page is stored.
  let pageCount = 0;
  do {
    const page = others.slice(pageCount * size, (pageCount + 1) * size);
    const pageTotal = page.reduce((sum, { value }) => U128.saturatingAdd(sum, value), 0n);
    storage.erasStakersPaged.insert([era, validator, pageCount++], { pageTotal, others: page });
  } while (pageCount * size < others.length);
  storage.erasStakersOverview.insert([era, validator], {
    total,
    own,
    nominatorCount: others.length,
    pageCount,
  });
  storage.erasStakers.insert([era, validator], exposure);
  const largest = others.toSorted((a, b) => (a.value > b.value ? -1 : a.value < b.value ? 1 : 0));
  storage.erasStakersClipped.insert([era, validator], { total, own, others: largest.slice(0, size) });
}

export const pageCount = (era: number, validator: Uint8Array): number =>
  storage.erasStakersOverview.get([era, validator])?.pageCount ?? 1;

/** For weights. The era may have been stored before an upgrade lowered the page size. */
export function fullestPage(era: number, validator: Uint8Array): number {
  const { nominatorCount = 0, pageCount = 1 } = storage.erasStakersOverview.get([era, validator]) ?? {};
  const average = Math.ceil(nominatorCount / Math.max(1, pageCount));
  return Math.max(Math.min(nominatorCount, constants.maxExposurePageSize), average);
}

export function firstUnclaimedPage(era: number, validator: Uint8Array): number | undefined {
  const claimed = new Set(storage.claimedRewards.get([era, validator]));
  let page = 0;
  while (claimed.has(page)) page++;
  return page < pageCount(era, validator) ? page : undefined;
}
