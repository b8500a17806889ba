// Loam's runtime. Genesis and hooks run in the order of this list; the indices are the wire format.
import { defineRuntime } from './frame/index.ts';
import { optional } from './frame/optional.ts';
import { Authorship, authorship } from './pallets/authorship/index.ts';
import { Babe, babeSessionHandler, epochSchedule, slotAuthor, slotClock } from './pallets/babe/index.ts';
import { Balances, currency, feeCurrency, holdCurrency, reserves } from './pallets/balances/index.ts';
import { ChainlinkFeed } from './pallets/chainlink-feed/index.ts';
import { DelegatedStaking, delegations } from './pallets/delegated-staking/index.ts';
import { DevControls } from './pallets/dev-controls/index.ts';
import { Grandpa, grandpaSessionHandler } from './pallets/grandpa/index.ts';
import { Historical, historicalSessionHandler, keyOwnership } from './pallets/historical/index.ts';
import { Identity } from './pallets/identity/index.ts';
import { Multisig } from './pallets/multisig/index.ts';
import { NominationPools, poolStakeOwner } from './pallets/nomination-pools/index.ts';
import { Offences, offences } from './pallets/offences/index.ts';
import { ProxyPallet } from './pallets/proxy/index.ts';
import { Session, session } from './pallets/session/index.ts';
import {
  Staking,
  stakingAuthorship,
  stakingOffenceHandler,
  stakingScores,
  stakingSessionManager,
  virtualStaking,
} from './pallets/staking/index.ts';
import { Sudo } from './pallets/sudo/index.ts';
import { System, systemExtensions } from './pallets/system/index.ts';
import { Timestamp, time } from './pallets/timestamp/index.ts';
import { chargeTransactionPayment, TransactionPayment } from './pallets/transaction-payment/index.ts';
import { Utility } from './pallets/utility/index.ts';
import { sortedVoters, VoterList } from './pallets/voter-list/index.ts';

const reporting = { keyOwnership, offences, authorship };
const pooling = { currency, holds: holdCurrency, staking: virtualStaking };
const poolsRequire = [Balances, Staking.with({ needs: { currency, virtualStakeOwner: poolStakeOwner } })];

export default defineRuntime({
  version: { specName: 'loam', specVersion: 2 },
  pallets: [
    System.at(0),
    Babe.at(1, { session, ...reporting }),
    Timestamp.at(2, { slots: slotClock }),
    Balances.at(3),
    TransactionPayment.at(4, { currency: feeCurrency, authorship }),
    Staking.at(6, {
      currency,
      holds: holdCurrency,
      time,
      session,
      sessionLength: epochSchedule,
      voterList: sortedVoters,
      slashListeners: [],
      virtualStakeOwner: poolStakeOwner,
    }),
    // Before Session, whose genesis holds the first election.
    optional(NominationPools.at(17, { ...pooling, delegations }), [...poolsRequire, DelegatedStaking]),
    optional(DelegatedStaking.at(18, pooling), [...poolsRequire, NominationPools]),
    Offences.at(7, { handler: stakingOffenceHandler }),
    Historical.at(8, { session }),
    Session.at(9, {
      schedule: epochSchedule,
      manager: stakingSessionManager,
      handlers: [historicalSessionHandler, babeSessionHandler, grandpaSessionHandler],
    }),
    Authorship.at(5, { finder: slotAuthor, handlers: [stakingAuthorship] }),
    Grandpa.at(10, reporting),
    VoterList.at(11, { scores: stakingScores }),
    Utility.at(12),
    Sudo.at(13),
    ProxyPallet.at(14, { currency }),
    ChainlinkFeed.at(15, { currency }),
    DevControls.at(16, { offences, session }),
    optional(Multisig.at(19, { currency }), [Balances]),
    optional(Identity.at(20, { currency, reserves }), [Balances]),
  ],
  extensions: [...systemExtensions, chargeTransactionPayment],
});
