import { AccountId } from '../../../primitives/block/index.ts';
import { type Infer, named, option, plainEnum, struct, u64, vec } from '../../../primitives/scale/index.ts';
import { declarePallet, hashers, interfaces, parameter, stored } from '../../frame/index.ts';
import type { ScoreProvider } from '../interfaces/index.ts';

const Link = option(AccountId);

export type Node = Infer<typeof Node>;
const Node = named(
  'pallet_bags_list::list::Node',
  struct({ id: AccountId, prev: Link, next: Link, bagUpper: u64, score: u64 }),
);
const Bag = named('pallet_bags_list::list::Bag', struct({ head: Link, tail: Link }));
const ListError = named(
  'pallet_bags_list::list::ListError',
  plainEnum(['Duplicate', 'NotHeavier', 'NotInSameBag', 'NodeNotFound']),
);

const POWERS_OF_TWO = Array.from({ length: 34 }, (_, step) => 1n << BigInt(30 + step));

export const { storage, events, errors, constants, needs, implement } = declarePallet('VoterList', {
  docs: "Staking's voters, in bags by stake, so that an election can take the heaviest without sorting.",
  needs: interfaces<{ scores: ScoreProvider }>(),
  constants: {
    bagThresholds: parameter(vec(u64), POWERS_OF_TWO, "Each bag's highest score. A last bag takes the rest."),
  },
  storage: {
    listNodes: stored
      .countedMap(hashers.twox64Concat(AccountId), Node)
      .docs("Each voter's place in its bag."),
    listBags: stored.map(hashers.twox64Concat(u64), Bag).docs('The ends of each bag that is not empty.'),
  },
  events: {
    Rebagged: {
      docs: 'A voter went to the tail of another bag.',
      fields: { who: AccountId, from: u64, to: u64 },
    },
    ScoreUpdated: { docs: "A voter's score was stored anew.", fields: { who: AccountId, newScore: u64 } },
  },
  errors: {
    List: {
      docs: 'The voter is not in the list, or is not both heavier than the other and in its bag.',
      reason: ListError,
    },
  },
});
