import type { Case } from '../case.ts';
import { balancesCases } from './balances.ts';
import { consensusCases } from './consensus.ts';
import { feedCases } from './feeds.ts';
import { identityCases } from './identity.ts';
import { multisigCases } from './multisig.ts';
import { poolCases } from './pools.ts';
import { proxyCases } from './proxy.ts';
import { slashCases } from './slashes.ts';
import { stakingCases } from './staking.ts';
import { systemCases } from './system.ts';

export const CASES: readonly Case[] = [
  ...balancesCases,
  ...stakingCases,
  ...poolCases,
  ...slashCases,
  ...proxyCases,
  ...multisigCases,
  ...identityCases,
  ...feedCases,
  ...consensusCases,
  ...systemCases,
];
