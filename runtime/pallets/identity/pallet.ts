import {
  AccountId,
  Balance,
  declarePallet,
  hashers,
  interfaces,
  parameter,
  scale,
  stored,
} from '../../frame/index.ts';
import type { Currency, Reserves } from '../interfaces/index.ts';
import { Data, RegistrarInfo, Registration } from './types.ts';

const { option, tuple, u32, vec } = scale;

const ended = { who: AccountId, deposit: Balance };
const request = { who: AccountId, registrarIndex: u32 };
const link = { sub: AccountId, main: AccountId };

export const { storage, events, errors, constants, needs, implement } = declarePallet('Identity', {
  docs: 'Names and contact details for accounts, which registrars can vouch for.',
  storageVersion: 2,
  needs: interfaces<{ currency: Currency; reserves: Reserves }>(),
  constants: {
    basicDeposit: parameter(Balance, 1_000_000_000_000n, 'Reserved from an account that sets an identity.'),
    byteDeposit: parameter(Balance, 1_000_000_000n, 'Reserved on top for each byte of the encoded identity.'),
    subAccountDeposit: parameter(Balance, 200_000_000_000n, 'Reserved on top for each sub-account.'),
    maxSubAccounts: parameter(u32, 100, 'The most sub-accounts of one identity.'),
    maxRegistrars: parameter(u32, 20, 'The most registrars.'),
  },
  // Lists that a parameter limits are not bounded types, so that lowering it cannot make them unreadable.
  storage: {
    identityOf: stored
      .map(hashers.twox64Concat(AccountId), Registration)
      .docs("An account's identity, the deposit for it, and its judgements by rising registrar."),
    superOf: stored
      .map(hashers.blake2_128Concat(AccountId), tuple(AccountId, Data))
      .docs("A sub-account's main account, and its name under that one."),
    subsOf: stored
      .map(hashers.twox64Concat(AccountId), tuple(Balance, vec(AccountId)))
      .orDefault()
      .docs("The deposit for an account's sub-accounts, and their list."),
    registrars: stored
      .value(vec(option(RegistrarInfo)))
      .orDefault()
      .docs('Those who may judge identities. Each is known by its place in this list.'),
  },
  events: {
    IdentitySet: { docs: 'An account set or changed its identity.', fields: { who: AccountId } },
    IdentityCleared: { docs: 'An account dropped its identity, and got this much back.', fields: ended },
    IdentityKilled: { docs: 'Root removed an identity, and its account lost this much.', fields: ended },
    JudgementRequested: { docs: 'An account asked a registrar to judge it.', fields: request },
    JudgementUnrequested: { docs: 'An account took its request back.', fields: request },
    JudgementGiven: {
      docs: 'A registrar judged an identity.',
      fields: { target: AccountId, registrarIndex: u32 },
    },
    RegistrarAdded: { docs: 'Root appointed a registrar.', fields: { registrarIndex: u32 } },
    SubIdentityAdded: { docs: 'An identity gained a sub-account.', fields: { ...link, deposit: Balance } },
    SubIdentitiesSet: {
      docs: 'An identity replaced all its sub-accounts.',
      fields: { main: AccountId, numberOfSubs: u32, newDeposit: Balance },
    },
    SubIdentityRenamed: { docs: 'A sub-account got another name.', fields: link },
    SubIdentityRemoved: {
      docs: 'An identity dropped a sub-account, and got the deposit back.',
      fields: { ...link, deposit: Balance },
    },
    SubIdentityRevoked: {
      docs: 'A sub-account left its identity, and took the deposit with it.',
      fields: { ...link, deposit: Balance },
    },
  },
  errors: {
    TooManySubAccounts: 'The identity would have more than `MaxSubAccounts`.',
    NotFound: 'The sender has no identity, or that registrar has no entry in it.',
    NotNamed: 'Never raised: an account without an identity gets `NoIdentity`.',
    EmptyIndex: 'There is no registrar with that index.',
    FeeChanged: "The registrar's fee is above `max_fee`.",
    NoIdentity: 'The account has no identity.',
    StickyJudgement: 'That registrar has been asked already, or has judged the identity erroneous.',
    JudgementGiven: 'The registrar has answered, so there is no request to take back.',
    InvalidJudgement: '`FeePaid` marks a request, and cannot be given as a judgement.',
    InvalidIndex: 'The sender is not the registrar with that index.',
    InvalidTarget: 'The account to judge has no identity.',
    TooManyRegistrars: 'There are `MaxRegistrars` already.',
    AlreadyClaimed: 'That account is a sub-account already, or is listed twice.',
    NotSub: 'That account is not a sub-account.',
    NotOwned: 'That account is not a sub-account of the sender.',
    JudgementForDifferentIdentity: 'The identity has another hash than the one that was judged.',
    JudgementPaymentFailed: "The registrar's account cannot take the fee.",
  },
});
