import * as scale from '../scale/index.ts';
import { DispatchResult } from './dispatch-error.ts';

const PATH = 'sp_runtime::transaction_validity';

export type InvalidTransaction = scale.Infer<typeof InvalidTransaction>;
export const InvalidTransaction = scale.named(
  `${PATH}::InvalidTransaction`,
  scale.variant({
    Call: scale.unit,
    Payment: scale.unit,
    Future: scale.unit,
    Stale: scale.unit,
    BadProof: scale.unit,
    AncientBirthBlock: scale.unit,
    ExhaustsResources: scale.unit,
    Custom: scale.u8,
    BadMandatory: scale.unit,
    MandatoryValidation: scale.unit,
    BadSigner: scale.unit,
    IndeterminateImplicit: scale.unit,
    UnknownOrigin: scale.unit,
  }),
);

export type UnknownTransaction = scale.Infer<typeof UnknownTransaction>;
export const UnknownTransaction = scale.named(
  `${PATH}::UnknownTransaction`,
  scale.variant({ CannotLookup: scale.unit, NoUnsignedValidator: scale.unit, Custom: scale.u8 }),
);

export type TransactionValidityError = scale.Infer<typeof TransactionValidityError>;
export const TransactionValidityError = scale.named(
  `${PATH}::TransactionValidityError`,
  scale.variant({ Invalid: InvalidTransaction, Unknown: UnknownTransaction }),
);

export type ValidTransaction = scale.Infer<typeof ValidTransaction>;
export const ValidTransaction = scale.named(
  `${PATH}::ValidTransaction`,
  scale.struct({
    priority: scale.u64,
    requires: scale.vec(scale.bytes),
    provides: scale.vec(scale.bytes),
    longevity: scale.u64,
    propagate: scale.bool,
  }),
);

export type TransactionValidity = scale.Infer<typeof TransactionValidity>;
export const TransactionValidity = scale.result(ValidTransaction, TransactionValidityError);

export type TransactionSource = scale.Infer<typeof TransactionSource>;
export const TransactionSource = scale.named(
  `${PATH}::TransactionSource`,
  scale.plainEnum(['InBlock', 'Local', 'External']),
);

export type ApplyExtrinsicResult = scale.Infer<typeof ApplyExtrinsicResult>;
export const ApplyExtrinsicResult = scale.result(DispatchResult, TransactionValidityError);
