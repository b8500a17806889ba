// Eras follow sessions. Session queues validators one session ahead, so an era is elected (and becomes the
// current era) one session before it becomes the active one. An era's pot is fixed as it ends.
import { U128 } from '../../../primitives/arithmetic/index.ts';
import { ss58Encode } from '../../../primitives/crypto/ss58.ts';
import { hashing, type StorageMap } from '../../frame/index.ts';
import type { SessionManager } from '../interfaces/index.ts';
import { addBlockWeight, System } from '../system/index.ts';
import { weights as systemWeights } from '../system/weights.ts';
import { type Elected, holdElection } from './election/index.ts';
import { storeExposure } from './exposures.ts';
import { activeEra, currentEra } from './ledger.ts';
import { constants, events, log, needs, storage } from './pallet.ts';
import { closeEraPot } from './rewards.ts';
import { applyDueSlashes } from './slashing/deferred.ts';
import { oldestBondedEra } from './slashing/spans.ts';
import type { Forcing } from './types.ts';
import { covers } from './vivid.ts';

interface EraHistory {
  byEra: StorageMap<number, unknown>[];
  byEraAndAccount: {
    iterKeys(): Iterable<[number, ...unknown[]]>;
    clearPrefix(leading: [number]): { removed: number };
  }[];
}

/** Every item that is kept for `HistoryDepth` eras. */
export const eraHistory: EraHistory = {
  byEra: [
    storage.erasStartSessionIndex,
    storage.erasValidatorReward,
    storage.erasTotalStake,
    storage.erasRewardPoints,
    storage.erasInterest,
    storage.erasInterestTotal,
  ],
  byEraAndAccount: [
    storage.erasStakers,
    storage.erasStakersClipped,
    storage.erasStakersOverview,
    storage.erasStakersPaged,
    storage.erasValidatorPrefs,
    storage.claimedRewards,
    storage.erasVividStaking,
  ],
};

export function setForcing(mode: Forcing): void {
  storage.forceEra.put(mode);
  events.ForceEra({ mode });
}

export const stakingSessionManager: SessionManager = {
  newSession(session) {
    storage.currentPlannedSession.put(session);
    const current = storage.currentEra.get();
    if (current !== undefined && !electionIsDue(current, session)) return undefined;

    const elected = holdElection();
    const flaw = flawOf(elected);
    if (flaw === undefined) {
      planEra(current === undefined ? 0 : current + 1, session, elected);
      return elected.winners.map(({ validator }) => validator);
    }
    log.warn(`The election for session ${session} failed, so the validators stay: ${flaw}`);
    events.StakingElectionFailed();
    if (current === undefined) {
      storage.currentEra.put(0);
      storage.erasStartSessionIndex.insert(0, session);
    }
    return undefined;
  },

  endSession(session) {
    if (storage.erasStartSessionIndex.get(activeEra() + 1) !== session + 1) return;
    storage.offendingValidators.kill();
    closeEraPot();
  },

  startSession(session) {
    const next = (storage.activeEra.get()?.index ?? -1) + 1;
    const firstSession = storage.erasStartSessionIndex.get(next);
    if (firstSession !== undefined && firstSession <= session) startEra(next, session);
  },

  validatorOf: (account) => storage.ledger.get(account)?.stash ?? account,
};

function electionIsDue(current: number, session: number): boolean {
  const forcing = storage.forceEra.get();
  if (forcing !== 'NotForcing') return forcing !== 'ForceNone';
  return session - (storage.erasStartSessionIndex.get(current) ?? 0) >= constants.sessionsPerEra;
}

function flawOf({ winners }: Elected): string | undefined {
  const needed = Math.max(1, storage.minimumValidatorCount.get());
  if (winners.length < needed) return `it had ${winners.length} winners and needs ${needed}`;
  if (winners.some(({ validator }) => needs.session.hasKeys(validator))) return undefined;
  const addressOf = (who: Uint8Array) => ss58Encode(who, System.constants.ss58Prefix, hashing.blake2_512);
  return `no winner has session keys (${winners.map(({ validator }) => addressOf(validator)).join(', ')})`;
}

function planEra(era: number, firstSession: number, { winners, terms }: Elected): void {
  events.StakersElected();
  storage.currentEra.put(era);
  storage.erasStartSessionIndex.insert(era, firstSession);
  forgetErasBefore(era - constants.historyDepth);

  let totalStake = 0n;
  for (const { validator, exposure } of winners) {
    storeExposure(era, validator, exposure);
    storage.erasValidatorPrefs.insert([era, validator], storage.validators.get(validator));
    totalStake = U128.saturatingAdd(totalStake, exposure.total);
  }
  storage.erasTotalStake.insert(era, totalStake);
  for (const [stash, term] of terms) {
    if (covers(term, era)) storage.erasVividStaking.insert([era, stash], term);
  }
  if (era > 0 && storage.forceEra.get() === 'ForceNew') setForcing('NotForcing');
}

function clearEra(item: EraHistory['byEraAndAccount'][number], era: number): void {
  const { removed } = item.clearPrefix([era]);
  if (removed > 0) addBlockWeight(systemWeights.killPrefix.perItem * BigInt(removed));
}

/** That is one era, unless an upgrade has lowered the history depth. */
function forgetErasBefore(oldestKept: number): void {
  const { byEra, byEraAndAccount } = eraHistory;
  for (let era = oldestKept - 1; era >= 0 && storage.erasStartSessionIndex.containsKey(era); era--) {
    for (const item of byEra) item.remove(era);
    for (const item of byEraAndAccount) clearEra(item, era);
  }
}

function startEra(era: number, session: number): void {
  // The start is filled in as the block ends, when its timestamp is known.
  storage.activeEra.put({ index: era, start: undefined });
  storage.bondedEras.append([era, session]);
  forgiveUnbondedEras();
  applyDueSlashes();
}

function forgiveUnbondedEras(): void {
  const oldest = oldestBondedEra();
  const bonded = storage.bondedEras.get();
  const kept = bonded.filter(([index]) => index >= oldest);
  storage.bondedEras.put(kept);
  for (const [index] of bonded.filter(([index]) => index < oldest)) {
    clearEra(storage.validatorSlashInEra, index);
    clearEra(storage.nominatorSlashInEra, index);
  }
  needs.session.pruneHistoryUpTo(kept[0]?.[1] ?? 0);
}

/** An upgrade may have shortened the history or the bonding duration. */
export function dropOutdatedEras(): void {
  forgetErasBefore(currentEra() - constants.historyDepth);
  forgiveUnbondedEras();
}

export function noteEraStartTime(): void {
  const era = storage.activeEra.get();
  if (era !== undefined && era.start === undefined)
    storage.activeEra.put({ ...era, start: needs.time.now() });
}
