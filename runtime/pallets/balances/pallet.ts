import { bytesKey, keyBytes } from '../../../primitives/bytes.ts';
import {
  AccountId,
  Balance,
  constant,
  declarePallet,
  hashers,
  parameter,
  RuntimeFreezeReason,
  RuntimeHoldReason,
  scale,
  stored,
} from '../../frame/index.ts';
import { countReasons } from '../../frame/reasons.ts';

const BalanceLock = scale.named(
  'pallet_balances::types::BalanceLock',
  scale.struct({
    id: scale.mapped(scale.fixedBytes(8), bytesKey, keyBytes),
    amount: Balance,
    reasons: scale.named('pallet_balances::types::Reasons', scale.plainEnum(['Fee', 'Misc', 'All'])),
  }),
  { Balance },
);

const ReserveData = scale.named(
  'pallet_balances::types::ReserveData',
  scale.struct({ id: scale.fixedBytes(8), amount: Balance }),
  { ReserveIdentifier: scale.fixedBytes(8), Balance },
);

const BalanceStatus = scale.named(
  'frame_support::traits::tokens::misc::BalanceStatus',
  scale.plainEnum(['Free', 'Reserved']),
);

const idAmount = <T>(Id: scale.Codec<T>) =>
  scale.named('frame_support::traits::tokens::misc::IdAmount', scale.struct({ id: Id, amount: Balance }), {
    Id,
    Balance,
  });

const whoAndAmount = { who: AccountId, amount: Balance };
const UNUSED = 'Not used on this chain: it holds its index.';

export const { storage, events, errors, constants, implement } = declarePallet('Balances', {
  docs: 'The native token. Balances themselves are kept in `System.Account`.',
  storageVersion: 1,
  constants: {
    existentialDeposit: parameter(Balance, 1_000_000_000n, 'An account that falls below this is deleted.'),
    maxLocks: constant(scale.u32, 50, 'The most locks on one account.'),
    maxFreezes: constant(
      scale.u32,
      () => countReasons('FreezeReason'),
      'The most freezes on one account: one for each reason.',
    ),
  },
  storage: {
    totalIssuance: stored.value(Balance).orDefault().docs('All the tokens in existence.'),
    inactiveIssuance: stored
      .value(Balance)
      .orDefault()
      .docs('The part of the issuance that is out of circulation. No built-in pallet adds to it.'),
    locks: stored
      .map(hashers.blake2_128Concat(AccountId), scale.vec(BalanceLock))
      .orDefault()
      .docs("The locks on an account's free balance. They overlap, so the largest counts."),
    reserves: stored
      .map(hashers.blake2_128Concat(AccountId), scale.vec(ReserveData))
      .orDefault()
      .docs('Always empty, as no reserve has a name. polkadot-js reads it for every balance that it shows.'),
    holds: stored
      .map(hashers.blake2_128Concat(AccountId), scale.vec(idAmount(RuntimeHoldReason)))
      .orDefault()
      .docs("The parts of an account's reserve that pallets hold, each under its reason. They add up."),
    freezes: stored
      .map(hashers.blake2_128Concat(AccountId), scale.vec(idAmount(RuntimeFreezeReason)))
      .orDefault()
      .docs("An account's locks that go by a reason. They overlap with each other and with `Locks`."),
  },
  events: {
    Endowed: {
      docs: 'An account got its first tokens.',
      fields: { account: AccountId, freeBalance: Balance },
    },
    DustLost: {
      docs: 'An account fell below the existential deposit, and what was left was destroyed.',
      fields: { account: AccountId, amount: Balance },
    },
    Transfer: { docs: 'Tokens changed hands.', fields: { from: AccountId, to: AccountId, amount: Balance } },
    BalanceSet: { docs: 'Root set a free balance.', fields: { who: AccountId, free: Balance } },
    Reserved: { docs: 'Free tokens were set aside.', fields: whoAndAmount },
    Unreserved: { docs: 'Reserved tokens became free again.', fields: whoAndAmount },
    ReserveRepatriated: {
      docs: 'A deposit was paid to another account.',
      fields: { from: AccountId, to: AccountId, amount: Balance, destinationStatus: BalanceStatus },
    },
    Deposit: { docs: 'An account was paid a reward, a tip or a refund.', fields: whoAndAmount },
    Withdraw: { docs: 'A fee was taken from an account.', fields: whoAndAmount },
    Slashed: { docs: 'Tokens were destroyed as a penalty.', fields: whoAndAmount },
    Minted: { docs: UNUSED, fields: whoAndAmount },
    Burned: { docs: 'An account destroyed tokens of its own.', fields: whoAndAmount },
    Suspended: { docs: UNUSED, fields: whoAndAmount },
    Restored: { docs: UNUSED, fields: whoAndAmount },
    Upgraded: { docs: "An account's flags were brought up to date.", fields: { who: AccountId } },
    Issued: { docs: 'The total issuance rose.', fields: { amount: Balance } },
    Rescinded: { docs: 'The total issuance fell.', fields: { amount: Balance } },
    Locked: { docs: "A lock raised an account's frozen balance by this much.", fields: whoAndAmount },
    Unlocked: { docs: "A lock lowered an account's frozen balance by this much.", fields: whoAndAmount },
    Frozen: { docs: "A freeze raised an account's frozen balance by this much.", fields: whoAndAmount },
    Thawed: { docs: "A freeze lowered an account's frozen balance by this much.", fields: whoAndAmount },
    TotalIssuanceForced: {
      docs: 'Root changed the total issuance alone.',
      fields: { old: Balance, new: Balance },
    },
    Held: { docs: 'Free tokens were put on hold.', fields: { reason: RuntimeHoldReason, ...whoAndAmount } },
    Released: {
      docs: 'Held tokens became free again.',
      fields: { reason: RuntimeHoldReason, ...whoAndAmount },
    },
  },
  errors: {
    VestingBalance: UNUSED,
    LiquidityRestrictions: 'A lock or a freeze keeps these tokens from being reserved.',
    InsufficientBalance: 'The free balance, less the existential deposit, is too low.',
    ExistentialDeposit: UNUSED,
    Expendability: UNUSED,
    ExistingVestingSchedule: UNUSED,
    DeadAccount: 'The account does not exist.',
    TooManyReserves: UNUSED,
    TooManyHolds: UNUSED,
    TooManyFreezes: 'The account has `MaxLocks` locks already.',
    IssuanceDeactivated: 'The total issuance would fall below its inactive part.',
    DeltaZero: 'An adjustment cannot be 0.',
  },
});
