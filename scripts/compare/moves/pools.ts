import { MEMBERS, poolAccount, USERS } from '../accounts.ts';
import { at, call, type Fields, listAt, numberAt, show, type Value } from '../value.ts';
import { BILLION, type Dice, id, type Moves, type Sending } from './dice.ts';
import { validator } from './staking.ts';

const MEMBERSHIP = 'NominationPools.PoolMembers';
const POOLS = 'NominationPools.BondedPools';
const num_slashing_spans = 0n;

const member = (dice: Dice) => dice.among(dice.world.accounts(MEMBERSHIP));
const outsider = (dice: Dice) => dice.among(MEMBERS.filter((who) => !dice.world.get(MEMBERSHIP, who)));
const isDestroying = (pool: Value | undefined) => at(pool, 'state') === 'Destroying';

function poolId(dice: Dice): bigint {
  const pool = dice.chance(0.03) ? undefined : dice.random.pick(dice.world.entries(POOLS));
  return pool ? numberAt(pool.key[0]) : dice.upTo(4n);
}

/** A call on some pool, mostly from the holder of one of these roles. */
function byRole(roles: string[], args: (dice: Dice) => Fields = () => ({})) {
  return (dice: Dice): Sending => {
    const pool_id = poolId(dice);
    const held = roles.flatMap((role) => at(dice.world.get(POOLS, pool_id), 'roles', role, 'Some') ?? []);
    return [dice.among(held.map(show)), { pool_id, ...args(dice) }];
  };
}

function leaver(
  dice: Dice,
  isReady: (membership: Value | undefined) => boolean,
): [from: string, who: string] {
  const ready = dice.world.accounts(MEMBERSHIP).filter((who) => isReady(dice.world.get(MEMBERSHIP, who)));
  const who = dice.among(ready);
  const bouncer = at(dice.world.poolOf(who), 'roles', 'bouncer', 'Some');
  return [dice.chance(0.8) ? who : dice.among(bouncer ? [show(bouncer)] : []), who];
}

function isSlashed({ world }: Dice, membership: Value | undefined): boolean {
  const agent = world.get('DelegatedStaking.Agents', poolAccount(numberAt(membership, 'pool_id'), 'bonded'));
  return numberAt(agent, 'pending_slash') > 0n;
}

/** The next call towards the end of a pool that is being destroyed. Chance alone would seldom get there. */
export function windingUp({ world, random }: Dice): { from: string; call: Value } | undefined {
  const membership = random.pick(
    world.entries(MEMBERSHIP).filter(({ key }) => isDestroying(world.poolOf(key[0] ?? ''))),
  );
  if (!membership) return undefined;
  const { key, value } = membership;
  const [from, pool_id, points] = [show(key[0]), numberAt(value, 'pool_id'), numberAt(value, 'points')];
  const pool = world.get(POOLS, pool_id);
  const root = at(pool, 'roles', 'root', 'Some');
  if (root && world.get('Staking.Nominators', poolAccount(pool_id, 'bonded')))
    return { from: show(root), call: call('NominationPools.chill', { pool_id }) };
  const member_account = id(from);
  if (listAt(value, 'unbonding_eras').some((entry) => numberAt(entry, 0) <= world.activeEra))
    return { from, call: call('NominationPools.withdraw_unbonded', { member_account, num_slashing_spans }) };
  const mustWait = at(pool, 'roles', 'depositor') === from && numberAt(pool, 'member_counter') > 1n;
  if (points === 0n || mustWait) return undefined;
  return { from, call: call('NominationPools.unbond', { member_account, unbonding_points: points }) };
}

const extra = (dice: Dice): Value => (dice.chance(0.5) ? 'Rewards' : { FreeBalance: dice.amount() });

function founding(dice: Dice): Fields {
  const role = () => id(dice.among(MEMBERS));
  return { amount: dice.amount(), root: role(), nominator: role(), bouncer: role() };
}

const moves: Moves = {
  create: [14, (d) => [outsider(d), founding(d)]],
  create_with_pool_id: [2, (d) => [outsider(d), { ...founding(d), pool_id: d.upTo(5n) }]],
  join: [35, (d) => [outsider(d), { amount: d.amount(), pool_id: poolId(d) }]],
  bond_extra: [20, (d) => [member(d), { extra: extra(d) }]],
  bond_extra_other: [
    8,
    (d) => [d.anyone(), { member: id(member(d)), extra: d.chance(0.8) ? 'Rewards' : extra(d) }],
  ],
  claim_payout: [20, (d) => [member(d)]],
  claim_payout_other: [8, (d) => [d.anyone(), { other: member(d) }]],
  set_claim_permission: [
    8,
    (d) => {
      const open = `Permissionless${d.oneOf('Compound', 'Withdraw', 'All')}`;
      return [member(d), { permission: d.chance(0.2) ? 'Permissioned' : open }];
    },
  ],
  unbond: [
    50,
    (d) => {
      const [from, who] = leaver(d, (one) => numberAt(one, 'points') > 0n);
      const points = numberAt(d.world.get(MEMBERSHIP, who), 'points');
      return [from, { member_account: id(who), unbonding_points: d.partOf(points) }];
    },
  ],
  withdraw_unbonded: [
    40,
    (d) => {
      const soon = d.world.activeEra + (d.chance(0.8) ? 0n : 1n);
      const [from, who] = leaver(d, (one) =>
        listAt(one, 'unbonding_eras').some((e) => numberAt(e, 0) <= soon),
      );
      return [from, { member_account: id(who), num_slashing_spans }];
    },
  ],
  pool_withdraw_unbonded: [8, (d) => [d.anyone(), { pool_id: poolId(d), num_slashing_spans }]],
  nominate: [30, byRole(['root', 'nominator'], (d) => ({ validators: d.some(3, () => validator(d)) }))],
  chill: [8, byRole(['root', 'nominator'])],
  set_state: [
    8,
    byRole(['root', 'bouncer'], (d) => ({ state: d.oneOf('Open', 'Open', 'Open', 'Blocked', 'Destroying') })),
  ],
  set_metadata: [
    2,
    byRole(['root', 'bouncer'], (d) => ({ metadata: `0x${'61'.repeat(d.oneOf(0, 5, 256, 257))}` })),
  ],
  update_roles: [
    3,
    byRole(['root'], (d) => {
      const role = () => (d.chance(0.5) ? 'Noop' : d.setting(d.among(USERS)));
      return { new_root: role(), new_nominator: role(), new_bouncer: role() };
    }),
  ],
  set_commission: [
    12,
    byRole(['root'], (d) => ({ new_commission: d.maybe([d.perbill(), d.anyone()], 0.9) })),
  ],
  set_commission_max: [3, byRole(['root'], (d) => ({ max_commission: d.perbill() }))],
  set_commission_change_rate: [
    3,
    byRole(['root'], (d) => ({ change_rate: { max_increase: d.perbill(), min_delay: d.upTo(100n) } })),
  ],
  set_commission_claim_permission: [
    3,
    byRole(['root'], (d) => ({
      permission: d.maybe(d.oneOf<Value>('Permissionless', { Account: d.anyone() })),
    })),
  ],
  claim_commission: [10, byRole(['root'])],
  adjust_pool_deposit: [1, byRole(['root'])],
  apply_slash: [
    12,
    (d) => {
      const [, who] = leaver(d, (one) => isSlashed(d, one));
      return [d.anyone(), { member_account: id(who) }];
    },
  ],
  migrate_delegation: [1, (d) => [d.anyone(), { member_account: id(member(d)) }]],
  migrate_pool_to_delegate_stake: [1, (d) => [d.anyone(), { pool_id: poolId(d) }]],
  set_configs: [
    4,
    (d) => [
      d.root(),
      {
        min_join_bond: d.setting(d.threshold()),
        min_create_bond: d.setting(d.threshold()),
        max_pools: d.setting(1n + d.upTo(4n)),
        max_members: d.setting(5n + d.upTo(8n)),
        max_members_per_pool: d.setting(2n + d.upTo(6n)),
        global_max_commission: d.setting(d.oneOf(BILLION, d.perbill())),
      },
    ],
  ],
};

export const poolMoves: Moves = {
  ...Object.fromEntries(Object.entries(moves).map(([name, move]) => [`NominationPools.${name}`, move])),
  // Whatever reaches a reward account is a reward.
  'Balances.force_transfer': [
    10,
    (d) => [
      d.root(),
      { source: id(d.among(USERS)), dest: id(poolAccount(poolId(d), 'reward')), value: d.amount() },
    ],
  ],
};
