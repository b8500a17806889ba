// The pallets as clients see them, against the metadata of Substrate's own node.
import { Metadata, TypeRegistry } from '@polkadot/types';
import substrateHex from '@polkadot/types-support/metadata/v14/substrate-hex';
import polkadotHex from '@polkadot/types-support/metadata/v15/polkadot-hex';
import { expect, test } from 'vitest';
import { fromHex } from '../../../../primitives/hex.ts';
import { bytes, option, u32, u128 } from '../../../../primitives/scale/index.ts';
import { zeroOf } from '../../../../runtime/frame/zero.ts';
import loamRuntime from '../../../../runtime/runtime.ts';
import { ROOT, stakingChain, X } from './chain.ts';

const decoded = (encoded) => new Metadata(new TypeRegistry(), encoded).asLatest;
const ours = decoded(bytes.decode(stakingChain().raw.api('Metadata_metadata')));
const theirs = decoded(substrateHex);

function describePallet({ pallets, lookup }, palletName) {
  const pallet = pallets.find(({ name }) => name.eq(palletName));
  /** How a type is encoded, with its fields' names and without its wrappers. */
  const shape = (id) => {
    const { def, path } = lookup.getSiType(id);
    // Substrate's own node has account indices. Polkadot and Loam have none.
    if (path.at(-1)?.eq('MultiAddress')) return 'MultiAddress';
    const inner = def.value;
    if (def.isComposite)
      return inner.fields.length === 1 && inner.fields[0].name.isNone
        ? shape(inner.fields[0].type)
        : `{${fields(inner)}}`;
    if (def.isVariant)
      return `<${inner.variants.map((variant) => `${variant.index} ${variant.name}(${fields(variant)})`).join(' | ')}>`;
    if (def.isTuple) return `(${inner.map(shape).join(', ')})`;
    return def.isPrimitive ? inner.type : `${def.type}${inner.len ?? ''}[${shape(inner.type)}]`;
  };
  const fields = (owner) => owner.fields.map(({ name, type }) => `${name}: ${shape(type)}`).join(', ');
  const variants = (kind) =>
    pallet[kind].isNone ? [] : [...lookup.getSiType(pallet[kind].unwrap().type).def.asVariant.variants];
  const { items } = pallet.storage.unwrap();
  const stored = ({ modifier, type }) =>
    type.isMap
      ? `${modifier} ${type.asMap.hashers} ${shape(type.asMap.key)} -> ${shape(type.asMap.value)}`
      : `${modifier} ${shape(type.asPlain)}`;
  const byName = (list, describe) =>
    Object.fromEntries([...list].map((item) => [item.name.toString(), describe(item)]));
  return {
    calls: byName(variants('calls'), (call) => `${call.index}: ${fields(call)}`),
    events: byName(variants('events'), (event) => `${event.index}: ${fields(event)}`),
    errors: byName(variants('errors'), (error) => `${error.index}: ${fields(error)}`),
    storage: byName(items, stored),
    constants: byName(pallet.constants, ({ type }) => shape(type)),
    docs: [...['calls', 'events', 'errors'].flatMap(variants), ...items, ...pallet.constants].map(
      ({ docs }) => docs.join(' '),
    ),
  };
}

/** The names that Substrate has, and Loam lacks or has in another form. */
function differences(pallet, other = theirs) {
  const [loam, substrate] = [describePallet(ours, pallet), describePallet(other, pallet)];
  return ['calls', 'events', 'errors', 'storage', 'constants'].flatMap((kind) =>
    Object.keys(substrate[kind]).filter((name) => loam[kind][name] !== substrate[kind][name]),
  );
}

test("indices, names and encodings are Substrate's, but for the known differences", () => {
  expect(differences('Staking').sort()).toEqual(
    [
      // These have further fields at the end: the page, and the vivid term.
      ...['PayoutStarted', 'Ledger'],
      // Ours have other indices.
      ...['NotEnoughFunds', 'VirtualStakerNotAllowed'],
      // No call can change a pool's payee.
      'RewardDestinationRestricted',
      // Session keeps this list.
      'DisabledValidators',
    ].sort(),
  );
  expect(differences('VoterList')).toEqual([]);
});

test("the pools are Polkadot's, whose metadata is newer", () => {
  const polkadot = decoded(option(bytes).decode(fromHex(polkadotHex)));
  expect(differences('DelegatedStaking', polkadot)).toEqual([]);
  // Polkadot's addresses have no index, so the calls that take one are compared with Substrate's.
  const unlike = differences('NominationPools', polkadot);
  expect(differences('NominationPools').filter((name) => unlike.includes(name))).toEqual([]);
});

test.each(['Staking', 'VoterList', 'NominationPools'])(
  'everything in %s has a doc string of its own',
  (pallet) => {
    const { docs } = describePallet(ours, pallet);
    expect(docs.filter((text, index) => text === '' || docs.indexOf(text) !== index)).toEqual([]);
  },
);

test('each call takes either Root or a signer, and refuses the other', () => {
  const chain = stakingChain();
  const calls = Object.entries(loamRuntime.mount('Staking').pallet.callsByIndex);
  const refusing = (origin) =>
    calls
      .filter(([, { name, call }]) => chain.fails(origin, name, zeroOf(call.codec)) === 'BadOrigin')
      .map(([index]) => Number(index));
  const all = [...Array(37).keys(), 40, 41, 42];
  const rootOnly = [9, 10, 11, 12, 13, 14, 15, 16, 17, 22, 25, 28, 29, 33, 34, 42];
  expect(refusing(X)).toEqual(rootOnly);
  expect(refusing(ROOT)).toEqual(all.filter((index) => !rootOnly.includes(index)));
});

test('clients find every constant, with its default', () => {
  const { constants } = ours.pallets.find(({ name }) => name.eq('Staking'));
  const numberOf = ({ value }) => [...value].reduceRight((sum, byte) => sum * 256n + BigInt(byte), 0n);
  expect(Object.fromEntries([...constants].map((constant) => [constant.name, numberOf(constant)]))).toEqual({
    SessionsPerEra: 3n,
    BondingDuration: 3n,
    SlashDeferDuration: 2n,
    HistoryDepth: 84n,
    MaxExposurePageSize: 64n,
    MaxNominatorRewardedPerValidator: 64n,
    MaxNominations: 16n,
    MaxUnlockingChunks: 32n,
    MaxValidatorSet: 1000n,
    MaxInvulnerables: 20n,
    MaxControllersInDeprecationBatch: 100n,
    StandartStakingInterest: 0n,
    VividStakingInterestPerMonth: 10_000n,
    ErasPerMonth: 28n,
    MaxVividMonths: 12n,
    IssuanceLimit: 2n ** 128n - 1n,
    PolkadotRules: 0n,
  });
});

test("the events and errors past Substrate's keep their indices", () => {
  const { events, errors } = describePallet(ours, 'Staking');
  const from = (first, list) =>
    Object.keys(list)
      .filter((name) => Number.parseInt(list[name], 10) >= first)
      .join(' ');
  expect(from(18, events)).toBe(
    'CurrencyMigrated StakerRemoved SlashCancelled VividStakingScheduled VividStakingCancelled StakingActiveSet IssuanceLimitReached',
  );
  expect(from(28, errors)).toBe(
    'AlreadyMigrated InvalidSlashRecord EraNotStarted UnappliedSlashesInPreviousEra StakingInactive InvalidVividMonths VividStakingInProgress NotVivid IssuanceLimitExceeded NotEnoughFunds VirtualStakerNotAllowed',
  );
});

test('the nominations quota is MaxNominations for any balance', () => {
  const { raw } = stakingChain({ maxNominations: 5 });
  expect(u32.decode(raw.api('StakingApi_nominations_quota', u128.encode(0n)))).toBe(5);
});
