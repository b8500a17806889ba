import { blake2AsU8a } from '@polkadot/util-crypto';
import { expect, test } from 'vitest';
import {
  AccountId,
  declarePallet,
  genesis,
  hashers,
  ROOT,
  scale,
  stored,
  toHex,
  utf8Decode,
  utf8Encode,
} from '../../runtime/frame/index.ts';
import { testAccount, testChain } from '../../runtime/frame/testing/index.ts';
import { Balances, ChainlinkFeed, currency, feedOracle, holdCurrency } from '../../runtime/pallets/index.ts';
import { AccountMap } from '../../runtime/recipes/account-map.ts';
import { Adder } from '../../runtime/recipes/adder.ts';
import { BoundedString } from '../../runtime/recipes/bounded-string.ts';
import { Enums } from '../../runtime/recipes/enums.ts';
import { Club } from '../../runtime/recipes/genesis-config.ts';
import { Grid } from '../../runtime/recipes/grid.ts';
import { Groups } from '../../runtime/recipes/groups.ts';
import { Hashing } from '../../runtime/recipes/hashing.ts';
import { Hello } from '../../runtime/recipes/hello.ts';
import { EveningList, MorningList } from '../../runtime/recipes/instances.ts';
import { KeyMap } from '../../runtime/recipes/key-map.ts';
import { enumerate, LinkedMap } from '../../runtime/recipes/linked-map.ts';
import { List } from '../../runtime/recipes/list.ts';
import { Profiles } from '../../runtime/recipes/migration.ts';
import { Ownable } from '../../runtime/recipes/ownable.ts';
import { Pledge } from '../../runtime/recipes/pledge.ts';
import { PriceAlarm, priceAlarmListener } from '../../runtime/recipes/price-alarm.ts';
import { SingleValue } from '../../runtime/recipes/single-value.ts';
import { Structs } from '../../runtime/recipes/structs.ts';
import { SwapAndPop } from '../../runtime/recipes/swap-and-pop.ts';
import { TipJar } from '../../runtime/recipes/tip-jar.ts';
import { Token } from '../../runtime/recipes/token.ts';
import { Heartbeat } from '../../runtime/recipes/unsigned.ts';

const [alice, bob] = [testAccount('alice'), testAccount('bob')];
const UNIT = 10n ** 12n;
const chainOf = (pallet, genesis) => testChain({ pallets: [pallet.at(50)], genesis });
const lastEvent = (chain) => chain.events().at(-1).fields;

test('hello', () => {
  const chain = chainOf(Hello);
  chain.call(alice, Hello.calls.sayHello());
  expect(chain.host.logs).toEqual([
    { level: 'debug', target: 'runtime', message: 'Hello from the runtime' },
    { level: 'info', target: 'runtime::hello', message: `Greeted by ${toHex(alice)}` },
    { level: 'debug', target: 'greetings', message: 'One more' },
  ]);
  expect(chain.tryCall(ROOT, Hello.calls.sayHello())).toBe('BadOrigin');
});

test('single value', () => {
  const chain = chainOf(SingleValue);
  const { value, setter } = SingleValue.storage;
  expect([value.get(), setter.get()]).toEqual([0, undefined]);
  chain.call(alice, SingleValue.calls.setValue({ value: 7 }));
  expect([value.get(), setter.get()]).toEqual([7, alice]);
});

test('account map', () => {
  const chain = chainOf(AccountMap);
  chain.call(alice, AccountMap.calls.setEntry({ entry: 7 }));
  expect(chain.tryCall(bob, AccountMap.calls.takeEntry())).toBe('AccountMap.NoEntry');
  chain.call(alice, AccountMap.calls.takeEntry());
  expect(lastEvent(chain)).toEqual({ who: alice, entry: 7 });
  expect(chain.tryCall(alice, AccountMap.calls.takeEntry())).toBe('AccountMap.NoEntry');
});

test('key map', () => {
  const chain = chainOf(KeyMap);
  for (const [key, value] of [
    [1, 5n],
    [2, 6n],
    [2, 0n],
    [1, undefined],
  ])
    chain.call(alice, KeyMap.calls.set({ key, value }));
  expect([[...KeyMap.storage.values.iter()], KeyMap.storage.values.count()]).toEqual([[[2, 0n]], 1]);
});

test('token', () => {
  const chain = chainOf(Token, { token: { supply: 100 } });
  chain.call(alice, Token.calls.issue());
  expect(chain.tryCall(bob, Token.calls.issue())).toBe('Token.AlreadyIssued');
  for (const to of [alice, bob]) chain.call(alice, Token.calls.transfer({ to, amount: 60n }));
  expect(chain.tryCall(alice, Token.calls.transfer({ to: bob, amount: 41n }))).toBe(
    'Token.InsufficientFunds',
  );
  expect([alice, bob].map((who) => Token.storage.balances.get(who))).toEqual([40n, 60n]);
});

test('unbounded list', () => {
  const chain = chainOf(List);
  for (const item of [5n, 6n]) chain.call(alice, List.calls.push({ item }));
  expect([0, 1, 2].map((at) => List.storage.items.get(at))).toEqual([5n, 6n, undefined]);
});

test('swap and pop', () => {
  const chain = chainOf(SwapAndPop);
  for (const item of [5n, 6n, 7n, 8n]) chain.call(alice, SwapAndPop.calls.push({ item }));
  for (const position of [0, 2]) chain.call(alice, SwapAndPop.calls.remove({ position }));
  expect([0, 1, 2].map((at) => SwapAndPop.storage.items.get(at))).toEqual([8n, 6n, undefined]);
  expect(chain.tryCall(alice, SwapAndPop.calls.remove({ position: 2 }))).toBe('SwapAndPop.NoSuchItem');
});

test('linked map', () => {
  const chain = chainOf(LinkedMap);
  const { insert, remove } = LinkedMap.calls;
  for (const key of [9, 0, 7, 3, 5]) chain.call(alice, insert({ key, value: BigInt(key) }));
  expect(enumerate().map(([key]) => key)).toEqual([9, 0, 7, 3, 5]);
  for (const key of [9, 7, 5]) chain.call(alice, remove({ key }));
  chain.call(alice, insert({ key: 9, value: 1n }));
  expect(LinkedMap.storage.head.get()).toBe(0);
  const entries = scale.vec(scale.tuple(scale.u32, scale.u64)).decode(chain.api('LinkedMapApi_entries'));
  expect(entries).toEqual([
    [0, 0n],
    [3, 3n],
    [9, 1n],
  ]);
  expect(
    [insert({ key: 3, value: 0n }), remove({ key: 7 })].map((call) => chain.tryCall(alice, call)),
  ).toEqual(['LinkedMap.KeyTaken', 'LinkedMap.NoSuchKey']);
});

test('two-dimensional array', () => {
  const chain = chainOf(Grid);
  chain.call(alice, Grid.calls.setCell({ row: 1, column: 7, value: 4 }));
  expect([Grid.storage.cells.get([1, 7]), Grid.storage.cells.get([7, 1])]).toEqual([4, 0]);
  expect(chain.tryCall(alice, Grid.calls.setCell({ row: 1, column: 8, value: 4 }))).toBe('Grid.OffTheGrid');
});

test('bounded string', () => {
  const chain = chainOf(BoundedString, { boundedString: { maxLength: 4 } });
  chain.call(alice, BoundedString.calls.setName({ name: 'Zoë' }));
  expect(chain.tryCall(alice, BoundedString.calls.setName({ name: 'Zoëy' }))).toBe('BoundedString.TooLong');
  expect(utf8Decode(BoundedString.storage.names.get(alice))).toBe('Zoë');
});

test('adder', () => {
  const chain = chainOf(Adder);
  for (const amount of [2n ** 64n - 3n, 2n]) chain.call(alice, Adder.calls.add({ amount }));
  expect(chain.tryCall(alice, Adder.calls.add({ amount: 1n }))).toBe('Adder.Overflow');
  expect(lastEvent(chain)).toEqual({ amount: 2n, sum: 2n ** 64n - 1n });
});

test('ownable', () => {
  const toBob = Ownable.calls.transferOwnership({ owner: bob });
  const chain = chainOf(Ownable, { ownable: { owner: alice } });
  expect([bob, alice, alice, ROOT].map((origin) => chain.tryCall(origin, toBob))).toEqual([
    'Ownable.NotOwner',
    undefined,
    'Ownable.NotOwner',
    undefined,
  ]);
  expect(chainOf(Ownable).tryCall(alice, toBob)).toBe('Ownable.NotOwner');
});

test('hashing', () => {
  const chain = chainOf(Hashing);
  const claim = Hashing.calls.claim({ data: utf8Encode('a poem') });
  chain.call(alice, claim);
  expect(chain.tryCall(bob, claim)).toBe('Hashing.AlreadyClaimed');
  expect(Hashing.storage.claims.get(blake2AsU8a('a poem'))).toEqual(alice);
});

test('nested structs', () => {
  const chain = chainOf(Structs);
  const route = { start: { x: 0, y: 0 }, stops: [{ x: -1, y: 2 }], lengthInMetres: 5n };
  const move = Structs.calls.moveStart({ start: { x: 3, y: -4 } });
  expect(chain.tryCall(alice, move)).toBe('Structs.NoRoute');
  for (const call of [Structs.calls.setRoute({ route }), move]) chain.call(alice, call);
  expect(Structs.storage.routes.get(alice)).toEqual({ ...route, start: { x: 3, y: -4 } });
});

test('enums', () => {
  const chain = chainOf(Enums);
  expect(Enums.storage.colour.get()).toBe('Blue');
  const shapes = [
    { type: 'Dot' },
    { type: 'Square', value: 3 },
    { type: 'Box', value: { width: 2, height: 5 } },
  ];
  for (const shape of shapes) chain.call(alice, Enums.calls.draw({ colour: 'Green', shape }));
  expect(chain.events().map(({ fields }) => fields.area)).toEqual([0, 9, 10]);
  expect([Enums.storage.colour.get(), Enums.storage.shape.get()]).toEqual(['Green', shapes[2]]);
});

test('a transfer through the currency interface', () => {
  const chain = testChain({
    pallets: [Balances.at(3), TipJar.at(50, { currency })],
    genesis: { balances: { balances: [[alice, 3n * UNIT]] } },
  });
  const tip = (amount) => chain.tryCall(alice, TipJar.calls.tip({ to: { type: 'Id', value: bob }, amount }));
  expect([tip(UNIT), tip(2n * UNIT)]).toEqual([undefined, 'Token.NotExpendable']);
  expect([currency.freeBalance(bob), TipJar.storage.received.get(bob)]).toEqual([UNIT, UNIT]);
});

test('double map and N-map', () => {
  const chain = testChain({ pallets: [Groups.at(50)], invariants: 'manual' });
  const { latest, scores } = Groups.storage;
  for (let round = 0; round < 101; round++)
    chain.call(alice, Groups.calls.score({ group: 1, round, score: round }));
  for (const group of [1, 2]) chain.call(bob, Groups.calls.score({ group, round: 5, score: 9 }));
  expect([latest.get([1, alice]), [...scores.iterValues([1, 5])].sort()]).toEqual([100, [5, 9]]);
  const clear = () => [
    chain.call(ROOT, Groups.calls.clearGroup({ group: 1 })).weight,
    lastEvent(chain).isFinished,
  ];
  expect([clear(), clear()]).toEqual([
    [103n * 20_000_000n, false],
    [3n * 20_000_000n, true],
  ]);
  expect([...latest.iterKeys(), ...scores.iterKeys()]).toEqual([
    [2, bob],
    [2, 5, bob],
  ]);
  chain.checkInvariants();
});

test('genesis config', () => {
  const { motto, shares, totalShares } = Club.storage;
  chainOf(Club);
  expect([motto.get(), totalShares.get()]).toEqual(['Welcome', 100n]);
  chainOf(Club, {
    club: {
      motto: 'Hi',
      shares: [
        [alice, 3],
        [bob, 4],
      ],
      reserve: 5,
    },
  });
  expect([motto.get(), shares.get(bob), totalShares.get()]).toEqual(['Hi', 4, 12n]);
  expect(() =>
    chainOf(Club, {
      club: {
        shares: [
          [alice, 3],
          [bob, 0],
        ],
      },
    }),
  ).toThrow('club.shares[1]: a member needs');
});

test('two instances', () => {
  const chain = testChain({
    pallets: [MorningList.at(50), EveningList.at(51)],
    genesis: { eveningList: { capacity: 1 } },
  });
  const join = (list) => [alice, bob].map((who) => chain.tryCall(who, list.calls.join()));
  expect([join(MorningList), join(EveningList)]).toEqual([
    [undefined, undefined],
    [undefined, 'EveningList.Full'],
  ]);
  expect([MorningList.storage.waiting.get(), EveningList.storage.waiting.get()]).toEqual([
    [alice, bob],
    [alice],
  ]);
  expect(chain.events(EveningList).map(({ fields }) => fields.place)).toEqual([1]);
});

test('an unsigned call', () => {
  const chain = chainOf(Heartbeat);
  const beat = (count) => Heartbeat.calls.beat({ count });
  expect(chain.validate(beat(1)).value).toMatchObject({
    provides: [utf8Encode('heartbeat 1')],
    longevity: 5n,
  });
  expect(chain.tryCall(alice, beat(1))).toBe('BadOrigin');
  chain.submit(beat(1));
  expect([1, 2].map((count) => chain.validate(beat(count)).error.value.type)).toEqual(['Stale', 'Future']);
  expect(() => chain.submit(beat(2))).toThrow('beat 2 is next, from block 6');
  chain.runToBlock(6);
  chain.submit(beat(2));
  expect(Heartbeat.storage.beats.get()).toBe(2);
});

test('holding and freezing tokens', () => {
  const chain = testChain({
    pallets: [Balances.at(3), Pledge.at(50, { currency: holdCurrency })],
    genesis: { balances: { balances: [[alice, 10n * UNIT]] } },
  });
  const funds = () => [currency.freeBalance(alice), holdCurrency.spendable(alice, 'AllowDeath')];
  chain.call(alice, Pledge.calls.save({ amount: 6n * UNIT }));
  chain.call(alice, Pledge.calls.putUp({ amount: 5n * UNIT }));
  expect(funds()).toEqual([5n * UNIT, 4n * UNIT]);
  const settle = Pledge.calls.settle({ who: alice, fine: UNIT });
  expect([chain.tryCall(alice, settle), chain.tryCall(ROOT, settle)]).toEqual(['BadOrigin', undefined]);
  expect(funds()).toEqual([9n * UNIT, 3n * UNIT]);
});

test('a storage migration', () => {
  const { storage, implement } = declarePallet('Profiles', {
    storage: { profiles: stored.map(hashers.blake2_128Concat(AccountId), scale.u32) },
  });
  const chain = chainOf(implement({ genesis: genesis({ fields: storage }) }), {
    profiles: { profiles: [[alice, 7]] },
  });
  chain.upgrade([Profiles.at(50)]);
  chain.upgrade([Profiles.at(50)]);
  expect(Profiles.storage.profiles.get(alice)).toEqual({ points: 7n, isVeteran: true });
  expect(chain.host.logs.map(({ message }) => message)).toEqual(['Migrated 1 profiles']);
});

test('reading a price, and reacting to an answer', () => {
  const feed = {
    owner: alice,
    payment: 0,
    timeout: 10,
    valueBounds: [1, 10_000],
    minSubmissions: 1,
    decimals: 2,
    restartDelay: 0,
    oracles: [[bob, bob]],
  };
  const chain = testChain({
    pallets: [
      Balances.at(3),
      ChainlinkFeed.at(15, { currency, listeners: [priceAlarmListener] }),
      PriceAlarm.at(50, { oracle: feedOracle }),
    ],
    genesis: { chainlinkFeed: { feeds: [feed] } },
  });
  const arm = (feed) => chain.tryCall(ROOT, PriceAlarm.calls.arm({ feed }));
  const answer = (roundId, submission) =>
    chain.call(bob, ChainlinkFeed.calls.submit({ feedId: 0, roundId, submission }));
  expect([arm(0), arm(1)]).toEqual(['PriceAlarm.NoPrice', 'PriceAlarm.NoPrice']);
  answer(1, 1000n);
  expect(arm(0)).toBeUndefined();
  for (const [round, price] of [
    [2, 901n],
    [3, 880n],
    [4, 500n],
  ])
    answer(round, price);
  expect(chain.events(PriceAlarm).map(({ fields }) => fields)).toEqual([
    { feed: 0, floor: 900n, price: 880n },
  ]);
});
