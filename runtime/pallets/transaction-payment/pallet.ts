import {
  AccountId,
  Balance,
  declarePallet,
  interfaces,
  parameter,
  scale,
  stored,
} from '../../frame/index.ts';
import type { BlockAuthor, FeeCurrency } from '../interfaces/index.ts';

export const MULTIPLIER_ONE = 10n ** 18n;

const Multiplier = scale.named('sp_arithmetic::fixed_point::FixedU128', scale.u128);

export const { storage, events, constants, needs, implement } = declarePallet('TransactionPayment', {
  docs: "Fees, which are burned, and tips, which go to the block's author.",
  needs: interfaces<{ currency: FeeCurrency; authorship?: BlockAuthor }>(),
  constants: {
    operationalFeeMultiplier: parameter(
      scale.u8,
      5,
      'In the pool, an operational transaction ranks as if it had tipped this many times its fee.',
    ),
    weightFee: parameter(Balance, 1n, 'The fee for each picosecond of weight.'),
    byteFee: parameter(Balance, 1_000_000n, 'The fee for each byte of a transaction.'),
  },
  storage: {
    nextFeeMultiplier: stored
      .value(Multiplier)
      .orDefault(MULTIPLIER_ONE)
      .docs("Scales the fee for a call's weight; 10^18 is one. It does not follow demand."),
  },
  events: {
    TransactionFeePaid: {
      docs: 'What a transaction cost in the end. `actual_fee` includes the tip.',
      fields: { who: AccountId, actualFee: Balance, tip: Balance },
    },
  },
});
