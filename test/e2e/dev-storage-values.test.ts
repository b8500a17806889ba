// How dev_setStorage reads a value: as the user meant it, or not at all.
import { describe, expect, it } from 'vitest';
import { alice, bob, useDevNode } from '../support/dev-node.ts';

const { api, rpc, best, seal } = await useDevNode();
const set = (values) => rpc.call('dev_setStorage', values);
const account = (value) => ({ System: { Account: [[[bob.address], value]] } });

describe('hex for a whole number', () => {
  it("is refused when it is polkadot-js's JSON, with both numbers, and either then works", async () => {
    const issuance = await api.query.balances.totalIssuance();
    const asBytes = api.createType('u128', Buffer.from(issuance.toJSON().slice(2), 'hex')).toString();
    await expect(set({ Balances: { TotalIssuance: issuance.toJSON() } })).rejects.toThrow(
      `values.Balances.TotalIssuance is hex, which here stands for the encoded bytes and so for "${asBytes}", but it looks like the number "${issuance}"`,
    );
    for (const decimal of [asBytes, issuance.toString()]) {
      await set({ Balances: { TotalIssuance: decimal } });
      expect((await api.query.balances.totalIssuance()).toString()).toBe(decimal);
    }
  });

  it.each([
    ['balances', 'totalIssuance', 'u128', 12_345_678_901_234_567_891n],
    ['balances', 'totalIssuance', 'u128', 10n ** 30n],
    ['staking', 'minValidatorBond', 'u128', 10n ** 12n],
    ['staking', 'validatorCount', 'u32', 10n],
    ['grandpa', 'currentSetId', 'u64', 10n ** 18n],
  ])('%s.%s takes the bytes of a %s of %s, and not its big-endian hex', async (pallet, item, type, value) => {
    const number = api.createType(type, value);
    await expect(set({ [pallet]: { [item]: number.toHex() } })).rejects.toThrow(`the number "${value}"`);
    await set({ [pallet]: { [item]: number.toHex(true) } });
    expect((await api.query[pallet][item]()).toBigInt()).toBe(value);
  });

  it('is refused when nothing but the stored value tells', async () => {
    const id = api.createType('u64', 1_234_567_890_123_456_789n);
    await set({ Grandpa: { CurrentSetId: id.toString() } });
    await expect(set({ Grandpa: { CurrentSetId: id.toJSON() } })).rejects.toThrow(`the number "${id}"`);
  });

  it('stays the encoded bytes of every whole percentage', async () => {
    const percent = Array.from({ length: 101 }, (_, index) => api.createType('Perbill', index * 10_000_000));
    await set({ Staking: { MinCommission: percent[64].toHex(true) } });
    expect((await api.query.staking.minCommission()).toNumber()).toBe(640_000_000);
    await set({ Staking: { ErasStartSessionIndex: percent.map((each, era) => [[era], each.toHex(true)]) } });
    const stored = await api.query.staking.erasStartSessionIndex.multi([...percent.keys()]);
    expect(stored.map(String)).toEqual(percent.map(String));
  });
});

it("takes back polkadot-js's JSON for all that staking stores, but for bare hex", async () => {
  await seal(35);
  const values = {};
  const before = [];
  for (const pallet of ['balances', 'session', 'staking', 'voterList']) {
    values[pallet] = {};
    for (const [name, item] of Object.entries(api.query[pallet])) {
      const { isMap } = item.creator.meta.type;
      for (const [key, value] of isMap ? await item.entries() : [[undefined, await item()]]) {
        const hex = key?.toHex() ?? item.key();
        const [json, stored] = [value.toJSON(), await rpc.call('state_getStorage', hex)];
        if (stored === null || name === 'palletVersion' || name === 'erasRewardPoints' || /^0x/.test(json))
          continue;
        before.push([hex, stored]);
        const keys = key?.args.map((arg) => arg.toJSON());
        values[pallet][name] = isMap ? [...(values[pallet][name] ?? []), [keys, json]] : json;
      }
    }
  }
  expect(before.length).toBeGreaterThan(50);
  await set(values);
  const [{ changes }] = await rpc.call(
    'state_queryStorageAt',
    before.map(([key]) => key),
  );
  expect(changes).toEqual(before);
});

it.each([
  ['data.free must be a whole number', account({ data: { free: '' } })],
  ['data.free must be a whole number', account({ data: { free: ' ' } })],
  ['data.free must be a whole number', account({ data: { free: '0x' } })],
  ['data.free must be a whole number', account({ data: { free: Number.NaN } })],
  ['data.free must be a whole number', account({ data: { free: [1, 2] } })],
  ['data.free must be a whole number', account({ data: { free: {} } })],
  ['data.free must be a whole number', account({ data: { free: '1,000' } })],
  ['data must be its 4 fields', account({ data: 5 })],
  ['data is hex, which stands for the encoded value', account({ data: '0x05' })],
  ['ValidatorCount must be a whole number', { Staking: { ValidatorCount: '' } }],
  ['For the number, write "10"', { Staking: { ValidatorCount: '0x0a' } }],
  ['commission must be a whole number', { Staking: { Validators: [[[bob.address], { commission: '' }]] } }],
  ['ErasTotalStake[0][0][0] must be a whole number', { Staking: { ErasTotalStake: [[[''], 1]] } }],
  ['Account[0][0][0] must be 32 bytes', { System: { Account: [[[''], {}]] } }],
  ['Key must be 32 bytes', { Sudo: { Key: '' } }],
  ['Invulnerables[0] must be 32 bytes', { Staking: { Invulnerables: ['0x'] } }],
  ['Invulnerables must be an array', { Staking: { Invulnerables: alice.address } }],
  ['ForceEra must name one variant', { Staking: { ForceEra: '' } }],
  [
    `${bob.address} must be a whole number`,
    { Staking: { ErasRewardPoints: [[[0], { individual: { [bob.address]: '' } }]] } },
  ],
])('says "%s" of %j, and seals nothing', async (words, values) => {
  await expect(set(values)).rejects.toThrow(words);
  expect(await best()).toBe(0);
});
