// A pot is a balance that is shared by points. Stake buys points at the pot's present price, so a slash need only
// lower the balance, and every holder has lost its share. Both directions round in favour of the pot.
import { saturatingSub, U128 } from '../../../primitives/arithmetic/index.ts';
import type { Pot, SubPools } from './types.ts';

/** In a pot that was slashed to nothing, new stake gets so many points that the old ones stay worth next to none. */
export function pointsFor({ points, balance }: Pot, amount: bigint): bigint {
  if (points === 0n) return amount;
  return U128.saturatingFrom((amount * points) / (balance === 0n ? 1n : balance));
}

export function worthOf({ points, balance }: Pot, held: bigint): bigint {
  return points === 0n ? 0n : U128.saturatingFrom((balance * held) / points);
}

/** Takes points out of the pot, and returns what they were worth. */
export function redeem(pot: Pot, held: bigint): bigint {
  const amount = worthOf(pot, held);
  pot.points = saturatingSub(pot.points, held);
  pot.balance = saturatingSub(pot.balance, amount);
  return amount;
}

export const emptyPot = (): Pot => ({ points: 0n, balance: 0n });

export const potOfEra = (subPools: SubPools | undefined, era: number): Pot | undefined =>
  subPools?.withEra.find(([other]) => other === era)?.[1];
