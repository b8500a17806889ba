// What must hold between any two calls. Tests check it, and so does the trial of an upgrade.
import { bytesEqual, bytesKey } from '../../../primitives/bytes.ts';
import { toHex } from '../../../primitives/hex.ts';
import { eraHistory } from './eras.ts';
import { formInForce, otherForm } from './funds.ts';
import { activeEra, chunksAreSound, currentEra, findBond, isVirtual, unlockingTotal } from './ledger.ts';
import { constants, needs, storage } from './pallet.ts';
import { listSpans, oldestBondedEra } from './slashing/spans.ts';
import { Exposure, SlashKey } from './types.ts';

function check(holds: boolean, rule: string, ...where: (Uint8Array | number)[]): asserts holds {
  if (holds) return;
  const place = where.map((part) => (typeof part === 'number' ? `era ${part}` : toHex(part))).join(', ');
  throw new Error(place ? `${rule} (${place})` : rule);
}

const count = (items: Iterable<unknown>) => Array.from(items).length;
const areDistinct = (items: readonly Uint8Array[]) => new Set(items.map(bytesKey)).size === items.length;
const isRising = (values: readonly number[]) => values.every((value, i) => value > (values[i - 1] ?? -1));

function checkBonds(): void {
  const [form, other] = [formInForce(), otherForm()];
  const stashes = [...storage.bonded.iterKeys()];
  check(count(storage.ledger.iterKeys()) === stashes.length, 'There must be as many ledgers as stashes');
  check(count(storage.payee.iterKeys()) === stashes.length, 'There must be as many payees as stashes');
  for (const stash of stashes) {
    const bond = findBond(stash);
    check(bond !== undefined, 'A stash must have a ledger that names it', stash);
    check(storage.payee.containsKey(stash), 'A stash must have a payee', stash);
    const isOwnController = bytesEqual(bond.controller, stash);
    check(isOwnController || !storage.ledger.containsKey(stash), 'A stash must control no other', stash);
    check(bond.total === bond.active + unlockingTotal(bond), "A ledger's parts must sum to its total", stash);
    check(chunksAreSound(bond), 'Chunks must be non-zero, rising by era and within the maximum', stash);
    if (isVirtual(stash))
      check(form.amount(stash) === 0n, `A virtual staker must have no ${form.name}`, stash);
    else check(form.amount(stash) === bond.total, `The ${form.name} must be the ledger's total`, stash);
  }
  for (const stash of storage.virtualStakers.iterKeys()) {
    check(storage.bonded.containsKey(stash), 'A virtual staker must be a stash', stash);
  }
  for (const holder of form.holders()) {
    check(storage.bonded.containsKey(holder), `Only a stash may have the staking ${form.name}`, holder);
  }
  for (const holder of other.holders()) check(false, `Nobody may have the staking ${other.name}`, holder);
}

function checkRoles(): void {
  const voters = [...storage.validators.iterKeys(), ...storage.nominators.iterKeys()];
  check(areDistinct(voters), 'No stash may both validate and nominate');
  for (const stash of voters) {
    check(storage.bonded.containsKey(stash), 'Only a stash may have a role', stash);
    check(needs.voterList.contains(stash), 'A stash with a role must be in the voter list', stash);
  }
  check(count(needs.voterList.members()) === voters.length, 'The voter list must hold nobody without a role');
  for (const [stash, { targets }] of storage.nominators.iter()) {
    check(areDistinct(targets), 'Targets must be distinct', stash);
  }
  check(storage.validatorCount.get() <= constants.maxValidatorSet, 'The seats must fit MaxValidatorSet');
}

function checkEras(): void {
  const [active, current] = [activeEra(), currentEra()];
  check(active <= current && current <= active + 1, 'The current era must be the active one or the next');
  // The list may begin later than the bonding duration allows, if an upgrade has just lengthened that.
  const bonded = storage.bondedEras.get().map(([era]) => era);
  const endsAtActive = bonded.every((era, index) => era === active + 1 - bonded.length + index);
  check(
    endsAtActive && bonded.length > 0 === storage.activeEra.exists(),
    'BondedEras must run to the active era',
  );
  const slashed = [...storage.validatorSlashInEra.iterKeys(), ...storage.nominatorSlashInEra.iterKeys()];
  for (const era of [...bonded, ...slashed.map(([era]) => era)]) {
    check(era >= oldestBondedEra(), 'An era must be forgiven after the bonding duration', era);
  }

  const { byEra, byEraAndAccount } = eraHistory;
  const kept = new Set(byEra.flatMap((item) => [...item.iterKeys()]));
  for (const item of byEraAndAccount) for (const [era] of item.iterKeys()) kept.add(era);
  for (const era of kept) {
    check(era <= current && era >= current - constants.historyDepth, 'Era data must lie in the history', era);
  }
}

function checkExposures(): void {
  const totals = new Map<number, bigint>();
  let pages = 0;
  for (const [
    [era, validator],
    { total, own, nominatorCount, pageCount },
  ] of storage.erasStakersOverview.iter()) {
    const others = Array.from({ length: pageCount }, (_, index) => {
      const page = storage.erasStakersPaged.get([era, validator, index]);
      const sum = page?.others.reduce((sum, { value }) => sum + value, 0n);
      check(page !== undefined && page.pageTotal === sum, 'Each page must exist and add up', era, validator);
      return page.others;
    }).flat();
    const sum = others.reduce((sum, { value }) => sum + value, own);
    check(
      sum === total && others.length === nominatorCount,
      'An overview must match its pages',
      era,
      validator,
    );
    const whole = Exposure.encode(storage.erasStakers.get([era, validator]));
    const joined = Exposure.encode({ total, own, others });
    check(bytesEqual(whole, joined), 'ErasStakers must equal the pages joined', era, validator);
    check(areDistinct(others.map(({ who }) => who)), 'No nominator may repeat', era, validator);
    totals.set(era, (totals.get(era) ?? 0n) + total);
    pages += pageCount;
  }
  check(count(storage.erasStakersPaged.iterKeys()) === pages, 'Every page must belong to an overview');
  for (const era of new Set([...totals.keys(), ...storage.erasTotalStake.iterKeys()])) {
    check(
      storage.erasTotalStake.get(era) === (totals.get(era) ?? 0n),
      'ErasTotalStake must sum exposures',
      era,
    );
  }
}

function checkRewards(): void {
  for (const [[era, validator], pages] of storage.claimedRewards.iter()) {
    const pageCount = storage.erasStakersOverview.get([era, validator])?.pageCount ?? 0;
    const areSound = new Set(pages).size === pages.length && pages.every((page) => page < pageCount);
    check(areSound, 'Claimed pages must be distinct and exist', era, validator);
  }
  for (const [era, { total, individual }] of storage.erasRewardPoints.iter()) {
    check(individual.reduce((sum, [, points]) => sum + points, 0) === total, 'Points must add up', era);
  }
  for (const era of storage.erasValidatorReward.iterKeys()) {
    check(era < activeEra(), 'Only an era that has ended may have a pot', era);
  }
}

function checkSlashes(): void {
  for (const era of new Set([
    ...storage.unappliedSlashes.iterKeys(),
    ...storage.unappliedSlashKeys.iterKeys(),
  ])) {
    const [records, keys] = [storage.unappliedSlashes.get(era), storage.unappliedSlashKeys.get(era)];
    const agree = records.every(
      ({ validator }, i) => keys[i] !== undefined && bytesEqual(keys[i][0], validator),
    );
    check(agree && keys.length === records.length, 'Deferred slashes and their keys must agree', era);
    check(areDistinct(keys.map((key) => SlashKey.encode(key))), 'Slash keys must be distinct', era);
  }
  for (const [stash, index] of storage.spanSlash.iterKeys()) {
    const spans = storage.slashingSpans.get(stash);
    const isListed = spans !== undefined && listSpans(spans).some((span) => span.index === index);
    check(isListed, 'A span record must belong to a listed span', stash);
  }
  check(
    isRising(needs.session.disabledValidators().map(({ index }) => index)),
    'The disabled must be sorted',
  );
  check(isRising(storage.offendingValidators.get().map(([index]) => index)), 'The offenders must be sorted');
}

export function checkInvariants(): void {
  checkBonds();
  checkRoles();
  checkEras();
  checkExposures();
  checkRewards();
  checkSlashes();
}
