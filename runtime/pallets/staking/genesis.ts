import { Perbill } from '../../../primitives/arithmetic/index.ts';
import { AccountId, Balance } from '../../../primitives/block/index.ts';
import { bytesKey } from '../../../primitives/bytes.ts';
import { type Infer, tuple, unit, variant, vec } from '../../../primitives/scale/index.ts';
import { atGenesisPath, genesis, refuseGenesis } from '../../frame/index.ts';
import { formInForce } from './funds.ts';
import { bondOfStash, createBond, ensureUnbonded, ensureUnpaired } from './ledger.ts';
import { constants, needs, storage } from './pallet.ts';
import { nominate, validate } from './roles.ts';

type Staker = Infer<typeof Staker>;
const Staker = tuple(
  AccountId,
  AccountId,
  Balance,
  variant({ Idle: unit, Validator: unit, Nominator: vec(AccountId) }),
);

function bondStaker([stash, controller, value]: Staker): void {
  const free = needs.currency.freeBalance(stash);
  if (value > free) refuseGenesis('', `the bond of ${value} is above the stash's balance of ${free}`);
  ensureUnbonded(stash);
  if (value > formInForce().room(stash, 0n))
    refuseGenesis(
      '',
      `the held bond of ${value} leaves less than the existential deposit of the stash's ${free}`,
    );
  ensureUnpaired(controller);
  createBond(stash, controller, value, { type: 'Staked' });
}

export const stakingGenesis = genesis({
  fields: {
    validatorCount: storage.validatorCount,
    minimumValidatorCount: storage.minimumValidatorCount,
    invulnerables: storage.invulnerables,
    forceEra: storage.forceEra,
    slashRewardFraction: storage.slashRewardFraction,
    canceledPayout: storage.canceledSlashPayout,
    minNominatorBond: storage.minNominatorBond,
    minValidatorBond: storage.minValidatorBond,
    maxValidatorCount: storage.maxValidatorsCount,
    maxNominatorCount: storage.maxNominatorsCount,
    stakers: vec(Staker),
    commissions: vec(tuple(AccountId, Perbill.codec)),
  },

  build({ validatorCount, invulnerables, stakers, commissions }) {
    const { maxValidatorSet, maxInvulnerables } = constants;
    if (validatorCount > maxValidatorSet) {
      refuseGenesis('validatorCount', `must be at most maxValidatorSet (${maxValidatorSet})`);
    }
    if (invulnerables.length > maxInvulnerables) {
      refuseGenesis('invulnerables', `must have at most maxInvulnerables (${maxInvulnerables}) entries`);
    }
    const eachStaker = (step: (staker: Staker) => void) => {
      for (const [index, staker] of stakers.entries()) atGenesisPath(`stakers[${index}]`, () => step(staker));
    };
    const commissionOf = new Map(commissions.map(([stash, commission]) => [bytesKey(stash), commission]));

    eachStaker(bondStaker);
    eachStaker(([stash, , , role]) => {
      if (role.type !== 'Validator') return;
      validate(bondOfStash(stash), { commission: commissionOf.get(bytesKey(stash)) ?? 0, blocked: false });
    });
    eachStaker(([stash, , , role]) => {
      if (role.type === 'Nominator') nominate(bondOfStash(stash), () => role.value);
    });
    const stray = commissions.findIndex(([stash]) => !storage.validators.containsKey(stash));
    if (stray >= 0)
      refuseGenesis(`commissions[${stray}]`, 'the account is not a validator among the stakers');
  },
});
