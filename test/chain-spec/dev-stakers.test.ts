import { Keyring } from '@polkadot/keyring';
import { u8aToHex } from '@polkadot/util';
import { cryptoWaitReady } from '@polkadot/util-crypto';
import { expect, test } from 'vitest';
import { addDevStakers } from '../../chain-spec/dev-stakers.ts';
import { presetNamed } from '../../chain-spec/presets.ts';

const dev = presetNamed('dev').genesis.patch;
const counts = { validators: 12, nominators: 40 };

test('the accounts and session keys are those that a wallet derives', async () => {
  await cryptoWaitReady();
  const key = (uri, type = 'sr25519') => u8aToHex(new Keyring({ type }).addFromUri(uri).publicKey);
  const patch = addDevStakers(dev, counts);
  const stash = key('//Validator//11');
  expect(patch.session.keys.at(-1)).toEqual([
    stash,
    stash,
    { babe: stash, grandpa: key('//Validator//11', 'ed25519') },
  ]);
  expect(patch.staking.stakers.at(-1)[0]).toBe(key('//Nominator//39'));
});

test('stakes, commissions and nominations vary, the same way on every run', () => {
  const { staking } = addDevStakers(dev, counts);
  expect(addDevStakers(dev, counts).staking).toEqual(staking);
  expect(staking.validatorCount).toBe(4);
  expect(new Set(staking.stakers.slice(6).map((row) => row[2])).size).toBe(52);
  expect(new Set(staking.commissions.map((row) => row[1])).size).toBeGreaterThan(4);
  expect(new Set(staking.stakers.slice(18).map((row) => row[3].Nominator.length)).size).toBeGreaterThan(4);
});

test("the stakers keep to the chain's own limits", () => {
  const staking = { ...dev.staking, maxNominations: 2, minNominatorBond: '1000000000000000000' };
  for (const [, , bond, role] of addDevStakers({ ...dev, staking }, counts).staking.stakers.slice(18)) {
    expect(bond).toBeGreaterThan(10n ** 18n);
    expect(role.Nominator.length).toBeLessThanOrEqual(2);
  }
});

test('a patch that cannot take them is refused', () => {
  expect(() => addDevStakers({}, { validators: 0, nominators: 1 })).toThrow('no validator to nominate');
  expect(() => addDevStakers({ staking: { stakers: 3 } }, counts)).toThrow(
    'staking.stakers: expected a list',
  );
});
