// The built-in pallets, published as `loam-chain/pallets`: each pallet, what it offers to others, and the
// runtime that joins them, which `loamRuntime.extend` adds to or configures.
export { default as loamRuntime } from '../runtime.ts';
export { Authorship, authorship } from './authorship/index.ts';
export { Babe, babeSessionHandler, epochSchedule, slotAuthor, slotClock } from './babe/index.ts';
export { Balances, currency, feeCurrency, holdCurrency, reserves } from './balances/index.ts';
export { ChainlinkFeed, feedOracle } from './chainlink-feed/index.ts';
export { DelegatedStaking, delegations } from './delegated-staking/index.ts';
export { DevControls } from './dev-controls/index.ts';
export { Grandpa, grandpaSessionHandler } from './grandpa/index.ts';
export { Historical, historicalSessionHandler, keyOwnership } from './historical/index.ts';
export { Identity } from './identity/index.ts';
export type * from './interfaces/index.ts';
export { Multisig } from './multisig/index.ts';
export { NominationPools, poolStakeOwner } from './nomination-pools/index.ts';
export { Offences, offences } from './offences/index.ts';
export {
  defaultProxyTypes,
  ProxyPallet,
  type ProxyType,
  type ProxyTypeNames,
  type ProxyTypes,
} from './proxy/index.ts';
export { Session, session } from './session/index.ts';
export {
  Staking,
  stakingAuthorship,
  stakingInterface,
  stakingOffenceHandler,
  stakingScores,
  stakingSessionManager,
  virtualStaking,
} from './staking/index.ts';
export { Sudo } from './sudo/index.ts';
export {
  addBlockWeight,
  blockNumber,
  decConsumers,
  decProviders,
  depositLog,
  digest,
  extrinsicIndex,
  incConsumers,
  incProviders,
  System,
  systemExtensions,
} from './system/index.ts';
export { Timestamp, time } from './timestamp/index.ts';
export { chargeTransactionPayment, TransactionPayment } from './transaction-payment/index.ts';
export { Utility } from './utility/index.ts';
export { sortedVoters, VoterList } from './voter-list/index.ts';
