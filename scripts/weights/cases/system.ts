// System, and the pallets that wrap calls.

import { withSpecVersion } from '../../../cli/tools/runtime-builder/spec-version.ts';
import { builtInRuntime } from '../../../node/support/assets.ts';
import { concatBytes, utf8Encode } from '../../../primitives/bytes.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { RuntimeCall, rawStorage, signed } from '../../../runtime/frame/index.ts';
import { loamRuntime, Sudo, System, Utility } from '../../../runtime/pallets/index.ts';
import { type Case, cases } from '../case.ts';
import { id, must, named, SUDO_KEY, times, user } from '../world.ts';
import { expose, OFFENDER, TENTH } from './slashes.ts';

const { calls } = System;
export const NOTHING = calls.remark({ remark: new Uint8Array() });
const root = (call: RuntimeCall) => ({ from: 'root', call }) as const;
const bytes = ['perByte', 0, 50_000] as const;
const items = ['perItem', 1, 50] as const;

let bundles = 0;
/** Never the same twice, since the node remembers the code that it has tried. */
const newCode = () => withSpecVersion(builtInRuntime(), loamRuntime.version.specVersion + ++bundles);

function storedKeys(index: number, count: number): Uint8Array[] {
  const keys = times(count, (i) => concatBytes(named('prefix', index), named('key', i)));
  for (const key of keys) rawStorage.set(key, utf8Encode('value'));
  return keys;
}

const system = cases('system', {
  remark: [
    {
      grows: bytes,
      count: 50,
      make: (i, size) => ({ from: user(i), call: calls.remark({ remark: new Uint8Array(size) }) }),
    },
  ],
  remarkWithEvent: [
    {
      grows: bytes,
      count: 50,
      make: (i, size) => ({ from: user(i), call: calls.remarkWithEvent({ remark: new Uint8Array(size) }) }),
    },
  ],
  setHeapPages: [(i) => root(calls.setHeapPages({ pages: BigInt(i) }))],
  setCode: [
    { count: 1, make: () => root(calls.setCode({ code: newCode() })) },
    { count: 1, make: () => root(calls.setCodeWithoutChecks({ code: newCode() })) },
    {
      count: 1,
      make() {
        const code = newCode();
        must('root', calls.authorizeUpgrade({ codeHash: blake2_256(code) }));
        return { from: user(0), call: calls.applyAuthorizedUpgrade({ code }) };
      },
    },
  ],
  setStorage: [
    {
      grows: items,
      make: (i, size) =>
        root(calls.setStorage({ items: times(size, (n) => [named(`key ${i}`, n), named('value')]) })),
    },
  ],
  killStorage: [{ grows: items, make: (i, size) => root(calls.killStorage({ keys: storedKeys(i, size) })) }],
  killPrefix: [
    {
      grows: items,
      make: (i, size) =>
        root(calls.killPrefix({ prefix: named('prefix', i), subkeys: storedKeys(i, size).length })),
    },
  ],
  authorizeUpgrade: [calls.authorizeUpgrade, calls.authorizeUpgradeWithoutChecks].map(
    (authorize) => (i: number) => root(authorize({ codeHash: named('code', i) })),
  ),
});

const sudo = cases('sudo', {
  sudo: [
    () => ({ from: SUDO_KEY, call: Sudo.calls.sudo({ call: calls.setHeapPages({ pages: 1n }) }) }),
    () => ({
      from: SUDO_KEY,
      call: Sudo.calls.sudoUncheckedWeight({
        call: calls.setHeapPages({ pages: 1n }),
        weight: { refTime: 1n, proofSize: 0n },
      }),
    }),
  ],
  sudoAs: [(i) => ({ from: SUDO_KEY, call: Sudo.calls.sudoAs({ who: id(user(i)), call: NOTHING }) })],
  setKey: [
    (i) => ({ from: i === 0 ? SUDO_KEY : user(i), call: Sudo.calls.setKey({ new: id(user(i + 1)) }) }),
  ],
  removeKey: [{ count: 1, make: () => ({ from: SUDO_KEY, call: Sudo.calls.removeKey({}) }) }],
});

const utility = cases('utility', {
  batch: [
    ...[Utility.calls.batch, Utility.calls.batchAll, Utility.calls.forceBatch].map((batch) => ({
      grows: items,
      make: (i: number, size: number) => ({
        from: user(i),
        call: batch({ calls: times(size, () => NOTHING) }),
      }),
    })),
    (i) => ({ from: user(i), call: Utility.calls.ifElse({ main: NOTHING, fallback: NOTHING }) }),
  ],
  asDerivative: [(i) => ({ from: user(i), call: Utility.calls.asDerivative({ index: i, call: NOTHING }) })],
  dispatchAs: [
    (i) => root(Utility.calls.dispatchAs({ asOrigin: signed(user(i)), call: NOTHING })),
    (i) => root(Utility.calls.dispatchAsFallible({ asOrigin: signed(user(i)), call: NOTHING })),
    () =>
      root(
        Utility.calls.withWeight({
          call: calls.setHeapPages({ pages: 1n }),
          weight: { refTime: 1n, proofSize: 0n },
        }),
      ),
  ],
});

const devControls = cases('dev-controls', {
  setStorage: [
    {
      grows: ['perItem', 1, 2000],
      make: (_, size) => ({
        type: 'SetStorage',
        value: { removePrefixes: [], items: times(size, (n) => [named('key', n), named('value')]) },
      }),
    },
  ],
  dispatch: [
    () => ({
      type: 'Dispatch',
      value: { origin: { type: 'Signed', value: user(0) }, call: RuntimeCall.encode(NOTHING) },
    }),
  ],
  offend: [
    () => {
      expose(0);
      return { type: 'Offend', value: { validator: OFFENDER, perbill: TENTH } };
    },
  ],
}).map((one) => ({ ...one, count: 1 }));

export const systemCases: Case[] = [...system, ...sudo, ...utility, ...devControls];
