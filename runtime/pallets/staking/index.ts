// Nominated proof of stake. Stashes bond funds (ledger.ts, funds.ts) and take a role (roles.ts). Each era an election
// seats validators and exposes their backers (eras.ts), who are then paid (rewards.ts, vivid.ts) or slashed
// (slashing/). docs/staking.md gives the rules as stakers meet them.
import { refuseGenesis } from '../../frame/index.ts';
import type { ScoreProvider, StakingInterface } from '../interfaces/index.ts';
import { stakingApi, vividStakingApi } from './apis.ts';
import { bondCalls } from './calls/bonds.ts';
import { roleCalls } from './calls/roles.ts';
import { settingCalls } from './calls/settings.ts';
import { slashCalls } from './calls/slashes.ts';
import { upkeepCalls } from './calls/upkeep.ts';
import { checkParameters } from './constants.ts';
import { dropOutdatedEras, noteEraStartTime } from './eras.ts';
import { stakingGenesis } from './genesis.ts';
import { checkInvariants } from './invariants.ts';
import { removeStaker } from './leaving.ts';
import { activeEra, bondOfStash, currentEra, findBond, voteWeight } from './ledger.ts';
import { migrateAllBonds } from './migration.ts';
import { constants, implement, needs, storage } from './pallet.ts';
import { minimumNominatorBond, minimumValidatorBond } from './roles.ts';
import { ensureNotVirtual } from './virtual.ts';

export { stakingSessionManager } from './eras.ts';
export { stakingAuthorship } from './rewards.ts';
export { stakingOffenceHandler } from './slashing/offences.ts';
export { virtualStaking } from './virtual.ts';

export const Staking = implement({
  calls: { ...bondCalls, ...roleCalls, ...settingCalls, ...slashCalls, ...upkeepCalls },
  genesis: stakingGenesis,
  apis: [stakingApi, vividStakingApi],
  checkParameters() {
    checkParameters();
    if (constants.polkadotRules && needs.holds === undefined)
      refuseGenesis('polkadotRules', 'the runtime must give Staking `holds: holdCurrency` among its needs');
  },
  onFinalize: noteEraStartTime,
  onRuntimeUpgrade() {
    dropOutdatedEras();
    return migrateAllBonds();
  },
  invariants: checkInvariants,
});

export const stakingInterface: StakingInterface = {
  minimumNominatorBond,
  minimumValidatorBond,
  desiredValidatorCount: () => storage.validatorCount.get(),
  electionOngoing: () => currentEra() > activeEra(),
  stake(stash) {
    const bond = findBond(stash);
    return bond && { total: bond.total, active: bond.active };
  },
  controllerOf: (stash) => storage.bonded.get(stash),
  slashableBalance: (stash) => findBond(stash)?.active ?? 0n,
  forceUnstake(stash) {
    ensureNotVirtual(stash);
    removeStaker(bondOfStash(stash));
  },
};

export const stakingScores: ScoreProvider = {
  score: (stash) => voteWeight(stakingInterface.slashableBalance(stash)),
};
