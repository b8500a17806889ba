// What must hold between any two calls. Tests check it, and so does the trial of an upgrade.
import { bytesKey } from '../../../primitives/bytes.ts';
import { attempt, bytesEqual, invariant, toHex } from '../../frame/index.ts';
import { freezeReasons, needs, storage } from './pallet.ts';
import { bondedAccount, hasRole, type Member, type Pool, rewardAccount } from './pool.ts';
import { dueTo, rewardBalance, upToDate } from './rewards.ts';

function check(holds: unknown, rule: string, { id }: Pool): asserts holds {
  invariant(holds, () => `${rule} (pool ${id})`);
}

const sum = (amounts: readonly bigint[]) => amounts.reduce((total, amount) => total + amount, 0n);

function membersByPool(): Map<number, Member[]> {
  const byPool = new Map([...storage.bondedPools.iterKeys()].map((id): [number, Member[]] => [id, []]));
  for (const [who, member] of storage.poolMembers.iter()) {
    const members = byPool.get(member.poolId);
    invariant(members, () => `The pool of the member ${toHex(who)} does not exist`);
    invariant(
      member.points > 0n || member.unbondingEras.length > 0,
      () => `The member ${toHex(who)} has no stake, and so could never leave`,
    );
    members.push({ ...member, who });
  }
  return byPool;
}

/** With `checkRecords`, which finds each pool's entries, this shows that there are no others. */
function checkNoStrays(virtualStakers: number): void {
  const counts = [
    storage.rewardPools.count(),
    storage.reversePoolIdLookup.count(),
    [...needs.delegations.agents()].length,
    virtualStakers,
  ];
  invariant(
    counts.every((count) => count === storage.bondedPools.count()),
    'There must be as many reward pools, bonded accounts, agents and virtual stakers as pools',
  );
  for (const id of [...storage.subPoolsStorage.iterKeys(), ...storage.metadata.iterKeys()]) {
    invariant(storage.bondedPools.containsKey(id), `Only a pool may have sub-pools or a name (pool ${id})`);
  }
  for (const who of storage.claimPermissions.iterKeys()) {
    invariant(storage.poolMembers.containsKey(who), () => `${toHex(who)} has a claim permission but no pool`);
  }
  for (const { delegator, agent } of needs.delegations.delegators()) {
    const member = storage.poolMembers.get(delegator);
    invariant(
      member && bytesEqual(agent, bondedAccount(member.poolId)),
      () => `${toHex(delegator)} delegates to a pool that it is not in`,
    );
  }
}

function checkRecords(pool: Pool, members: readonly Member[]): void {
  check(pool.id <= storage.lastPoolId.get(), 'No id may be above LastPoolId', pool);
  check(storage.rewardPools.containsKey(pool.id), 'A pool must have a reward pool', pool);
  const id = storage.reversePoolIdLookup.get(bondedAccount(pool.id));
  check(id === pool.id, 'The bonded account must lead back to the pool', pool);
  check(pool.memberCounter === members.length, 'The member counter must be true', pool);
  const hasDepositor = members.some(({ who }) => hasRole(pool, who, 'depositor'));
  check(hasDepositor, 'The depositor must be a member', pool);
}

function checkPoints(pool: Pool, members: readonly Member[], active: bigint): void {
  check(pool.points === sum(members.map(({ points }) => points)), "The points must be the members'", pool);
  check(pool.points >= active, 'No point may be worth more than one planck', pool);
  const subPools = storage.subPoolsStorage.get(pool.id);
  const pots = subPools ? [subPools.noEra, ...subPools.withEra.map(([, pot]) => pot)] : [];
  const unbonding = members.flatMap(({ unbondingEras }) => unbondingEras.map(([, points]) => points));
  check(sum(pots.map(({ points }) => points)) === sum(unbonding), "The sub-pools must be the members'", pool);
}

function checkRewards(pool: Pool, members: readonly Member[]): void {
  // A raised existential deposit eats into the rewards, until the pool's deposit is topped up.
  const deposit = needs.holds.frozenAmount(freezeReasons.PoolMinBalance, rewardAccount(pool.id));
  check(deposit > 0n, 'The reward account must have a deposit', pool);
  if (deposit < needs.currency.existentialDeposit()) return;
  const owed = attempt(() => {
    const rewards = upToDate(pool);
    return sum(members.map((member) => dueTo(member, rewards))) + rewards.totalCommissionPending;
  });
  check(!owed.ok || owed.value <= rewardBalance(pool.id), 'The reward account must cover what is due', pool);
}

export function checkInvariants(): void {
  const stakers = new Map([...needs.staking.stakers()].map((staker) => [bytesKey(staker.stash), staker]));
  const byPool = membersByPool();
  checkNoStrays(stakers.size);
  let locked = 0n;
  for (const [id, stored] of storage.bondedPools.iter()) {
    const [pool, stash, members] = [{ ...stored, id }, bondedAccount(id), byPool.get(id) ?? []];
    const [staker, stake] = [stakers.get(bytesKey(stash)), needs.staking.stake(stash)];
    const agent = needs.delegations.agent(stash);
    check(staker && stake && agent, 'The bonded account must be a virtual staker and an agent', pool);
    const paysPool = staker.payee && bytesEqual(staker.payee, rewardAccount(id));
    check(paysPool, 'The ledger must pay the reward account', pool);
    // After a slash, rounding and dust break this.
    const isBalanced = agent.totalDelegated === stake.total + agent.unclaimedWithdrawals;
    check(isBalanced || staker.wasLiable, 'What is delegated must be in the ledger or withdrawn', pool);
    checkRecords(pool, members);
    checkPoints(pool, members, stake.active);
    checkRewards(pool, members);
    locked += stake.total;
  }
  invariant(
    locked === storage.totalValueLocked.get(),
    "TotalValueLocked must be the sum of the pools' ledgers",
  );
}
