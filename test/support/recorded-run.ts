// What the replays of runs recorded on a Polkadot SDK runtime share.
import { onTestFinished } from 'vitest';
import { startLoam } from './node.ts';
import { connectApi } from './polkadot-js.ts';

/** A dev chain with the recording's settings, for the length of the test. */
export async function startRecordedChain(genesis, ...flags) {
  const overrides = Object.entries(genesis).flatMap(([key, value]) => [
    '--set',
    `${key}=${JSON.stringify(value)}`,
  ]);
  const node = await startLoam(['--dev', ...overrides, ...flags]);
  onTestFinished(() => node.stop());
  const api = await connectApi(node.url);
  onTestFinished(() => api.disconnect());
  return { api, url: node.url };
}

/** `addresses` maps the recording's names to addresses, and `shown` gives an account's name. */
export function eraSteps(api, addresses, shown) {
  return {
    async advance(eras) {
      await api.rpc('dev_advance', { eras, sparse: true });
      return (await api.query.staking.activeEra()).unwrap().index.toNumber();
    },

    async reward({ era, pot, points }) {
      const individual = new Map(Object.entries(points).map(([uri, earned]) => [addresses.get(uri), earned]));
      const total = Object.values(points).reduce((sum, earned) => sum + earned, 0);
      const { erasValidatorReward, erasRewardPoints } = api.query.staking;
      const hex = (type, value) => `0x${Buffer.from(api.createType(type, value).toU8a()).toString('hex')}`;
      await api.rpc('dev_setStorage', [
        [erasValidatorReward.key(era), hex('u128', pot)],
        [erasRewardPoints.key(era), hex('PalletStakingEraRewardPoints', { total, individual })],
      ]);
      return null;
    },

    async exposures(era) {
      const exposures = {};
      for (const [key, overview] of await api.query.staking.erasStakersOverview.entries(era)) {
        const pages = await api.query.staking.erasStakersPaged.entries(era, key.args[1]);
        const others = pages.flatMap(([, page]) => [...page.unwrap().others]);
        exposures[shown(key.args[1])] = {
          total: overview.unwrap().total.toString(),
          own: overview.unwrap().own.toString(),
          others: Object.fromEntries(others.map(({ who, value }) => [shown(who), value.toString()])),
        };
      }
      return exposures;
    },
  };
}
