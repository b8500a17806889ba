import { declarePallet, interfaces } from '../../frame/index.ts';
import type {
  Currency,
  HoldCurrency,
  SessionInterface,
  SessionLength,
  SlashListener,
  SortedList,
  Time,
  VirtualStakeOwner,
} from '../interfaces/index.ts';
import { declaredConstants } from './constants.ts';
import { declaredErrors } from './errors.ts';
import { declaredEvents } from './events.ts';
import { declaredStorage } from './storage.ts';

export interface StakingNeeds {
  currency: Currency;
  /** Only `polkadotRules` needs it. */
  holds?: HoldCurrency;
  time: Time;
  session: SessionInterface;
  sessionLength: SessionLength;
  voterList: SortedList;
  slashListeners: readonly SlashListener[];
  /** Only a runtime with pools needs it. */
  virtualStakeOwner?: VirtualStakeOwner;
}

export const { storage, events, errors, constants, holdReasons, needs, log, implement } = declarePallet(
  'Staking',
  {
    docs: 'Nominated proof of stake: bonds, elections, rewards and slashes.',
    storageVersion: 16,
    needs: interfaces<StakingNeeds>(),
    constants: declaredConstants,
    storage: declaredStorage,
    events: declaredEvents,
    errors: declaredErrors,
    holdReasons: { Staking: 'A bond: its active stake and all that is unbonding.' },
  },
);
