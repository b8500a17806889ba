// Authors earn points. As an era ends the inflation curve fixes its pot, which validators share by points.
// Nothing is minted for stakers until someone claims a page of a validator's backers. Interest comes on top.
import { min, Perbill, Percent, saturatingSub, U32 } from '../../../primitives/arithmetic/index.ts';
import { bytesEqual } from '../../../primitives/bytes.ts';
import { attempt, ensure } from '../../frame/index.ts';
import type { AuthorshipHandler } from '../interfaces/index.ts';
import { showInterest, storedPot } from './era-interest.ts';
import { firstUnclaimedPage, pageCount } from './exposures.ts';
import { buildCurve, eraPayout } from './inflation.ts';
import { issue, roomToIssue } from './issuance.ts';
import { activeEra, bondOfStash, findBond, save } from './ledger.ts';
import { constants, errors, events, log, needs, storage } from './pallet.ts';
import type { ExposureOverview, RewardDestination } from './types.ts';
import { interestOn, presentRates } from './vivid.ts';

const POINTS_PER_BLOCK = 20;

export const stakingAuthorship: AuthorshipHandler = {
  noteAuthor(author) {
    const era = activeEra();
    const points = storage.erasRewardPoints.get(era);
    const earned = Math.min(POINTS_PER_BLOCK, Number(U32.max) - points.total);
    const entry = points.individual.find(([validator]) => bytesEqual(validator, author));
    if (entry) entry[1] += earned;
    else points.individual.push([author, earned]);
    points.total += earned;
    storage.erasRewardPoints.insert(era, points);
  },
};

function potOf(era: number, eraMs: bigint): { pay: bigint; rest: bigint } {
  const { inflation } = constants;
  if (inflation === undefined || !storage.stakingActive.get()) return { pay: 0n, rest: 0n };
  const staked = storage.erasTotalStake.get(era);
  const { pay, rest } = eraPayout(buildCurve(inflation), staked, needs.currency.totalIssuance(), eraMs);
  const capped = min(pay, Percent.mul(storage.maxStakedRewards.get() ?? Percent.one, pay + rest));
  return { pay: capped, rest: pay + rest - capped };
}

export function closeEraPot(): void {
  const era = storage.activeEra.get();
  if (era?.start === undefined) return;
  const { pay, rest } = potOf(era.index, saturatingSub(needs.time.now(), era.start));
  events.EraPaid({ eraIndex: era.index, validatorPayout: pay, remainder: rest });
  storage.erasValidatorReward.insert(era.index, pay);
  storage.erasInterest.insert(era.index, presentRates());
  if (constants.inflation === undefined) showInterest(era.index, presentRates());
  const { treasury } = constants;
  if (treasury) issue(rest, (amount) => needs.currency.mint(treasury, amount));
}

/** What each staker of one page is due from the validator's `share` of the pot and in interest, validator first. */
function duesOfPage(
  era: number,
  validator: Uint8Array,
  exposure: ExposureOverview,
  page: number,
  share: bigint,
) {
  const { commission } = storage.erasValidatorPrefs.get([era, validator]);
  const { pageTotal = 0n, others = [] } = storage.erasStakersPaged.get([era, validator, page]) ?? {};
  const rates = storage.erasInterest.get(era) ?? presentRates();
  const own = page === 0 ? exposure.own : 0n;
  const fee = Perbill.mul(commission, share);
  const partOf = (amount: bigint, stake: bigint) =>
    Perbill.mul(Perbill.fromRational(stake, exposure.total), amount);

  let validatorDue =
    partOf(share - fee, own) + partOf(fee, pageTotal + own) + interestOn(own, validator, era, rates);
  const nominators = others.map(({ who, value }) => {
    const interest = interestOn(value, who, era, rates);
    const interestFee = Perbill.mul(commission, interest);
    validatorDue += interestFee;
    return { stash: who, due: partOf(share - fee, value) + interest - interestFee };
  });
  return [{ stash: validator, due: validatorDue }, ...nominators];
}

function credit(stash: Uint8Array, dest: RewardDestination, amount: bigint): boolean {
  const { currency } = needs;
  switch (dest.type) {
    case 'Staked': {
      const bond = findBond(stash);
      if (bond === undefined || !currency.mintIntoExisting(stash, amount)) return false;
      // A stash that lacks the existential deposit cannot hold its reward, and must not stop its whole page.
      const bonded = attempt(() =>
        save({ ...bond, total: bond.total + amount, active: bond.active + amount }),
      );
      if (!bonded.ok) log.warn(stash, `keeps its reward unbonded: ${bonded.error}`);
      return true;
    }
    case 'Stash':
      return currency.mintIntoExisting(stash, amount);
    case 'Controller': {
      const controller = storage.bonded.get(stash);
      return controller !== undefined && currency.mint(controller, amount);
    }
    case 'Account':
      return currency.mint(dest.value, amount);
    case 'None':
      return false;
  }
}

function payeeOf(stash: Uint8Array): RewardDestination | undefined {
  const dest = storage.payee.get(stash);
  return dest?.type === 'None' ? undefined : dest;
}

function reward(stash: Uint8Array, due: bigint): void {
  const dest = payeeOf(stash);
  if (dest === undefined) return;
  issue(due, (amount) => {
    const paid = credit(stash, dest, amount);
    if (paid) events.Rewarded({ stash, dest, amount });
    // Polkadot also reports a reward that was too small to make its account.
    else if (constants.polkadotRules && (dest.type === 'Account' || dest.type === 'Controller'))
      events.Rewarded({ stash, dest, amount: 0n });
    return paid;
  });
}

/** Pays the given page, or else the lowest unclaimed one. Returns how many nominators were on it. */
export function payPage(validator: Uint8Array, era: number, askedPage?: number): number {
  ensure(storage.stakingActive.get(), errors.StakingInactive);
  const page = askedPage ?? firstUnclaimedPage(era, validator);
  ensure(page !== undefined, errors.AlreadyClaimed);
  const current = storage.currentEra.get();
  ensure(
    current !== undefined && era <= current && era >= current - constants.historyDepth,
    errors.InvalidEraToReward,
  );
  ensure(page < pageCount(era, validator), errors.InvalidPage);
  const pot = storedPot(era);
  ensure(pot !== undefined, errors.InvalidEraToReward);
  bondOfStash(validator);
  ensure(!storage.claimedRewards.get([era, validator]).includes(page), errors.AlreadyClaimed);
  const exposure = storage.erasStakersOverview.get([era, validator]);
  ensure(exposure !== undefined, errors.InvalidEraToReward);

  storage.claimedRewards.append([era, validator], page);
  const { total, individual } = storage.erasRewardPoints.get(era);
  const [, points = 0] = individual.find(([author]) => bytesEqual(author, validator)) ?? [];
  if (points === 0) return 0;

  const share = Perbill.mul(Perbill.fromRational(points, total), pot);
  const dues = duesOfPage(era, validator, exposure, page, share);
  events.PayoutStarted({
    eraIndex: era,
    validatorStash: validator,
    page,
    next: firstUnclaimedPage(era, validator),
  });
  for (const { stash, due } of dues) reward(stash, due);
  return dues.length - 1;
}

/** An era is timed from its first block to its last, which is one block short of its sessions. */
function fullEraMillis(): bigint {
  const { sessionLength } = needs;
  const sessions = BigInt(constants.sessionsPerEra) * sessionLength.sessionMillis();
  return saturatingSub(sessions, sessionLength.blockMillis?.() ?? 0n);
}

/** Works out the active era's payouts ahead of time, as if it were not cut short and the points were even. */
export function estimatePayout(account: Uint8Array): bigint {
  if (payeeOf(account) === undefined) return 0n;
  const era = activeEra();
  const exposures = [...storage.erasStakersOverview.iter([era])];
  const { pay } = potOf(era, fullEraMillis());
  const share = Perbill.mul(Perbill.fromRational(1, exposures.length), pay);

  let sum = 0n;
  for (const [[, validator], exposure] of exposures) {
    for (let page = 0; page < exposure.pageCount; page++) {
      const isOnPage = () =>
        storage.erasStakersPaged
          .get([era, validator, page])
          ?.others.some(({ who }) => bytesEqual(who, account));
      if (!bytesEqual(validator, account) && !isOnPage()) continue;
      sum +=
        duesOfPage(era, validator, exposure, page, share).find(({ stash }) => bytesEqual(stash, account))
          ?.due ?? 0n;
    }
  }
  return min(sum, roomToIssue());
}
