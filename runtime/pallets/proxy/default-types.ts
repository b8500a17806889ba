// The proxy types of a runtime that supplies none. A pallet listed here need not be in the runtime.
import { ChainlinkFeed } from '../chainlink-feed/index.ts';
import { Identity } from '../identity/index.ts';
import { NominationPools } from '../nomination-pools/index.ts';
import { Session } from '../session/index.ts';
import { Staking } from '../staking/index.ts';
import { System } from '../system/index.ts';
import { VoterList } from '../voter-list/index.ts';
import { implementation } from './implementation.ts';
import type { Allowed, ProxyTypeDeclaration } from './types.ts';

const [proxy, feed, identity] = [implementation.calls, ChainlinkFeed.calls, Identity.calls];

const staking = [Staking, Session, VoterList, NominationPools];

const nonTransfer: Allowed[] = [
  ...staking,
  System,
  proxy.addProxy,
  proxy.removeProxy,
  proxy.createPure,
  proxy.anonymous,
  proxy.removeAnnouncement,
  proxy.rejectAnnouncement,
  proxy.pokeDeposit,
  // None of these withdraws tokens or offers a role.
  feed.createFeed,
  feed.cancelOwnershipTransfer,
  feed.acceptOwnership,
  feed.setPruningWindow,
  feed.changeOracles,
  feed.updateFutureRounds,
  feed.setRequester,
  feed.removeRequester,
  feed.submit,
  feed.requestNewRound,
  feed.cancelAdminTransfer,
  feed.acceptAdmin,
  feed.reduceDebt,
  feed.forceSetPalletAdmin,
  feed.cancelPalletAdminTransfer,
  feed.acceptPalletAdmin,
  feed.setFeedCreator,
  feed.removeFeedCreator,
  // Nor do these. A request's fee goes to the registrar, and a sub-account's deposit to it if it quits.
  identity.setIdentity,
  identity.clearIdentity,
  identity.cancelRequest,
  identity.setFee,
  identity.setFields,
  identity.provideJudgement,
  identity.renameSub,
  identity.removeSub,
  identity.quitSub,
];

const declared = (index: number, allows: readonly Allowed[]): ProxyTypeDeclaration => ({ index, allows });

export const defaultProxyTypes = {
  NonTransfer: declared(1, nonTransfer),
  Staking: declared(2, staking),
  Oracle: declared(3, [feed.submit]),
  CancelProxy: declared(4, [proxy.rejectAnnouncement]),
  NominationPools: declared(5, [NominationPools]),
} as const;
