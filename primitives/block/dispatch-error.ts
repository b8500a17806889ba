import * as scale from '../scale/index.ts';

export type ModuleError = scale.Infer<typeof ModuleError>;
export const ModuleError = scale.named(
  'sp_runtime::ModuleError',
  scale.struct({ index: scale.u8, error: scale.fixedBytes(4) }),
);

export type TokenError = scale.Infer<typeof TokenError>;
export const TokenError = scale.named(
  'sp_runtime::TokenError',
  scale.plainEnum([
    'FundsUnavailable',
    'OnlyProvider',
    'BelowMinimum',
    'CannotCreate',
    'UnknownAsset',
    'Frozen',
    'Unsupported',
    'CannotCreateHold',
    'NotExpendable',
    'Blocked',
  ]),
);

export type ArithmeticError = scale.Infer<typeof ArithmeticError>;
export const ArithmeticError = scale.named(
  'sp_arithmetic::ArithmeticError',
  scale.plainEnum(['Underflow', 'Overflow', 'DivisionByZero']),
);

const TransactionalError = scale.named(
  'sp_runtime::TransactionalError',
  scale.plainEnum(['LimitReached', 'NoLayer']),
);

export type DispatchError = scale.Infer<typeof DispatchError>;
export const DispatchError = scale.named(
  'sp_runtime::DispatchError',
  scale.variant({
    Other: scale.unit,
    CannotLookup: scale.unit,
    BadOrigin: scale.unit,
    Module: ModuleError,
    ConsumerRemaining: scale.unit,
    NoProviders: scale.unit,
    TooManyConsumers: scale.unit,
    Token: TokenError,
    Arithmetic: ArithmeticError,
    Transactional: TransactionalError,
    Exhausted: scale.unit,
    Corruption: scale.unit,
    Unavailable: scale.unit,
    RootNotAllowed: scale.unit,
  }),
);

export type DispatchResult = scale.Infer<typeof DispatchResult>;
export const DispatchResult = scale.result(scale.unit, DispatchError);
