// Lets a dev chain's node change state: each control is an inherent, so that the chain still replays from its
// blocks. Unless genesis enables the pallet, a block that holds one is invalid.
import { keyBytes, startsWith } from '../../../primitives/bytes.ts';
import { CODE_KEY } from '../../../primitives/code.ts';
import { DEV_INHERENT, DevControl, DevOrigin, StorageEdit } from '../../../primitives/dev-controls.ts';
import {
  AccountId,
  bytesEqual,
  call,
  DispatchResult,
  declarePallet,
  dispatch,
  dispatchInfo,
  ensure,
  ensureNone,
  genesis,
  host,
  type InherentReader,
  interfaces,
  type Origin,
  ROOT,
  RuntimeCall,
  rawStorage,
  scale,
  signed,
  stored,
} from '../../frame/index.ts';
import type { Offence, OffenceReporting, SessionInterface } from '../interfaces/index.ts';
import { installCode, withChainParameters } from '../system/code.ts';
import { blockNumber } from '../system/index.ts';
import { weights } from './weights.ts';

const OFFENCE_KIND = 'dev:offend______';
const CHILD_STORAGE_PREFIX = keyBytes(':child_storage:');
const BILLION = 1_000_000_000;

const { storage, events, errors, needs, implement } = declarePallet('DevControls', {
  needs: interfaces<{ offences: OffenceReporting; session: SessionInterface }>(),
  storage: {
    enabled: stored.value(scale.bool).orDefault().docs('Whether blocks may hold the calls of this pallet.'),
    lastError: stored
      .value(scale.str)
      .docs('The name of the error of the last `dispatch`, or empty if it succeeded.'),
  },
  events: {
    StorageEdited: { docs: 'A dev control wrote to storage.' },
    Dispatched: { docs: 'A dev control ran a call.', fields: { origin: DevOrigin, result: DispatchResult } },
  },
  errors: {
    Disabled: 'Genesis did not enable dev controls.',
    ReservedKey: 'Nothing may be written under `:child_storage:`, and `DevControls.Enabled` stays as it is.',
    BadCode: '`:code` must hold a runtime that loads.',
    NotActiveValidator: "The account is not a validator in this block's session.",
    BadFraction: 'A slash is at most a billion parts per billion.',
  },
});

function ensureControl(origin: Origin): void {
  ensureNone(origin);
  ensure(storage.enabled.get(), errors.Disabled);
}

const controlIn = (data: InherentReader) => data.get(DEV_INHERENT, DevControl);

// Each check also runs when the inherent is made, as only a failure there gives the node its cause.

function checkEdits(removePrefixes: readonly Uint8Array[], items: readonly StorageEdit[]): void {
  const enabledKey = rawStorage.prefix('DevControls', 'Enabled');
  for (const prefix of removePrefixes) {
    ensure(!startsWith(CODE_KEY, prefix), errors.BadCode);
    ensure(!startsWith(enabledKey, prefix), errors.ReservedKey);
  }
  for (const [key, value] of items) {
    ensure(!startsWith(key, CHILD_STORAGE_PREFIX) && !bytesEqual(key, enabledKey), errors.ReservedKey);
    if (bytesEqual(key, CODE_KEY))
      ensure(value && host().runtimeVersion(withChainParameters(value)), errors.BadCode);
  }
}

function offenceOf(validator: AccountId, perbill: number): Offence {
  return {
    kind: OFFENCE_KIND,
    // Each report is an incident of its own.
    timeSlot: scale.u32.encode(blockNumber()),
    session: needs.session.currentIndex(),
    offenders: [validator],
    slashFraction: () => perbill,
  };
}

function checkOffence(validator: Uint8Array, perbill: number): void {
  ensure(perbill <= BILLION, errors.BadFraction);
  ensure(
    needs.session.validators().some((who) => bytesEqual(who, validator)),
    errors.NotActiveValidator,
  );
}

export const DevControls = implement({
  genesis: genesis({ fields: { enabled: storage.enabled } }),
  calls: {
    setStorage: call({
      index: 0,
      docs: 'The inherent of `dev_setStorage`: clears the prefixes, then writes or removes each key.',
      args: { removePrefixes: scale.vec(scale.bytes), items: scale.vec(StorageEdit) },
      weight: ({ items }) => weights.setStorage.base + weights.setStorage.perItem * BigInt(items.length),
      inherent: {
        create(data) {
          const control = controlIn(data);
          if (control?.type !== 'SetStorage') return undefined;
          checkEdits(control.value.removePrefixes, control.value.items);
          return control.value;
        },
      },
      run(origin, { removePrefixes, items }) {
        ensureControl(origin);
        checkEdits(removePrefixes, items);
        for (const prefix of removePrefixes) {
          rawStorage.remove(prefix);
          rawStorage.clear(prefix);
        }
        for (const [key, value] of items) {
          if (value === undefined) rawStorage.remove(key);
          else if (bytesEqual(key, CODE_KEY)) installCode(withChainParameters(value));
          else rawStorage.set(key, value);
        }
        events.StorageEdited();
      },
    }),
    dispatch: call({
      index: 1,
      docs: 'The inherent of `dev_dispatch`: runs a call as Root or as any account, for no fee.',
      args: { asOrigin: DevOrigin, call: RuntimeCall },
      weight: ({ call }) => weights.dispatch.base + dispatchInfo(call).weight,
      inherent: {
        create(data) {
          const control = controlIn(data);
          if (control?.type !== 'Dispatch') return undefined;
          return { asOrigin: control.value.origin, call: RuntimeCall.decode(control.value.call) };
        },
      },
      run(origin, { asOrigin, call }) {
        ensureControl(origin);
        const { failure, result } = dispatch(call, asOrigin.type === 'Root' ? ROOT : signed(asOrigin.value));
        storage.lastError.put(failure?.name ?? '');
        events.Dispatched({ origin: asOrigin, result });
      },
    }),
    offend: call({
      index: 2,
      docs: 'The inherent of `dev_offend`: reports an active validator, to be slashed by these parts per billion.',
      args: { validator: AccountId, perbill: scale.u32 },
      weight: ({ validator, perbill }) =>
        weights.offend.base + (needs.offences.weigh?.(offenceOf(validator, perbill)) ?? 0n),
      inherent: {
        create(data) {
          const control = controlIn(data);
          if (control?.type !== 'Offend') return undefined;
          checkOffence(control.value.validator, control.value.perbill);
          return control.value;
        },
      },
      run(origin, { validator, perbill }) {
        ensureControl(origin);
        checkOffence(validator, perbill);
        needs.offences.report(offenceOf(validator, perbill), []);
      },
    }),
  },
});
