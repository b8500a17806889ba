import { Metadata, TypeRegistry } from '@polkadot/types';
import { expect, test } from 'vitest';
import { LookupSource, MultiAddress, scale, toHex } from '../../../runtime/frame/index.ts';
import { fromJson } from '../../../runtime/frame/json/from-json.ts';
import { toJson } from '../../../runtime/frame/json/to-json.ts';
import { Balances } from '../../../runtime/pallets/index.ts';
import { alice, baseChain } from '../pallets/base/chain.ts';
import { stakingChain } from '../pallets/staking/chain.ts';

const FIFTH = { type: 'Index', value: 5 };

test("the runtime has one MultiAddress, whose Index is Polkadot's Compact<()>", () => {
  const { raw } = stakingChain();
  const metadata = scale.bytes.decode(raw.api('Metadata_metadata'));
  const { types } = new Metadata(new TypeRegistry(), metadata).asLatest.lookup;
  const addresses = types.filter(({ type }) => type.path.at(-1)?.eq('MultiAddress'));
  expect(addresses, 'a built-in pallet must take LookupSource').toHaveLength(1);
  const typeOf = (id) => types[id.toNumber()].type.def;
  const [index] = addresses[0].type.def.asVariant.variants[1].fields;
  expect(typeOf(typeOf(index.type).asCompact.type).toJSON()).toEqual({ tuple: [] });
});

test("the kit's MultiAddress keeps its number, and a built-in call cannot look it up", () => {
  expect([MultiAddress, LookupSource].map((codec) => toHex(codec.encode(FIFTH)))).toEqual(['0x0114', '0x01']);
  const transfer = Balances.calls.transferKeepAlive({ dest: FIFTH, value: 1n });
  expect(baseChain().tryCall(alice, transfer)).toBe('CannotLookup');
});

test('an empty Index goes to JSON and back', () => {
  expect(fromJson(LookupSource, toJson(LookupSource, FIFTH), '')).toEqual({ type: 'Index', value: 0 });
});
