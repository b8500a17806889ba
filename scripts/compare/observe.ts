// What is compared, and what of it is left out because it is only a matter of form.
import { TREASURY } from './accounts.ts';
import type { Change, Side } from './side.ts';
import { at, listAt, numberAt, opened, show, type Value, without } from './value.ts';

const ITEMS = {
  System: 'Account',
  Balances: 'Holds Freezes Locks',
  Staking: `Bonded Ledger Payee Validators Nominators VirtualStakers ClaimedRewards CounterForValidators
    CounterForNominators CounterForVirtualStakers MinNominatorBond MinValidatorBond MinCommission ChillThreshold
    MaxValidatorsCount MaxNominatorsCount MaxStakedRewards ValidatorCount Invulnerables CurrentEra BondedEras`,
  VoterList: 'ListNodes ListBags CounterForListNodes',
  NominationPools: `TotalValueLocked MinJoinBond MinCreateBond MaxPools MaxPoolMembers MaxPoolMembersPerPool
    GlobalMaxCommission LastPoolId PoolMembers BondedPools RewardPools SubPoolsStorage Metadata ClaimPermissions
    ReversePoolIdLookup CounterForPoolMembers CounterForBondedPools CounterForRewardPools CounterForMetadata
    CounterForSubPoolsStorage CounterForReversePoolIdLookup`,
  DelegatedStaking: 'Delegators Agents CounterForDelegators CounterForAgents',
  Proxy: 'Proxies Announcements',
  Multisig: 'Multisigs',
};

export const COMPARED_ITEMS: ReadonlySet<string> = new Set(
  Object.entries(ITEMS).flatMap(([pallet, names]) => names.split(/\s+/).map((name) => `${pallet}.${name}`)),
);

const COMPARED_EVENTS =
  /^((Staking|VoterList|NominationPools|DelegatedStaking|Proxy|Multisig|Utility)\.|System\.(New|Killed)Account|Balances\.(Transfer|Endowed|DustLost|Reserved|Unreserved|Frozen|Thawed)$)/;

/** Those that both runtimes declare, but for the pot's, which Asset Hub alone works out. */
export function comparedEvents(loam: Side, wasm: Side): ReadonlySet<string> {
  const theirs = new Set(wasm.schema.eventNames());
  const isCompared = (name: string) =>
    theirs.has(name) && COMPARED_EVENTS.test(name) && name !== 'Staking.EraPaid';
  return new Set(loam.schema.eventNames().filter(isCompared));
}

export function eventTexts(events: readonly Value[], compared: ReadonlySet<string>): string[] {
  return events
    .map(opened)
    .flatMap(({ name, args }) => (compared.has(name) ? [`${name} ${show(args)}`] : []));
}

function essence(item: string, value: Value | undefined): Value | undefined {
  if (value === undefined) return value;
  if (item === 'Staking.Ledger') return without(value, 'legacy_claimed_rewards', 'vivid_staking');
  if (item !== 'System.Account') return value;
  const [providers, consumers] = [numberAt(value, 'providers'), numberAt(value, 'consumers')];
  return { providers, consumers, balance: without(at(value, 'data') ?? {}, 'flags') };
}

/** By item and key. Two states that were equal are still so if their changes are. */
export function changesOf(side: Side): Map<string, Change> {
  const changes = new Map<string, Change>();
  for (const change of side.changes(COMPARED_ITEMS)) {
    const { item, key } = change;
    const [before, value] = [essence(item, change.before), essence(item, change.value)];
    if (key[0] !== TREASURY && show(before) !== show(value))
      changes.set(`${item} ${show(key)}`, { item, key, before, value });
  }
  return changes;
}

/** Who owes what in which era. Loam keeps a list for each era, and Asset Hub an entry for each page. */
export function deferredSlashes(side: Side): string[] {
  const debts = side.entries('Staking.UnappliedSlashes').flatMap(({ key: [era], value }) =>
    (Array.isArray(value) ? listAt(value) : [value]).flatMap((slash) => {
      const validator = at(slash, 'validator') ?? '';
      return [[validator, numberAt(slash, 'own')], ...listAt(slash, 'others')]
        .filter((debt) => numberAt(debt, 1) > 0n)
        .map((debt) => `Staking.UnappliedSlashes era ${show(era)}, for ${show(validator)}: ${show(debt)}`);
    }),
  );
  return debts.sort();
}
