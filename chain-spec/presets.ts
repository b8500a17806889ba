import { DEV_ACCOUNTS, LOAM } from './dev-accounts.ts';
import { playgroundPatch } from './playground.ts';
import type { ChainInfo, JsonObject, PlainChainSpec } from './types.ts';

export { LOAM };

/** ASCII `modllinkfeed` and zeros. */
const ORACLE_FUND = `0x${'6d6f646c6c696e6b66656564'.padEnd(64, '0')}`;

const { Alice, Bob, Charlie, Dave, Eve, Ferdie } = DEV_ACCOUNTS;
const VALIDATORS = [Alice, Bob, Charlie, Dave];

/** The secrets of the presets' session keys. */
export const PRESET_VALIDATOR_SURIS = ['//Alice', '//Bob', '//Charlie', '//Dave'];

function sharedPatch() {
  const funded = [
    ...Object.values(DEV_ACCOUNTS).flatMap(({ account, stash }) => [account, stash]),
    ORACLE_FUND,
  ];
  return {
    babe: { slotDuration: 3000, epochDuration: 10 },
    balances: {
      existentialDeposit: 1_000_000_000,
      balances: funded.map((account) => [account, 1_000_000n * LOAM]),
    },
    session: {
      keys: VALIDATORS.map(({ account, stash, grandpa }) => [stash, stash, { babe: account, grandpa }]),
    },
    staking: {
      sessionsPerEra: 3,
      bondingDuration: 3,
      slashDeferDuration: 2,
      historyDepth: 84,
      validatorCount: 4,
      minimumValidatorCount: 1,
      standardInterest: 0,
      vividInterestPerMonth: 10_000,
      stakers: [
        ...VALIDATORS.map(({ stash }) => [stash, stash, 100_000n * LOAM, 'Validator']),
        [Eve.stash, Eve.stash, 50_000n * LOAM, { Nominator: [Alice.stash, Bob.stash] }],
        [Ferdie.stash, Ferdie.stash, 50_000n * LOAM, { Nominator: [Charlie.stash, Dave.stash] }],
      ],
    },
    sudo: { key: Alice.account },
    chainlinkFeed: { palletAdmin: Alice.account, feedCreators: [Alice.account] },
  };
}

const devPatch = () => ({ ...sharedPatch(), devControls: { enabled: true } });

function preset(info: Pick<ChainInfo, 'name' | 'id' | 'chainType'>, patch: JsonObject): PlainChainSpec {
  return {
    ...info,
    bootNodes: [],
    telemetryEndpoints: null,
    protocolId: undefined,
    forkId: undefined,
    properties: { ss58Format: 42, tokenDecimals: 12, tokenSymbol: 'LOAM' },
    genesis: { kind: 'plain', code: undefined, patch },
  };
}

export const PRESET_NAMES = ['dev', 'local', 'playground'];

export function presetNamed(name: string): PlainChainSpec | undefined {
  if (name === 'dev') {
    return preset({ name: 'Loam Development', id: 'dev', chainType: 'Development' }, devPatch());
  }
  if (name === 'playground') {
    const patch = playgroundPatch(devPatch());
    return preset({ name: 'Loam Playground', id: 'playground', chainType: 'Development' }, patch);
  }
  if (name === 'local') {
    return preset({ name: 'Loam Local Testnet', id: 'local_testnet', chainType: 'Local' }, sharedPatch());
  }
  return undefined;
}
