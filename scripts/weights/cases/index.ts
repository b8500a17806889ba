import type { Case } from '../case.ts';
import { balancesCases } from './balances.ts';
import { consensusCases } from './consensus.ts';
import { feedCases } from './feeds.ts';
import { proxyCases } from './proxy.ts';
import { stakingCases } from './staking.ts';
import { systemCases } from './system.ts';

export const CASES: readonly Case[] = [
  ...balancesCases,
  ...stakingCases,
  ...proxyCases,
  ...feedCases,
  ...consensusCases,
  ...systemCases,
];
