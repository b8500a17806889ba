import { AccountId, Balance } from '../../../primitives/block/index.ts';
import { bool, u32 } from '../../../primitives/scale/index.ts';
import { apiMethod, runtimeApi } from '../../frame/index.ts';
import { firstUnclaimedPage, pageCount } from './exposures.ts';
import { constants, storage } from './pallet.ts';
import { estimatePayout } from './rewards.ts';
import { EraIndex } from './types.ts';

export const stakingApi = runtimeApi('StakingApi', 1, {
  nominationsQuota: apiMethod({
    docs: 'How many validators a nominator may name, which is the same for every balance.',
    args: { balance: Balance },
    returns: u32,
    run: () => constants.maxNominations,
  }),
  erasStakersPageCount: apiMethod({
    docs: "How many pages a validator's exposure has in an era; 1 if it has no exposure.",
    args: { era: EraIndex, account: AccountId },
    returns: u32,
    run: ({ era, account }) => pageCount(era, account),
  }),
  pendingRewards: apiMethod({
    docs: 'Whether the validator was elected for the era and has a page unclaimed, even before the era ends.',
    args: { era: EraIndex, account: AccountId },
    returns: bool,
    run: ({ era, account }) =>
      storage.erasStakersOverview.containsKey([era, account]) &&
      firstUnclaimedPage(era, account) !== undefined,
  }),
});

export const vividStakingApi = runtimeApi('VividStakingApi', 1, {
  estimateStakingPayout: apiMethod({
    docs: "A stash's reward for the active era, supposing that the era ends on time with the points evenly spread.",
    args: { account: AccountId },
    returns: Balance,
    run: ({ account }) => estimatePayout(account),
  }),
});
