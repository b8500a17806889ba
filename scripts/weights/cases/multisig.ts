import { compareBytes, hashing, invariant, RuntimeCall } from '../../../runtime/frame/index.ts';
import { Multisig, System } from '../../../runtime/pallets/index.ts';
import { sharedAccount } from '../../../runtime/pallets/multisig/account.ts';
import { type Case, cases } from '../case.ts';
import { must, named, times, user } from '../world.ts';
import { NOTHING } from './system.ts';

const { calls, storage } = Multisig;
const MAX_WEIGHT = { refTime: 1_000_000_000n, proofSize: 0n };

/** An operation that `from` opened, and that all the others have approved. */
function opened(index: number, others: number, call: RuntimeCall = NOTHING) {
  const from = user(index);
  const otherSignatories = times(others, (i) => named('signatory', i)).sort(compareBytes);
  const callHash = hashing.blake2_256(RuntimeCall.encode(call));
  const args = { threshold: others + 1, otherSignatories, callHash, call, maxWeight: MAX_WEIGHT };
  must(from, calls.approveAsMulti({ ...args, maybeTimepoint: undefined }));
  const key: [Uint8Array, Uint8Array] = [sharedAccount(from, otherSignatories, args.threshold), callHash];
  const operation = storage.multisigs.get(key);
  invariant(operation, 'No operation was opened');
  const approvals = [from, ...otherSignatories].sort(compareBytes);
  storage.multisigs.insert(key, { ...operation, approvals });
  return {
    from,
    key,
    operation,
    args: { ...args, timepoint: operation.when, maybeTimepoint: operation.when },
  };
}

const withOthers = (make: Case['make']) => ({ grows: ['perItem', 1, 99] as const, count: 50, make });

export const multisigCases = cases('multisig', {
  operate: [
    withOthers((i, others) => {
      const { from, args } = opened(i, others);
      return { from, call: calls.asMulti(args) };
    }),
    withOthers((i, others) => {
      const { from, args } = opened(i, others);
      return {
        from,
        call: calls.approveAsMulti({ ...args, callHash: named('new'), maybeTimepoint: undefined }),
      };
    }),
    withOthers((i, others) => {
      const { from, args, key, operation } = opened(i, others);
      storage.multisigs.insert(key, { ...operation, approvals: args.otherSignatories });
      return { from, call: calls.approveAsMulti(args) };
    }),
    withOthers((i, others) => {
      const { from, args } = opened(i, others);
      return { from, call: calls.cancelAsMulti(args) };
    }),
    withOthers((i, others) => {
      const { from, args, key } = opened(i, others);
      storage.multisigs.mutate(key, (operation) => operation && { ...operation, deposit: 0n });
      return { from, call: calls.pokeDeposit(args) };
    }),
    withOthers((i, others) => {
      const { from, args } = opened(i, others);
      return { from, call: calls.asMultiThreshold_1(args) };
    }),
    {
      grows: ['perByte', 0, 50_000],
      count: 50,
      make(i, size) {
        const { from, args } = opened(i, 1, System.calls.remark({ remark: new Uint8Array(size) }));
        return { from, call: calls.asMulti(args) };
      },
    },
  ],
});
