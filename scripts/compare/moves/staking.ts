import { ANCHOR, STAKERS, STRANGERS, USERS } from '../accounts.ts';
import type { Offence } from '../drive.ts';
import { at, listAt, numberAt, show, type Value } from '../value.ts';
import { BILLION, type Dice, id, type Moves } from './dice.ts';

const ledger = (dice: Dice, who: string) => dice.world.get('Staking.Ledger', who);
/** A pool's account sends nothing, as nobody has its key. */
const senders = (dice: Dice, item: string) =>
  dice.world.accounts(item).filter((who) => who !== ANCHOR && !dice.world.get('Staking.VirtualStakers', who));
const stash = (dice: Dice) => dice.among(senders(dice, 'Staking.Ledger'));
/** Such as a slash leaves behind. */
const smallStash = (dice: Dice) =>
  dice.among(
    senders(dice, 'Staking.Ledger').filter((who) => numberAt(ledger(dice, who), 'total') < dice.threshold()),
  );
const anyStash = (dice: Dice) =>
  dice.among(dice.world.accounts('Staking.Ledger').filter((who) => who !== ANCHOR));
const unbonding = (dice: Dice) =>
  dice.among(
    senders(dice, 'Staking.Ledger').filter((who) => listAt(ledger(dice, who), 'unlocking').length > 0),
  );
const listed = (dice: Dice) => dice.among(dice.world.accounts('VoterList.ListNodes'));

export const validator = (dice: Dice): string =>
  dice.among([ANCHOR, ...dice.world.accounts('Staking.Validators')]);

function payee(dice: Dice): Value {
  if (dice.chance(0.02)) return 'Controller';
  return dice.oneOf<Value>('Staked', 'Staked', 'Stash', 'None', { Account: dice.anyone() });
}

function winnerIn(dice: Dice, era: bigint): string[] {
  return dice.loam.entries('Staking.ErasValidatorPrefs', era).map(({ key }) => show(key[1]));
}

function payout(dice: Dice) {
  const { activeEra } = dice.world;
  const back = dice.chance(0.1) ? dice.oneOf(-1n, 0n, 83n, 84n, 85n) : 1n + dice.upTo(5n);
  const era = activeEra > back ? activeEra - back : 0n;
  return { validator_stash: dice.among(winnerIn(dice, era)), era };
}

export function offence(dice: Dice): Offence {
  const { activeEra } = dice.world;
  const era = activeEra - (dice.chance(0.1) ? dice.upTo(activeEra < 5n ? activeEra : 5n) : 0n);
  const offender = dice.among(winnerIn(dice, era));
  if (offender === ANCHOR) return { validator: offender, era, fraction: dice.upTo(BILLION / 10n) };
  return { validator: offender, era, fraction: dice.chance(0.1) ? BILLION : dice.perbill() };
}

function neighbours(dice: Dice): [heavier: string, lighter: string] {
  const behind = dice.world.entries('VoterList.ListNodes').filter(({ value }) => at(value, 'prev', 'Some'));
  const node = dice.random.pick(behind)?.value;
  return node ? [show(at(node, 'id')), show(at(node, 'prev', 'Some'))] : [listed(dice), listed(dice)];
}

export const stakingMoves: Moves = {
  'Staking.bond': [
    30,
    (d) => [d.among(STAKERS.filter((who) => !ledger(d, who))), { value: d.amount(), payee: payee(d) }],
  ],
  'Staking.bond_extra': [25, (d) => [stash(d), { max_additional: d.amount() }]],
  'Staking.unbond': [
    40,
    (d) => {
      const who = stash(d);
      return [who, { value: d.partOf(numberAt(ledger(d, who), 'active')) }];
    },
  ],
  'Staking.rebond': [
    12,
    (d) => {
      const who = unbonding(d);
      return [
        who,
        { value: d.partOf(numberAt(ledger(d, who), 'total') - numberAt(ledger(d, who), 'active')) },
      ];
    },
  ],
  'Staking.withdraw_unbonded': [
    25,
    (d) => [d.chance(0.8) ? unbonding(d) : stash(d), { num_slashing_spans: 0n }],
  ],
  'Staking.validate': [
    25,
    (d) => [
      d.chance(0.8) ? d.among(STAKERS.slice(0, 4).filter((who) => ledger(d, who))) : stash(d),
      { prefs: { commission: d.perbill(), blocked: d.chance(0.1) } },
    ],
  ],
  'Staking.nominate': [
    25,
    (d) => [
      d.chance(0.8) ? d.among(STAKERS.slice(4).filter((who) => ledger(d, who))) : stash(d),
      { targets: d.some(3, () => id(validator(d))) },
    ],
  ],
  'Staking.chill': [6, (d) => [stash(d)]],
  'Staking.set_payee': [8, (d) => [stash(d), { payee: payee(d) }]],
  'Staking.set_controller': [1, (d) => [stash(d)]],
  'Staking.update_payee': [1, (d) => [d.anyone(), { controller: anyStash(d) }]],
  'Staking.migrate_currency': [1, (d) => [d.anyone(), { stash: anyStash(d) }]],
  'Staking.payout_stakers': [45, (d) => [d.anyone(), payout(d)]],
  'Staking.payout_stakers_by_page': [
    15,
    (d) => [d.anyone(), { ...payout(d), page: d.oneOf(0n, 0n, 1n, 2n) }],
  ],
  'Staking.kick': [
    6,
    (d) => [
      d.among(senders(d, 'Staking.Validators')),
      { who: d.some(3, () => id(d.among(d.world.accounts('Staking.Nominators')))) },
    ],
  ],
  'Staking.chill_other': [6, (d) => [stash(d), { stash: anyStash(d) }]],
  'Staking.reap_stash': [
    5,
    (d) => [d.anyone(), { stash: d.chance(0.7) ? smallStash(d) : anyStash(d), num_slashing_spans: 0n }],
  ],
  'Staking.force_unstake': [2, (d) => [d.root(), { stash: anyStash(d), num_slashing_spans: 0n }]],
  'Staking.force_apply_min_commission': [3, (d) => [d.anyone(), { validator_stash: validator(d) }]],
  'Staking.set_min_commission': [2, (d) => [d.root(), { new: d.upTo(BILLION / 20n) }]],
  'Staking.set_validator_count': [1, (d) => [d.root(), { new: d.chance(0.1) ? 1001n : 2n + d.upTo(4n) }]],
  'Staking.increase_validator_count': [1, (d) => [d.root(), { additional: d.oneOf(0n, 1n, 1000n) }]],
  'Staking.scale_validator_count': [1, (d) => [d.root(), { factor: d.upTo(100n) }]],
  'Staking.set_invulnerables': [1, (d) => [d.root(), { invulnerables: d.some(1, () => validator(d)) }]],
  'Staking.set_staking_configs': [
    5,
    (d) => [
      d.root(),
      {
        min_nominator_bond: d.setting(d.threshold()),
        min_validator_bond: d.setting(d.threshold()),
        max_nominator_count: d.setting(2n + d.upTo(8n)),
        max_validator_count: d.setting(2n + d.upTo(6n)),
        chill_threshold: d.setting(d.upTo(60n)),
        min_commission: d.setting(d.upTo(BILLION / 20n)),
        max_staked_rewards: d.setting(d.upTo(100n)),
      },
    ],
  ],
  'VoterList.rebag': [5, (d) => [d.anyone(), { dislocated: id(listed(d)) }]],
  'VoterList.put_in_front_of': [
    2,
    (d) => {
      const [heavier, lighter] = neighbours(d);
      return [
        senders(d, 'Staking.Ledger').includes(heavier) ? heavier : d.anyone(),
        { lighter: id(lighter) },
      ];
    },
  ],
  'VoterList.put_in_front_of_other': [
    3,
    (d) => {
      const [heavier, lighter] = neighbours(d);
      return [d.anyone(), { heavier: id(heavier), lighter: id(lighter) }];
    },
  ],
  'Balances.transfer_keep_alive': [8, (d) => [d.among(USERS), { dest: id(d.anyone()), value: d.amount() }]],
  'Balances.transfer_allow_death': [
    6,
    (d) => {
      const who = d.chance(0.5) ? d.among(STRANGERS) : d.anyone();
      const free = numberAt(d.world.get('System.Account', who), 'balance', 'free');
      return [who, { dest: id(d.anyone()), value: d.partOf(free) }];
    },
  ],
  'Balances.force_set_balance': [
    4,
    (d) => [d.root(), { who: id(d.among(USERS)), new_free: 100n * d.amount() }],
  ],
};
