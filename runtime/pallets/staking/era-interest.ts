// Clients look in `ErasValidatorReward` to see whether an era owes anything. Without the curve there is no pot,
// so it shows the era's interest instead. `ErasInterestTotal` has the same figure, which marks it as no pot.
import { U128 } from '../../../primitives/arithmetic/index.ts';
import { bytesKey } from '../../../primitives/bytes.ts';
import { addBlockWeight } from '../system/index.ts';
import { pageCount } from './exposures.ts';
import { listWeight } from './list-weight.ts';
import { storage } from './pallet.ts';
import type { InterestRates } from './types.ts';
import { interestUnder } from './vivid.ts';

/** What paying every page would mint. A validator without points is not paid. */
function totalInterest(era: number, rates: InterestRates): bigint {
  const terms = new Map(
    Array.from(storage.erasVividStaking.iter([era]), ([[, who], term]) => [bytesKey(who), term]),
  );
  if (rates.standard === 0 && terms.size === 0) return 0n;
  let total = 0n;
  let weight = 0n;
  const add = (who: Uint8Array, stake: bigint) => {
    total = U128.saturatingAdd(total, interestUnder(terms.get(bytesKey(who)), stake, era, rates));
  };
  for (const [validator, points] of storage.erasRewardPoints.get(era).individual) {
    if (points === 0) continue;
    add(validator, storage.erasStakersOverview.get([era, validator])?.own ?? 0n);
    for (let page = pageCount(era, validator) - 1; page >= 0; page--) {
      for (const { who, value } of storage.erasStakersPaged.get([era, validator, page])?.others ?? [])
        add(who, value);
      weight += listWeight(storage.erasStakersPaged.hashedKeyFor([era, validator, page]));
    }
  }
  addBlockWeight(weight);
  return total;
}

export function showInterest(era: number, rates: InterestRates): void {
  const total = totalInterest(era, rates);
  if (total === 0n) return;
  storage.erasValidatorReward.insert(era, total);
  storage.erasInterestTotal.insert(era, total);
}

/** Undefined until the era has ended. Any other figure that was written over the interest is a pot. */
export function storedPot(era: number): bigint | undefined {
  const shown = storage.erasValidatorReward.get(era);
  return shown !== undefined && shown === storage.erasInterestTotal.get(era) ? 0n : shown;
}
