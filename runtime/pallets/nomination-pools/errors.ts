import { DefensiveError } from './types.ts';

/** The order gives the indices, so new ones go last. */
export const declaredErrors = {
  PoolNotFound: 'No pool has that id.',
  PoolMemberNotFound: 'The account is in no pool.',
  RewardPoolNotFound: 'Never raised: see `Defensive`.',
  SubPoolsNotFound: 'Nobody has unbonded from this pool, so there is nothing to withdraw.',
  AccountBelongsToOtherPool: 'The account is in a pool already. To add stake there, use `bond_extra`.',
  FullyUnbonding: 'The member has no active points left.',
  MaxUnbondingLimit: 'The member is unbonding in `MaxUnbonding` eras already, and must withdraw first.',
  CannotWithdrawAny: "None of the member's unbonding stake has matured.",
  MinimumBondNotMet:
    'The stake would be below its minimum, or the member lacks that many points. A depositor can unbond in full only as the last member of a pool that is being destroyed.',
  OverflowRisk:
    'The pool has no points, or slashes have left it too little stake for the points that it has.',
  NotDestroying: 'In spite of the name: the pool is being destroyed, so use `withdraw_unbonded`.',
  NotNominator: "The signer is neither the pool's root nor its nominator.",
  NotKickerOrDestroying:
    "The signer may not act for this member. A blocked pool's root and bouncer may, and anyone in a pool that is being destroyed.",
  NotOpen: 'The pool takes no new members.',
  MaxPools: '`MaxPools` has been reached.',
  MaxPoolMembers: '`MaxPoolMembers` or `MaxPoolMembersPerPool` has been reached.',
  CanNotChangeState: 'The pool is being destroyed, or the signer may not set that state.',
  DoesNotHavePermission: "The signer lacks the pool's role, or the member's permission, that this needs.",
  MetadataExceedsMaxLen: "A pool's name has at most 256 bytes.",
  Defensive: {
    docs: 'A raw storage write has removed a record, or somebody other than the depositor made its last withdrawal.',
    reason: DefensiveError,
  },
  PartialUnbondNotAllowedPermissionlessly: "Another account can unbond only all of a member's points.",
  MaxCommissionRestricted: "A pool's cap on its commission can only be lowered.",
  CommissionExceedsMaximum: "The commission is above the pool's own cap.",
  CommissionExceedsGlobalMaximum: 'The commission is above `GlobalMaxCommission`.',
  CommissionChangeThrottled:
    "The commission would rise further or sooner than the pool's change rate allows.",
  CommissionChangeRateNotAllowed: "A pool's change rate can only be made stricter.",
  NoPendingCommission: 'The pool has no commission to pay.',
  NoCommissionCurrentSet: 'The pool names no account to pay its commission to.',
  PoolIdInUse: 'A pool has that id.',
  InvalidPoolId: 'An id can be used again only if it is below `LastPoolId`.',
  BondExtraRestricted: "Another account can bond only a member's rewards.",
  NothingToAdjust: "The pool's deposit equals the existential deposit.",
  NothingToSlash: 'The member owes no slash.',
  SlashTooLow: 'The member owes less than the existential deposit, which its next withdrawal will take.',
  AlreadyMigrated: "There is nothing to migrate: every pool holds its stake in its members' accounts.",
  NotMigrated: 'Never raised: no pool needs a migration.',
  NotSupported: 'Never raised: every pool stakes by delegation.',
  Restricted: 'Never raised: a stash may be a member too.',
};
