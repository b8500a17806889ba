import { expect, test } from 'vitest';
import { declarePallet, defineRuntime, parameter, runtimeApi, scale } from '../../../runtime/frame/index.ts';
import { isMounted, optional } from '../../../runtime/frame/optional.ts';
import { testChain } from '../../../runtime/frame/testing/index.ts';
import { System } from '../../../runtime/pallets/system/index.ts';

const version = { specName: 'test', specVersion: 1 };
const pallet = (name, implementation = {}) =>
  declarePallet(name, { constants: { size: parameter(scale.u32, 1) } }).implement(implementation);
const withApi = (name) => pallet(name, { apis: [runtimeApi('LeftApi', 1, {})] });

const [Bank, Stake, Right, Solo] = ['Bank', 'Stake', 'Right', 'Solo'].map((name) => pallet(name));
const Left = withApi('Left');
const base = defineRuntime({
  version,
  pallets: [
    System.at(0),
    Bank.at(1),
    Stake.at(2),
    optional(Left.at(3), [Bank, Stake, Right]),
    optional(Right.at(4), [Bank, Left]),
    optional(Solo.at(5), [Bank]),
  ],
});
const layout = ({ pallets }) =>
  pallets
    .slice(1)
    .map(({ pallet, index }) => pallet.name + index)
    .join(' ');

test.each([
  ['a free place', { add: [pallet('Mine').at(50)] }, 'Bank1 Stake2 Left3 Right4 Solo5 Mine50'],
  ['its index', { add: [pallet('Mine').at(5)] }, 'Bank1 Stake2 Left3 Right4 Mine5'],
  ['its name', { add: [pallet('Solo').at(50)] }, 'Bank1 Stake2 Left3 Right4 Solo50'],
  ['its chain-spec key', { add: [pallet('SOLO').at(50)] }, 'Bank1 Stake2 Left3 Right4 SOLO50'],
  ['the name of its API', { add: [withApi('Mine').at(50)] }, 'Bank1 Stake2 Solo5 Mine50'],
  ["a partner's index", { add: [pallet('Mine').at(4)] }, 'Bank1 Stake2 Solo5 Mine4'],
  ["a partner's name", { add: [pallet('Left').at(50)] }, 'Bank1 Stake2 Solo5 Left50'],
  ['a partner removed', { remove: [Right] }, 'Bank1 Stake2 Solo5'],
  ["a partner's need removed", { remove: [Stake] }, 'Bank1 Solo5'],
  ['a need of all removed', { remove: [Bank] }, 'Stake2'],
  ['a need replaced', { remove: [Stake], add: [pallet('Stake').at(2)] }, 'Bank1 Solo5 Stake2'],
  ['a need moved', { remove: [Stake], add: [Stake.at(9)] }, 'Bank1 Left3 Right4 Solo5 Stake9'],
  ['itself moved', { add: [pallet('Mine').at(3), Left.at(9)] }, 'Bank1 Stake2 Right4 Solo5 Mine3 Left9'],
])('an optional pallet stays only where it has room: %s', (_, changes, expected) => {
  expect(layout(base.extend(changes))).toBe(expected);
  const configured = base.extend({ configure: [Solo.with({ parameters: { size: 2 } })] });
  expect(layout(configured.extend(changes))).toBe(expected);
});

test("it also gives way in a runtime that is defined from another's list", () => {
  const runtime = defineRuntime({ version, pallets: [...base.pallets, pallet('Mine').at(3)] });
  expect(layout(runtime)).toBe('Bank1 Stake2 Solo5 Mine3');
});

test('no other pallet gives way, and one that did cannot be configured', () => {
  expect(() => base.extend({ add: [pallet('Mine').at(1)] })).toThrow('Bank and Mine both have the index 1');
  expect(() => base.extend({ remove: [Bank], configure: [Solo.with({})] })).toThrow(
    'The pallet Solo is not in this runtime',
  );
});

test('a pallet that is required with certain needs counts only while it has them', () => {
  const [teller, other] = [{}, {}];
  const runtime = defineRuntime({
    version,
    pallets: [System.at(0), Bank.at(1, { teller }), optional(Solo.at(5), [Bank.with({ needs: { teller } })])],
  });
  const withNeeds = (needs) => layout(runtime.extend({ configure: [Bank.with({ needs })] }));
  expect([{ other }, { teller: other }].map(withNeeds)).toEqual(['Bank1 Solo5', 'Bank1']);
});

test('a pallet of the same name does not count as mounted', () => {
  const Mine = pallet('Solo');
  testChain({ runtime: base.extend({ add: [Mine.at(50)] }) });
  expect([Left, Solo, Mine].map(isMounted)).toEqual([true, false, true]);
});
