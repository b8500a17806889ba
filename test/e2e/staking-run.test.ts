// Replays a run that was recorded on a Polkadot SDK runtime, and expects its results to the planck.
import { expect, test } from 'vitest';
import { devPair, errorName, send } from '../support/polkadot-js.ts';
import { eraSteps, startRecordedChain } from '../support/recorded-run.ts';
import { loadVectors, noVectors } from '../support/vectors.ts';

const RECORDED_EVENTS = /^(Bonded|Unbonded|Withdrawn|Chilled|Kicked|Rewarded|PayoutStarted|SlashReported)$/;

function player(api, accounts) {
  const alice = devPair('//Alice');
  const addresses = new Map(accounts.map((uri) => [uri, devPair(uri).address]));
  const uris = new Map([...addresses].map(([uri, address]) => [address, uri]));
  const shown = (value) => uris.get(value.toString()) ?? value.type ?? value.toString();
  const outcome = (result) => (result.isOk ? 'Ok' : errorName(result.asErr).split('.').at(-1));

  function resolved(value) {
    if (Array.isArray(value)) return value.map(resolved);
    if (value === null || typeof value !== 'object') return addresses.get(value) ?? value;
    if (value.call) {
      const [section, method] = value.call.split('.');
      return api.tx[section][method](...resolved(value.args));
    }
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, resolved(inner)]));
  }

  return {
    async calls(calls) {
      const { sudo, utility } = api.tx;
      const wrapped = calls.map((call) =>
        call.as === 'root' ? sudo.sudo(resolved(call)) : sudo.sudoAs(resolved(call.as), resolved(call)),
      );
      const rows = [];
      let seen = [];
      for (const { event } of (await send(utility.batchAll(wrapped), alice)).events) {
        if (event.section === 'sudo') {
          rows.push([outcome(event.data[0]), ...seen.sort()]);
          seen = [];
        } else if (event.method === 'ProxyExecuted') {
          seen.push(`ProxyExecuted ${outcome(event.data[0])}`);
        } else if (event.section === 'staking' && RECORDED_EVENTS.test(event.method)) {
          seen.push([event.method, ...[...event.data].slice(0, 3).map(shown)].join(' '));
        }
      }
      return rows;
    },

    ...eraSteps(api, addresses, shown),

    async ledgers() {
      const ledgers = (await api.query.staking.ledger.entries()).map(([, ledger]) => ledger.unwrap());
      return Object.fromEntries(
        ledgers.map(({ stash, total, active, unlocking }) => [
          shown(stash),
          {
            total: total.toString(),
            active: active.toString(),
            unlocking: [...unlocking].map(({ era, value }) => [era.toNumber(), value.toString()]),
          },
        ]),
      );
    },
  };
}

test.skipIf(noVectors)(
  'an election, payouts and deferred slashes come out as on a FRAME runtime',
  async () => {
    const { genesis, accounts, steps } = loadVectors('staking-run');
    const { api } = await startRecordedChain(genesis);
    const play = player(api, accounts);
    for (const [index, step] of steps.entries()) {
      expect(await play[step.do](step.with), `step ${index}, ${step.do}`).toEqual(step.expect);
    }
  },
);
