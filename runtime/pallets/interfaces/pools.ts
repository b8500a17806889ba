import type { AppliedSlash, Stake } from './staking.ts';

/**
 * Staking for a stash that has a ledger and no funds. Whoever bonds it must keep that much on hold elsewhere, and
 * collect its slashes. Methods that can fail throw Staking's errors.
 */
export interface VirtualStaking {
  activeEra(): number;
  /** The last era elected. */
  currentEra(): number;
  bondingDuration(): number;
  maxUnlockingChunks(): number;
  minimumNominatorBond(): bigint;
  stake(stash: Uint8Array): Stake | undefined;

  /** Adds to the active stake. The first time, it makes a ledger whose rewards go to `payee`. */
  bond(stash: Uint8Array, amount: bigint, payee: Uint8Array): void;
  unbond(stash: Uint8Array, amount: bigint): void;
  /** Drops the matured chunks. The ledger stays even if it is empty, unless `mayEnd`. Returns whether it ended. */
  withdraw(stash: Uint8Array, mayEnd: boolean): boolean;
  /** What slashes that are overdue add to the weight of `unbond` and `withdraw`. Usually 0. */
  overdueWeight(): bigint;
  /** Ends the ledger, if there is one, and returns what was left in it. */
  end(stash: Uint8Array): bigint;
  nominate(stash: Uint8Array, targets: readonly Uint8Array[]): void;
  chill(stash: Uint8Array): void;
  /** Hands tokens that were just destroyed as a slash to wherever slashes go. */
  sinkSlash(amount: bigint): void;

  /** Reads them all: for invariants. `wasLiable` is whether an offence has ever reached the stash. */
  stakers(): Iterable<{ stash: Uint8Array; payee: Uint8Array | undefined; wasLiable: boolean }>;
}

export interface VirtualSlash extends AppliedSlash {
  /** What remains of each chunk that lost something, even if nothing remains, by rising era. */
  readonly reached: AppliedSlash['unlocking'];
}

/** The pallet that backs the virtual stakers. */
export interface VirtualStakeOwner {
  /** Whether it may ever bond this account, which then must not become another stash's controller. */
  reserves(account: Uint8Array): boolean;
  onWithdraw(stash: Uint8Array, amount: bigint): void;
  /** As `SlashListener.onSlash`. Staking has cut the ledger, and taken no tokens. */
  onSlash(slash: VirtualSlash): void;
}

export interface Agent {
  readonly payee: Uint8Array;
  readonly totalDelegated: bigint;
  /** Has left the ledger, and is still on hold. */
  readonly unclaimedWithdrawals: bigint;
  /** Was cut from the ledger, and is still on hold. */
  readonly pendingSlash: bigint;
}

/** Backs a virtual staker, the agent, with tokens that stay on hold in its delegators' accounts. */
export interface Delegations {
  agent(account: Uint8Array): Agent | undefined;
  /** 0 if the account delegates nothing. */
  delegated(delegator: Uint8Array): bigint;

  register(agent: Uint8Array, payee: Uint8Array): void;
  unregister(agent: Uint8Array): void;
  /** Holds the amount, and bonds it for the agent. */
  delegate(delegator: Uint8Array, agent: Uint8Array, amount: bigint): void;
  /** Releases up to the amount. */
  undelegate(delegator: Uint8Array, amount: bigint): void;
  /** Takes up to the amount, as the delegator's share of a slash. */
  seize(delegator: Uint8Array, amount: bigint, reporter: Uint8Array | undefined): void;
  noteWithdrawal(agent: Uint8Array, amount: bigint): void;
  noteSlash(agent: Uint8Array, amount: bigint): void;

  /** These two read them all: for invariants. */
  agents(): Iterable<Uint8Array>;
  delegators(): Iterable<{ delegator: Uint8Array; agent: Uint8Array }>;
}
