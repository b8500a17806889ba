import {
  AccountId,
  Balance,
  BlockNumber,
  DispatchResult,
  declarePallet,
  hashers,
  interfaces,
  parameter,
  scale,
  stored,
} from '../../frame/index.ts';
import type { Currency } from '../interfaces/index.ts';

const { named, struct, u32, vec } = scale;

export type CallHash = scale.Infer<typeof CallHash>;
export const CallHash = scale.alias('CallHash', scale.fixedBytes(32));

/** A block, and an extrinsic in it. */
export type Timepoint = scale.Infer<typeof Timepoint>;
export const Timepoint = named('pallet_multisig::Timepoint', struct({ height: BlockNumber, index: u32 }), {
  BlockNumber,
});

// The list is not a bounded type, so that lowering the limit cannot make a stored one unreadable.
export type Operation = scale.Infer<typeof Operation>;
const Operation = named(
  'pallet_multisig::Multisig',
  struct({ when: Timepoint, deposit: Balance, depositor: AccountId, approvals: vec(AccountId) }),
  { BlockNumber, Balance, AccountId, MaxApprovals: undefined },
);

const operation = { timepoint: Timepoint, multisig: AccountId, callHash: CallHash };

export const { storage, events, errors, constants, needs, implement } = declarePallet('Multisig', {
  docs: 'Accounts that act once enough of their signatories agree.',
  storageVersion: 1,
  needs: interfaces<{ currency: Currency }>(),
  constants: {
    depositBase: parameter(Balance, 1_000_000_000_000n, 'Reserved from whoever opens an operation.'),
    depositFactor: parameter(Balance, 10_000_000_000n, 'Reserved on top for each approval that it needs.'),
    maxSignatories: parameter(u32, 100, 'The most signatories of one account.'),
  },
  storage: {
    multisigs: stored
      .doubleMap(hashers.twox64Concat(AccountId), hashers.blake2_128Concat(CallHash), Operation)
      .docs("An account's open operations, by the hash of their call. The approvals are sorted."),
  },
  events: {
    NewMultisig: {
      docs: 'A signatory opened an operation. Later approvals name this block and extrinsic as its timepoint.',
      fields: { approving: AccountId, multisig: AccountId, callHash: CallHash },
    },
    MultisigApproval: {
      docs: 'One more signatory approved an operation.',
      fields: { approving: AccountId, ...operation },
    },
    MultisigExecuted: {
      docs: 'A call ran as the shared account, with this result.',
      fields: { approving: AccountId, ...operation, result: DispatchResult },
    },
    MultisigCancelled: {
      docs: 'An operation was dropped, and its deposit freed.',
      fields: { cancelling: AccountId, ...operation },
    },
    DepositPoked: {
      docs: "A deposit was brought to today's price.",
      fields: { who: AccountId, callHash: CallHash, oldDeposit: Balance, newDeposit: Balance },
    },
  },
  errors: {
    MinimumThreshold: 'The threshold is below 2. For a threshold of 1, use `as_multi_threshold_1`.',
    AlreadyApproved: 'The sender has approved already, or the operation has all the approvals that it needs.',
    NoApprovalsNeeded: 'Never raised: an approval too many fails with `AlreadyApproved`.',
    TooFewSignatories: 'The list of other signatories is empty.',
    TooManySignatories: 'With the sender, there are more than `MaxSignatories`.',
    SignatoriesOutOfOrder: 'The other signatories must be sorted by their bytes, with none repeated.',
    SenderInSignatories: 'The list of other signatories must leave the sender out.',
    NotFound: 'That account has no open operation for this call.',
    NotOwner: 'Only the signatory who opened the operation may do this.',
    NoTimepoint: 'The operation is open already: give its timepoint, which `Multisigs` holds as `when`.',
    WrongTimepoint: 'The operation was opened at another timepoint.',
    UnexpectedTimepoint: 'No such operation is open. To open one, give no timepoint.',
    MaxWeightTooLow: 'The call weighs more than `max_weight`.',
    AlreadyStored: 'Never raised: calls are not stored.',
  },
});
