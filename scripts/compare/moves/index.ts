// The steps of a run, each chosen from the state that the last one left.
import type { Random } from '../../simulation/random.ts';
import { USERS } from '../accounts.ts';
import type { Action, Pair } from '../pair.ts';
import { call, numberAt, type Value } from '../value.ts';
import { delegationMoves } from './delegation.ts';
import { Dice, id } from './dice.ts';
import { poolMoves, windingUp } from './pools.ts';
import { offence, stakingMoves } from './staking.ts';

const MOVES = { ...stakingMoves, ...poolMoves, ...delegationMoves };
export const CALL_NAMES = Object.keys(MOVES);

const tickets = (isTaken: (name: string) => boolean) =>
  Object.entries(MOVES).flatMap(([name, [weight, make]]) =>
    isTaken(name) ? Array.from({ length: weight }, () => ({ name, make })) : [],
  );
const ALL = tickets(() => true);
/** Calls that hold no other. A payout would outweigh what the scheduler runs, if it came in a batch. */
const CARRIED = tickets((name) => !/^(Utility|Multisig)|Proxy\.(proxy|.*announce)|payout_stakers/.test(name));
const ATTEMPTS_TO_SUIT = 12;

function draw(dice: Dice, from: typeof ALL): { from: string; call: Value } {
  const ticket = dice.random.pick(from);
  if (!ticket) throw new Error('There are no moves');
  const [sender, args] = ticket.make(dice);
  return { from: sender, call: call(ticket.name, args) };
}

/** Looks for a call that this account might have sent itself. */
function carried(dice: Dice, as: string): Value {
  let drawn = draw(dice, CARRIED);
  for (let tries = 1; tries < ATTEMPTS_TO_SUIT && drawn.from !== as; tries++) drawn = draw(dice, CARRIED);
  return drawn.call;
}

const SESSION: Action = { type: 'session' };

/** In which stake unbonds and slashes fall due. */
function* longWait(dice: Dice): Generator<Action> {
  for (let left = 2n * dice.upTo(dice.world.bondingDuration); left > 0n; left--) yield SESSION;
}

/** One staker or member unbonds a little in each era, until it has more chunks than are allowed. */
function* drip(dice: Dice): Generator<Action> {
  const { world, loam } = dice;
  const from = dice.among(USERS.filter((who) => world.get('Staking.Ledger', who) ?? world.poolOf(who)));
  for (let left = numberAt(loam.schema.constant('Staking', 'MaxUnlockingChunks')) + 3n; left > 0n; left--) {
    const value = 1n + dice.upTo(world.deposit);
    const sent = world.poolOf(from)
      ? call('NominationPools.unbond', { member_account: id(from), unbonding_points: value })
      : call('Staking.unbond', { value });
    if (world.isEraPlanned) yield SESSION;
    yield { type: 'call', from, call: sent };
    yield SESSION;
  }
}

/** Endless. Most calls fall before the next era is elected, as on a real chain. */
export function* actionsOf(random: Random, { world, loam }: Pair): Generator<Action> {
  const dice = new Dice(random, world, loam, carried);
  for (;;) {
    if (dice.chance(world.isEraPlanned ? 0.4 : 0.04)) yield SESSION;
    else if (dice.chance(0.016)) yield { type: 'offence', ...offence(dice) };
    else if (dice.chance(0.003)) yield* longWait(dice);
    else if (dice.chance(0.0006)) yield* drip(dice);
    else yield { type: 'call', ...((dice.chance(0.1) && windingUp(dice)) || draw(dice, ALL)) };
  }
}
