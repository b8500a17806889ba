import {
  AccountId,
  bytesEqual,
  call,
  DispatchResult,
  declarePallet,
  dispatch,
  ensure,
  ensureSignedOrRoot,
  genesis,
  LookupSource,
  lookup,
  type Origin,
  ROOT,
  RuntimeCall,
  scale,
  signed,
  stored,
  Weight,
} from '../../frame/index.ts';
import { wrapping } from '../utility/wrapping.ts';
import { weights } from './weights.ts';

const { storage, events, errors, implement } = declarePallet('Sudo', {
  docs: 'One account that may act as Root, and pays no fee for it.',
  storage: { key: stored.value(AccountId).docs('The account that may act as Root.') },
  events: {
    Sudid: { docs: 'A call ran as Root, with this result.', fields: { sudoResult: DispatchResult } },
    KeyChanged: {
      docs: 'Another account has the key.',
      fields: { old: scale.option(AccountId), new: AccountId },
    },
    KeyRemoved: { docs: 'Nobody has the key any more.' },
    SudoAsDone: {
      docs: 'A call ran as another account, with this result.',
      fields: { sudoResult: DispatchResult },
    },
  },
  errors: { RequireSudo: 'The sender does not have the sudo key.' },
});

const FREE = Object.freeze({ paysFee: false });

function ensureSudo(origin: Origin): void {
  const who = ensureSignedOrRoot(origin);
  if (!who) return;
  const key = storage.key.get();
  ensure(key && bytesEqual(key, who), errors.RequireSudo);
}

function runAsRoot(origin: Origin, { call }: { call: RuntimeCall }) {
  ensureSudo(origin);
  events.Sudid({ sudoResult: dispatch(call, ROOT).result });
  return FREE;
}

export const Sudo = implement({
  calls: {
    sudo: call({
      index: 0,
      docs: 'Runs a call as Root. This succeeds even if that call fails: its result is in `Sudid`.',
      args: { call: RuntimeCall },
      weight: ({ call }) => wrapping(call, weights.sudo.base),
      run: runAsRoot,
    }),
    sudoUncheckedWeight: call({
      index: 1,
      docs: 'As `sudo`, but counts the given weight, so that a call too heavy for a block can run.',
      args: { call: RuntimeCall, weight: Weight },
      // Not the inner call's class: finding that would let anyone have a huge batch weighed at no cost.
      class: 'Operational',
      weight: ({ weight }) => weight.refTime,
      run: runAsRoot,
    }),
    setKey: call({
      index: 2,
      docs: 'Hands the key to another account.',
      args: { new: LookupSource },
      weight: weights.setKey.base,
      run(origin, args) {
        ensureSudo(origin);
        const successor = lookup(args.new);
        events.KeyChanged({ old: storage.key.get(), new: successor });
        storage.key.put(successor);
        return FREE;
      },
    }),
    sudoAs: call({
      index: 3,
      docs: 'Runs a call as any account. Its result is in `SudoAsDone`.',
      args: { who: LookupSource, call: RuntimeCall },
      weight: ({ call }) => wrapping(call, weights.sudoAs.base),
      run(origin, { who, call }) {
        ensureSudo(origin);
        events.SudoAsDone({ sudoResult: dispatch(call, signed(lookup(who))).result });
        return FREE;
      },
    }),
    removeKey: call({
      index: 4,
      docs: 'Gives the key up. Nobody can act as Root afterwards, not even to upgrade the runtime.',
      weight: weights.removeKey.base,
      run(origin) {
        ensureSudo(origin);
        storage.key.kill();
        events.KeyRemoved();
        return FREE;
      },
    }),
  },
  genesis: genesis({ fields: { key: storage.key } }),
});
