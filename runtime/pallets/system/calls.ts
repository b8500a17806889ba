import { keyBytes, startsWith } from '../../../primitives/bytes.ts';
import {
  attempt,
  call,
  ensure,
  ensureRoot,
  ensureSigned,
  Hash,
  hashing,
  rawStorage,
  scale,
} from '../../frame/index.ts';
import { depositLog } from './block.ts';
import { authorizationOf, authorize, checkedCode, installCode, withChainParameters } from './code.ts';
import { upgradeWeight } from './limits.ts';
import { errors, events, storage } from './pallet.ts';
import { weights } from './weights.ts';

const { bytes, tuple, u32, u64, vec } = scale;

const HEAP_PAGES_KEY = keyBytes(':heappages');
const CHILD_STORAGE_PREFIX = keyBytes(':child_storage:');
const UPGRADE_PRIORITY = 0xffff_ffff_ffff_ffffn;

export const calls = {
  remark: call({
    index: 0,
    docs: 'Puts bytes in a block, and does nothing else.',
    args: { remark: bytes },
    weight: ({ remark }) => weights.remark.base + weights.remark.perByte * BigInt(remark.length),
    run() {},
  }),
  setHeapPages: call({
    index: 1,
    docs: 'Stores `:heappages`, for tools that read it. It does not limit a JavaScript runtime.',
    args: { pages: u64 },
    weight: weights.setHeapPages.base,
    class: 'Operational',
    run(origin, { pages }) {
      ensureRoot(origin);
      rawStorage.set(HEAP_PAGES_KEY, u64.encode(pages));
      depositLog({ type: 'RuntimeEnvironmentUpdated' });
    },
  }),
  setCode: call({
    index: 2,
    docs: 'Upgrades to a bundle from `loam build-runtime`. It must keep `spec_name` and raise `spec_version`.',
    args: { code: bytes },
    weight: upgradeWeight,
    class: 'Operational',
    run(origin, { code }) {
      ensureRoot(origin);
      installCode(checkedCode(code));
    },
  }),
  setCodeWithoutChecks: call({
    index: 3,
    docs: 'As `set_code`, but the bundle is not loaded first. One that does not work halts the chain.',
    args: { code: bytes },
    weight: upgradeWeight,
    class: 'Operational',
    run(origin, { code }) {
      ensureRoot(origin);
      installCode(withChainParameters(code));
    },
  }),
  setStorage: call({
    index: 4,
    docs: 'Writes raw keys and values.',
    args: { items: vec(tuple(bytes, bytes)) },
    weight: ({ items }) => weights.setStorage.base + weights.setStorage.perItem * BigInt(items.length),
    class: 'Operational',
    run(origin, { items }) {
      ensureRoot(origin);
      for (const [key, value] of items) {
        ensure(!startsWith(key, CHILD_STORAGE_PREFIX), errors.ReservedKey);
        rawStorage.set(key, value);
      }
    },
  }),
  killStorage: call({
    index: 5,
    docs: 'Removes raw keys.',
    args: { keys: vec(bytes) },
    weight: ({ keys }) => weights.killStorage.base + weights.killStorage.perItem * BigInt(keys.length),
    class: 'Operational',
    run(origin, { keys }) {
      ensureRoot(origin);
      for (const key of keys) if (!startsWith(key, CHILD_STORAGE_PREFIX)) rawStorage.remove(key);
    },
  }),
  killPrefix: call({
    index: 6,
    docs: 'Removes up to `subkeys` keys that begin with the prefix.',
    args: { prefix: bytes, subkeys: u32 },
    weight: ({ subkeys }) => weights.killPrefix.base + weights.killPrefix.perItem * BigInt(subkeys),
    class: 'Operational',
    run(origin, { prefix, subkeys }) {
      ensureRoot(origin);
      const isKey = subkeys > 0 && rawStorage.get(prefix) !== undefined;
      if (isKey) rawStorage.remove(prefix);
      rawStorage.clear(prefix, { limit: subkeys - Number(isKey) });
    },
  }),
  remarkWithEvent: call({
    index: 7,
    docs: 'As `remark`, with an event that holds its sender and hash.',
    args: { remark: bytes },
    weight: ({ remark }) =>
      weights.remarkWithEvent.base + weights.remarkWithEvent.perByte * BigInt(remark.length),
    run(origin, { remark }) {
      events.Remarked({ sender: ensureSigned(origin), hash: hashing.blake2_256(remark) });
    },
  }),
  authorizeUpgrade: call({
    index: 9,
    docs: 'Lets anyone install the bundle with this hash, if it passes the checks of `set_code`.',
    args: { codeHash: Hash },
    weight: weights.authorizeUpgrade.base,
    class: 'Operational',
    run(origin, { codeHash }) {
      ensureRoot(origin);
      authorize(codeHash, true);
    },
  }),
  authorizeUpgradeWithoutChecks: call({
    index: 10,
    docs: 'Lets anyone install the bundle with this hash, unchecked.',
    args: { codeHash: Hash },
    weight: weights.authorizeUpgrade.base,
    class: 'Operational',
    run(origin, { codeHash }) {
      ensureRoot(origin);
      authorize(codeHash, false);
    },
  }),
  applyAuthorizedUpgrade: call({
    index: 11,
    docs: 'Installs the authorized bundle. It is free, and may be sent unsigned.',
    args: { code: bytes },
    weight: upgradeWeight,
    class: 'Operational',
    validateUnsigned: ({ code }) => ({
      priority: UPGRADE_PRIORITY,
      provides: [authorizationOf(code).codeHash],
    }),
    run(_, { code }) {
      const { codeHash, checkVersion } = authorizationOf(code);
      storage.authorizedUpgrade.kill();
      const prepared = attempt(() => (checkVersion ? checkedCode(code) : withChainParameters(code)));
      if (prepared.ok) installCode(prepared.value);
      else events.RejectedInvalidAuthorizedUpgrade({ codeHash, error: prepared.error.toDispatchError() });
      return { paysFee: false };
    },
  }),
};
