// Replays random calls, valid and invalid, that were recorded on a Polkadot SDK runtime. Each must give the
// same result and events, and leave the same state.
import { Enum, Option, Result } from '@polkadot/types-codec';
import { encodeDerivedAddress } from '@polkadot/util-crypto';
import { expect, test } from 'vitest';
import { runLoam } from '../support/node.ts';
import { devPair } from '../support/polkadot-js.ts';
import { eraSteps, startRecordedChain } from '../support/recorded-run.ts';
import { loadVectors, noVectors } from '../support/vectors.ts';

const UNLISTED_EVENTS =
  /^(Locked|Unlocked|Held|Released|Issued|Rescinded|Deposit|Withdraw|Minted|StakerRemoved|SlashCancelled)$/;

/** The recording's words for accounts and hashes, and for values of any type. */
class Notation {
  addresses = new Map();
  /** Where each pure account was made. */
  origins = new Map();
  #names = new Map();

  constructor(api, accounts) {
    this.api = api;
    for (const name of accounts) {
      const [uri, index] = name.split('#');
      const { address } = devPair(uri);
      this.name(name, index === undefined ? address : encodeDerivedAddress(address, Number(index)));
    }
  }

  name(name, address) {
    this.addresses.set(name, address);
    this.#names.set(address, name);
  }

  /** An argument, for polkadot-js. */
  read = (value) => {
    if (Array.isArray(value)) return value.map(this.read);
    if (value === null || typeof value !== 'object') return this.addresses.get(value) ?? value;
    if (value.call) {
      const [section, method] = value.call.split('.');
      return this.api.tx[section][method](...this.read(value.args)).method;
    }
    if (value.hashOf) {
      const hash = this.read(value.hashOf).hash.toHex();
      this.#names.set(hash, `hashOf(${value.hashOf.call})`);
      return hash;
    }
    if (value.keysOf) return new Uint8Array(64).fill(value.keysOf);
    if (value.heightOf) return this.origins.get(value.heightOf).height;
    if (value.indexOf) return this.origins.get(value.indexOf).index;
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, this.read(inner)]));
  };

  show = (value) => {
    if (value instanceof Option) return value.isSome ? this.show(value.unwrap()) : 'None';
    if (value instanceof Result) return value.isOk ? 'Ok' : this.show(value.asErr);
    if (value.isModule) {
      const { name, fields } = this.api.registry.findMetaError(value.asModule);
      return fields.length > 0 ? `${name}(${value.asModule.error[1]})` : name;
    }
    if (value instanceof Enum) {
      const isBare = value.isBasic || value.value.toRawType() === 'Null';
      return isBare ? value.type : `${value.type}(${this.show(value.value)})`;
    }
    if (Array.isArray(value) || value instanceof Map) return `[${this.showAll(value.values())}]`;
    return this.#names.get(value.toString()) ?? value.toString();
  };

  showAll = (values) => [...values].map(this.show).join(' ');
}

function player(api, accounts) {
  const alice = devPair('//Alice');
  const notation = new Notation(api, accounts);
  const { addresses, origins, read, show, showAll } = notation;
  const { balances, proxy, session, staking, system, voterList } = api.query;
  const byName = async (names, describe) =>
    Object.fromEntries(await Promise.all(names.map(async (name) => [name, await describe(read(name))])));

  async function describeAccount(who) {
    const [account, holds, ledger, payee, prefs, nominations, node, proxies, announced, keys] =
      await api.queryMulti(
        [
          system.account,
          balances.holds,
          staking.ledger,
          staking.payee,
          staking.validators,
          staking.nominators,
          voterList.listNodes,
          proxy.proxies,
          proxy.announcements,
          session.nextKeys,
        ].map((item) => [item, who]),
      );
    const [free, reserved] = [account.data.free.toBigInt(), account.data.reserved.toBigInt()];
    const held = holds.reduce((sum, { amount }) => sum + amount.toBigInt(), 0n);
    const validates = (await staking.validators.size(who)).gtn(0);
    const announcements = announced[0].map(({ real, callHash }) => `[${show(real)} ${show(callHash)}]`);
    const { total, active, unlocking } = ledger.unwrapOrDefault();
    return [
      account.providers.gtn(0) &&
        `owns ${free + reserved} ${reserved - held} ${account.providers} ${account.consumers}`,
      ledger.isSome && `ledger ${showAll([total, active, unlocking])}`,
      payee.isSome && `payee ${show(payee)}`,
      validates && `validates ${show(prefs)}`,
      nominations.isSome && `nominates ${show(nominations)}`,
      node.isSome && `voter ${showAll([node.unwrap().score, node.unwrap().prev])}`,
      proxies[0].length > 0 && `proxies ${show(proxies)}`,
      announcements.length > 0 && `announced [${announcements.join(' ')}] ${announced[1]}`,
      keys.isSome && `keys ${keys.unwrap().grandpa[0]}`,
    ].filter(Boolean);
  }

  /** The events of one extrinsic, alone in a new block. */
  async function run(call) {
    const weight = { refTime: 1, proofSize: 0 };
    await api.tx.sudo.sudoUncheckedWeight(call, weight).signAndSend(alice, { era: 0 });
    const at = await api.at(await api.rpc('dev_newBlock'));
    const records = (await at.query.system.events()).filter(({ phase }) => phase.isApplyExtrinsic);
    const index = records.at(-1).phase.asApplyExtrinsic.toNumber();
    const events = records.filter(({ phase }) => phase.asApplyExtrinsic.eq(index)).map(({ event }) => event);
    for (const { method, data } of events) {
      if (method !== 'PureCreated') continue;
      const name = `pure${data.disambiguationIndex}`;
      notation.name(name, data.pure.toString());
      origins.set(name, { height: await at.query.system.number(), index });
    }
    return events;
  }

  return {
    ...eraSteps(api, addresses, show),

    async batch(calls) {
      const { sudo, utility } = api.tx;
      const wrapped = calls.map((call) =>
        call.as === 'root' ? sudo.sudo(read(call)) : sudo.sudoAs(read(call.as), read(call)),
      );
      const rows = [];
      let seen = [];
      const events = await run(utility.batch(wrapped));
      for (const [at, { section, method, data }] of events.entries()) {
        if (section === 'sudo') {
          rows.push([show(data[0]), ...seen]);
          seen = [];
        } else if (!UNLISTED_EVENTS.test(method) && events[at - 1]?.section !== 'sudo') {
          seen.push(`${method} ${showAll(data)}`.trim());
        }
      }
      // The last row is the batch's own.
      return rows.slice(0, -1);
    },

    accounts: (names) => byName(names, describeAccount),

    funds: (names) =>
      byName(names, async (who) => {
        const { free, reserved, frozen } = (await system.account(who)).data;
        return showAll([free, reserved, frozen]);
      }),

    globals: (_, expected) => byName(Object.keys(expected), async (item) => show(await staking[item]())),
  };
}

test.skipIf(noVectors)('random calls come out as on a FRAME runtime', { timeout: 300_000 }, async () => {
  const { genesis, accounts, steps } = loadVectors('random-calls');
  const { api, url } = await startRecordedChain(genesis, '--sealing', 'manual');
  const play = player(api, accounts);
  async function replay(...topics) {
    const chosen = [...steps.entries()].filter(([, { topic }]) => topics.includes(topic));
    for (const [index, step] of chosen) {
      expect(await play[step.do](step.with, step.expect), `step ${index}, ${step.do}`).toEqual(step.expect);
    }
    const calls = chosen.flatMap(([, step]) => (step.do === 'batch' ? step.with : []));
    return { steps: chosen.length, calls: calls.length };
  }

  expect(await replay(undefined)).toEqual({ steps: 117, calls: 1113 });

  await api.rpc('dev_setBlockBuildMode', 'Instant');
  const upgrade = await runLoam([
    'upgrade',
    '--set',
    'staking.polkadotRules=true',
    '--url',
    url,
    '--suri',
    '//Alice',
  ]);
  expect(upgrade.code, upgrade.stderr).toBe(0);
  await api.rpc('dev_setBlockBuildMode', 'Manual');
  await api.rpc('dev_newBlock');
  await expect.poll(() => api.consts.staking.polkadotRules.isTrue, { timeout: 60_000 }).toBe(true);
  // The topic `empty accounts` records quirks that Loam does not share, such as a bond of 0.
  expect(await replay('holds', 'unbond all')).toEqual({ steps: 5, calls: 32 });
});
