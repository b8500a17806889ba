// The differences that Loam means to have. Each is a row of a table in the docs, and a test of what it looks like.
import type { Outcome, Seen, Step } from './pair.ts';
import { at, listAt, numberAt, opened, show, type Value, without } from './value.ts';
import type { World } from './world.ts';

interface Evidence extends Outcome {
  readonly step: Step;
  /** The state before the step. */
  readonly world: World;
  /** Whether the step is one of these calls, or carries one. */
  calls(...names: string[]): boolean;
  /** The accounts that those calls name as pool members. */
  readonly members: readonly Value[];
  /** Whether that side alone has this in its result or its events. */
  onlyLoam(text: string): boolean;
  onlyWasm(text: string): boolean;
  /** Whether the results and the events agree. */
  readonly looksAlike: boolean;
}

export interface Known {
  readonly page: string;
  /** The first cell of its row. */
  readonly subject: string;
  matches(evidence: Evidence): boolean;
}

const [STAKING, POOLS, COMPARE] = ['docs/staking.md', 'docs/pools.md', 'docs/compare.md'];
const MEMBERS = 'NominationPools.PoolMembers';
const POOL_WITHDRAWALS = ['NominationPools.withdraw_unbonded', 'NominationPools.pool_withdraw_unbonded'];
const UNBONDS = ['Staking.unbond', 'NominationPools.unbond'];

export const KNOWN: readonly Known[] = [
  {
    page: STAKING,
    subject: '`unbond` of the whole active stake',
    matches: (e) =>
      e.calls(...UNBONDS) &&
      // A member that asks for more points than it has is refused only after Staking has had its say.
      (e.onlyLoam('Staking.Chilled') ||
        (e.onlyLoam('MinimumBondNotMet') && e.onlyWasm('Staking.InsufficientBond'))),
  },
  {
    page: STAKING,
    subject: 'When a chunk is due',
    matches: (e) => e.calls(...UNBONDS) && e.world.isEraPlanned && differsOnlyIn(e, 'Staking.Ledger'),
  },
  {
    page: STAKING,
    subject: '`bond` of more than the account can stake',
    matches: (e) =>
      e.calls('Staking.bond') && e.onlyLoam('Staking.InsufficientBond') && e.onlyWasm('Staking.Bonded'),
  },
  {
    page: POOLS,
    subject: 'A `join` that buys no points',
    matches: (e) =>
      e.calls('NominationPools.join') &&
      [...e.wasm.changes.values()].some(
        ({ item, before, value }) => item === MEMBERS && !before && at(value, 'points') === 0n,
      ),
  },
  {
    page: STAKING,
    subject: '`reap_stash`',
    matches: (e) => e.onlyLoam('Staking.FundedTarget') && e.onlyWasm('Staking.StakerRemoved'),
  },
  {
    page: STAKING,
    subject: 'Offences in several eras',
    matches: ({ step, world }) =>
      step.type === 'offence' && (step.era < world.activeEra || world.eraOfLateReport === world.activeEra),
  },
  {
    page: STAKING,
    subject: 'Two slashes of one stash in an era',
    matches: (e) => e.calls('session') && [e.loam, e.wasm].some(slashesOneTwice),
  },
  {
    page: POOLS,
    subject: "`force_unstake` of a pool's account",
    matches: (e) => e.calls('Staking.force_unstake') && e.onlyLoam('Staking.VirtualStakerNotAllowed'),
  },
  {
    page: POOLS,
    subject: 'A pool whose stake is gone or below the lowest bond',
    matches: (e) =>
      e.calls(...POOL_WITHDRAWALS) &&
      (e.onlyWasm('Staking.StakerRemoved') || e.onlyWasm('BondedStashKilledPrematurely')),
  },
  {
    page: POOLS,
    subject: 'A member that was slashed to nothing',
    matches: (e) =>
      ['SlashNotApplied', 'NotMigrated', 'NotDelegator'].some(e.onlyWasm) &&
      (e.onlyLoam('DelegatedStaking.Slashed') ||
        e.world.accounts(MEMBERS).some((who) => !e.world.get('DelegatedStaking.Delegators', who))),
  },
  {
    page: POOLS,
    subject: 'What rounding leaves on hold after a slash',
    matches: (e) =>
      e.onlyWasm('DelegatedStaking.NotEnoughFunds') &&
      e.loam.events.some((event) => /^NominationPools.MemberRemoved .*released_balance: [1-9]/.test(event)),
  },
  {
    page: POOLS,
    subject: 'A stash as a member',
    matches: (e) => e.onlyWasm('Staking.Restricted') || e.onlyWasm('NominationPools.Restricted'),
  },
  {
    page: COMPARE,
    subject: 'A transfer of 0 from or to an account that does not exist',
    matches: (e) => onlyAdds(e, /^Balances.Endowed .* 0}$/),
  },
  {
    page: COMPARE,
    subject: "A pure account's removal of its first proxy",
    matches: (e) =>
      e.calls('Proxy.remove_proxy', 'Proxy.remove_proxies') && onlyAdds(e, /^Balances.Unreserved .* 0}$/),
  },
  {
    page: POOLS,
    subject: 'A member whose free balance falls below the existential deposit',
    matches: ({ wasm, unequal, world }) =>
      unequal.some((label) => {
        const balance = at(wasm.changes.get(label)?.value, 'balance');
        return numberAt(balance, 'reserved') > 0n && numberAt(balance, 'free') < world.deposit;
      }),
  },
  {
    page: POOLS,
    subject: "`bond_extra` while the member's reward rounds to 0",
    matches: (e) =>
      e.calls('NominationPools.bond_extra', 'NominationPools.bond_extra_other') &&
      e.looksAlike &&
      e.unequal.every((label) => {
        const [ours, theirs] = [e.loam, e.wasm].map(({ changes }) => changes.get(label));
        const rest = (member: Value = '') => show(without(member, 'last_recorded_reward_counter'));
        return ours?.item === MEMBERS && rest(ours.value) === rest(theirs?.value ?? ours.before);
      }),
  },
  {
    page: POOLS,
    subject: 'Raising `GlobalMaxCommission`',
    matches: (e) => e.calls('NominationPools.set_configs') && differsOnlyIn(e, 'NominationPools.RewardPools'),
  },
  {
    page: POOLS,
    subject: 'When unbonding stake matures',
    matches: ({ calls, world, members }) =>
      calls('NominationPools.withdraw_unbonded') &&
      world.isEraPlanned &&
      members.some((who) =>
        listAt(world.get(MEMBERS, who), 'unbonding_eras').some(
          (entry) => numberAt(entry, 0) === world.activeEra + 1n,
        ),
      ),
  },
  {
    page: COMPARE,
    subject: "The order of one delegate's proxies",
    matches: (e) => {
      const sorted = (seen: Seen) =>
        show(
          written(seen, 'Proxy.Proxies').map((one) => [listAt(one, 0).map(show).sort(), numberAt(one, 1)]),
        );
      return differsOnlyIn(e, 'Proxy.Proxies') && sorted(e.loam) === sorted(e.wasm);
    },
  },
];

/** Whether Asset Hub has such events, and all else agrees. */
function onlyAdds({ loam, wasm, unequal }: Evidence, extra: RegExp): boolean {
  const rest = wasm.events.filter((event) => !extra.test(event));
  return unequal.length === 0 && loam.result === wasm.result && rest.join() === loam.events.join();
}

function differsOnlyIn({ looksAlike, unequal }: Evidence, item: string): boolean {
  return looksAlike && unequal.every((label) => label.startsWith(`${item} `));
}

function slashesOneTwice({ events }: Seen): boolean {
  const slashed = events
    .filter((event) => event.startsWith('Staking.Slashed'))
    .map((event) => event.split(',')[0]);
  return new Set(slashed).size < slashed.length;
}

function written({ changes }: Seen, item: string): (Value | undefined)[] {
  return [...changes.values()].filter((change) => change.item === item).map(({ value }) => value);
}

function callsIn(sent: Value | undefined): { name: string; args: Value }[] {
  if (sent === undefined) return [];
  const { name, args } = opened(sent);
  return [{ name, args }, ...[at(args, 'call'), ...listAt(args, 'calls')].flatMap(callsIn)];
}

export function knownDifference(step: Step, outcome: Outcome, world: World): Known | undefined {
  const { loam, wasm } = outcome;
  const sent = step.type === 'call' ? callsIn(step.call) : [{ name: step.type, args: [] }];
  const times = ({ result, events }: Seen, text: string) =>
    [result, ...events].filter((one) => one.includes(text)).length;
  const evidence: Evidence = {
    ...outcome,
    step,
    world,
    calls: (...wanted) => sent.some(({ name }) => wanted.includes(name)),
    members: sent.flatMap(({ args }) => at(args, 'member_account', 'Id') ?? []),
    onlyLoam: (text) => times(loam, text) > times(wasm, text),
    onlyWasm: (text) => times(wasm, text) > times(loam, text),
    looksAlike: loam.result === wasm.result && loam.events.join() === wasm.events.join(),
  };
  return KNOWN.find((known) => known.matches(evidence));
}
