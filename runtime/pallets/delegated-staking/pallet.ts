import { Perbill } from '../../../primitives/arithmetic/index.ts';
import { keyBytes } from '../../../primitives/bytes.ts';
import {
  AccountId,
  Balance,
  CompactBalance,
  constant,
  declarePallet,
  hashers,
  interfaces,
  parameter,
  scale,
  stored,
} from '../../frame/index.ts';
import type { Currency, HoldCurrency, VirtualStaking } from '../interfaces/index.ts';

const { named, struct } = scale;

const Delegation = named(
  'pallet_delegated_staking::types::Delegation',
  struct({ agent: AccountId, amount: Balance }),
);

export type AgentLedger = scale.Infer<typeof AgentLedger>;
const AgentLedger = named(
  'pallet_delegated_staking::types::AgentLedger',
  struct({
    payee: AccountId,
    totalDelegated: CompactBalance,
    unclaimedWithdrawals: CompactBalance,
    pendingSlash: CompactBalance,
  }),
);

const account = hashers.twox64Concat(AccountId);
const fields = { agent: AccountId, delegator: AccountId, amount: Balance };
const UNUSED = 'Not used on this chain: it holds its index.';

export const { storage, events, errors, constants, holdReasons, needs, implement } = declarePallet(
  'DelegatedStaking',
  {
    docs: "Backs a pool's stake with tokens that stay on hold in its members' accounts.",
    needs: interfaces<{ currency: Currency; holds: HoldCurrency; staking: VirtualStaking }>(),
    constants: {
      palletId: constant(
        named('frame_support::PalletId', scale.fixedBytes(8)),
        keyBytes('py/dlstk'),
        'Kept for clients. No account is derived from it.',
      ),
      slashRewardFraction: parameter(
        Perbill.codec,
        Perbill.fromPercent(1),
        "The share of a delegator's slash that goes to whoever has it applied.",
      ),
    },
    storage: {
      delegators: stored
        .countedMap(account, Delegation)
        .docs('How much each account has on hold, and for which agent.'),
      agents: stored
        .countedMap(account, AgentLedger)
        .docs('The accounts that stake for others, with the sums of what is on hold for them.'),
    },
    events: {
      Delegated: { docs: 'Tokens were put on hold and bonded for an agent.', fields },
      Released: { docs: 'Delegated tokens became free again.', fields },
      Slashed: { docs: "A delegator paid its share of its agent's slash.", fields },
      MigratedDelegation: { docs: UNUSED, fields },
    },
    errors: {
      NotAllowed: 'The account is an agent or a delegator already.',
      AlreadyStaking: UNUSED,
      InvalidRewardDestination: UNUSED,
      InvalidDelegation: 'The account is an agent, or delegates to another one.',
      NotEnoughFunds: UNUSED,
      NotAgent: "A raw storage write has removed the agent's record.",
      NotDelegator: UNUSED,
      BadState: UNUSED,
      UnappliedSlash: UNUSED,
      NothingToSlash: UNUSED,
      WithdrawFailed: UNUSED,
      NotSupported: UNUSED,
    },
    holdReasons: { StakingDelegation: 'Staked through a nomination pool.' },
  },
);
