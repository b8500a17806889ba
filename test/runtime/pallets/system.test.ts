import { describe, expect, test } from 'vitest';
import { RuntimeVersion } from '../../../primitives/block/index.ts';
import { CODE_KEY, joinCode, splitCode } from '../../../primitives/code.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import {
  declarePallet,
  NONE,
  parameter,
  ROOT,
  rawStorage,
  scale,
  utf8Decode,
  utf8Encode,
} from '../../../runtime/frame/index.ts';
import { testAccount, testChain } from '../../../runtime/frame/testing/index.ts';
import {
  decConsumers,
  decProviders,
  digest,
  incConsumers,
  incProviders,
  MAX_CONSUMERS,
  System,
} from '../../../runtime/pallets/system/index.ts';

const alice = testAccount('alice');
const { calls } = System;
const names = (chain) => chain.takeEvents().map(({ name }) => name);

test('an account lives while it has a provider, which its consumers hold in place', () => {
  const chain = testChain();
  const failing = (step) => expect(() => chain.run(() => step(alice)));
  failing(incConsumers).toThrow('NoProviders');
  incProviders(alice);
  incProviders(alice);
  for (let i = 0; i < MAX_CONSUMERS; i++) incConsumers(alice);
  failing(incConsumers).toThrow('TooManyConsumers');
  decProviders(alice);
  failing(decProviders).toThrow('ConsumerRemaining');
  for (let i = 0; i < MAX_CONSUMERS; i++) decConsumers(alice);
  decProviders(alice);
  expect(System.storage.account.containsKey(alice)).toBe(false);
  expect(names(chain)).toEqual(['NewAccount', 'KilledAccount']);
});

test('Root alone edits raw storage', () => {
  const chain = testChain();
  const items = ['a', 'ab', 'ac', 'ad', 'b'].map((key) => [utf8Encode(`:test:${key}`), Uint8Array.of(1)]);
  const left = () => [...rawStorage.keys(utf8Encode(':test:'))].map((key) => utf8Decode(key).slice(6));
  const edits = [
    calls.setStorage({ items }),
    calls.killStorage({ keys: [items[4][0]] }),
    calls.killPrefix({ prefix: items[0][0], subkeys: 3 }),
    calls.setHeapPages({ pages: 8n }),
  ];
  for (const edit of edits) {
    expect(chain.tryCall(alice, edit)).toBe('BadOrigin');
    chain.call(ROOT, edit);
  }
  expect(left()).toEqual(['ad']);
  expect(digest()).toEqual([{ type: 'RuntimeEnvironmentUpdated' }]);
  const child = [utf8Encode(':child_storage:default:x'), Uint8Array.of(1)];
  expect(chain.tryCall(ROOT, calls.setStorage({ items: [child] }))).toBe('System.ReservedKey');
});

test('a remark can name its sender and hash', () => {
  const chain = testChain();
  chain.call(alice, calls.remarkWithEvent({ remark: utf8Encode('hi') }));
  expect(chain.events()[0].fields).toEqual({ sender: alice, hash: blake2_256(utf8Encode('hi')) });
});

test.each([
  ['maxBlockWeight', 1],
  ['maxBlockLength', 1000],
  ['blockHashCount', 0],
  ['ss58Prefix', 20_000],
])('genesis refuses %s = %i', (key, value) => {
  expect(() => testChain({ genesis: { system: { [key]: value } } })).toThrow(`system.${key}: it must be`);
});

describe('new code', () => {
  const Clock = declarePallet('Clock', {
    constants: { slot: parameter(scale.u32, 3000, '', { fixed: true }), drift: parameter(scale.u32, 1) },
  }).implement({});

  /** Here a bundle is its name and version as text. The sandbox's own tests load real ones. */
  function runtimeVersion(code) {
    const [specName, specVersion] = utf8Decode(splitCode(code).bundle).split(' ');
    return (
      specVersion &&
      RuntimeVersion.encode({ ...System.constants.version, specName, specVersion: Number(specVersion) })
    );
  }
  const start = () =>
    testChain({
      pallets: [Clock.at(50)],
      genesis: { clock: { slot: 500, drift: 2 } },
      host: { runtimeVersion },
    });
  const stored = () => {
    const { bundle, parameters } = splitCode(rawStorage.get(CODE_KEY));
    return [utf8Decode(bundle), JSON.parse(parameters).clock];
  };
  const next = utf8Encode('test 2');

  test("takes the chain's parameters, and is announced", () => {
    const chain = start();
    expect(chain.tryCall(alice, calls.setCode({ code: next }))).toBe('BadOrigin');
    chain.call(ROOT, calls.setCode({ code: next }));
    expect(stored()).toEqual(['test 2', { slot: 500, drift: 2 }]);
    expect([names(chain), digest()]).toEqual([['CodeUpdated'], [{ type: 'RuntimeEnvironmentUpdated' }]]);
  });

  test('may bring its own, but the fixed ones stay', () => {
    start().call(ROOT, calls.setCode({ code: joinCode(next, '{"clock":{"drift":9}}') }));
    expect(stored()).toEqual(['test 2', { slot: 500, drift: 9 }]);
  });

  test.each([
    ['FailedToExtractRuntimeVersion', utf8Encode('nonsense')],
    ['FailedToExtractRuntimeVersion', joinCode(next, 'not JSON')],
    ['FailedToExtractRuntimeVersion', Uint8Array.of(...joinCode(next, ''), 0xff)],
    ['InvalidSpecName', utf8Encode('other 2')],
    ['SpecVersionNeedsToIncrease', utf8Encode('test 1')],
    ['FixedParameterChanged', joinCode(next, '{"clock":{"slot":501}}')],
  ])('is refused as %s', (error, code) => {
    expect(start().tryCall(ROOT, calls.setCode({ code }))).toBe(`System.${error}`);
  });

  test('may skip the checks of its version', () => {
    start().call(ROOT, calls.setCodeWithoutChecks({ code: utf8Encode('other 1') }));
    expect(stored()[0]).toBe('other 1');
  });

  test('once authorized, can be installed by anyone, once and for free', () => {
    const chain = start();
    const apply = calls.applyAuthorizedUpgrade({ code: next });
    expect(chain.tryCall(alice, apply)).toBe('System.NothingAuthorized');
    chain.call(ROOT, calls.authorizeUpgrade({ codeHash: blake2_256(next) }));
    expect(chain.tryCall(NONE, calls.applyAuthorizedUpgrade({ code: utf8Encode('test 3') }))).toBe(
      'System.Unauthorized',
    );
    expect(chain.submit(apply).paysFee).toBe(false);
    expect(stored()[0]).toBe('test 2');
    expect(chain.validate(apply).error.value.type).toBe('Call');
  });

  test('that is authorized but fails its checks loses its authorization', () => {
    const chain = start();
    const code = utf8Encode('test 1');
    for (const authorize of [calls.authorizeUpgrade, calls.authorizeUpgradeWithoutChecks]) {
      chain.call(ROOT, authorize({ codeHash: blake2_256(code) }));
      chain.call(alice, calls.applyAuthorizedUpgrade({ code }));
      expect(System.storage.authorizedUpgrade.exists()).toBe(false);
    }
    expect(names(chain)).toEqual([
      'UpgradeAuthorized',
      'RejectedInvalidAuthorizedUpgrade',
      'UpgradeAuthorized',
      'CodeUpdated',
    ]);
  });
});
