// The signed extensions that every Substrate client expects, in the order that it expects them.
import { Era, eraBirth, eraDeath } from '../../../primitives/block/index.ts';
import { context } from '../../frame/context.ts';
import {
  AccountId,
  type DispatchOutcome,
  Hash,
  refuseTransaction,
  type SignedExtension,
  scale,
  signedExtension,
  type Transaction,
} from '../../frame/index.ts';
import { snakeCase } from '../../frame/names.ts';
import { isAlive } from './accounts.ts';
import { addBlockWeight, blockNumber } from './block.ts';
import { constants, storage } from './pallet.ts';
import { CLASS_KEYS } from './types.ts';

function sending<T>(name: string, codec: scale.Codec<T>) {
  return { name, extra: scale.named(`frame_system::extensions::${snakeCase(name)}::${name}`, codec) };
}

const checkNonZeroSender = signedExtension({
  ...sending('CheckNonZeroSender', scale.unit),
  validate({ who }) {
    if (who.every((byte) => byte === 0))
      refuseTransaction('BadSigner', 'anyone can sign for the zero account');
  },
});

const checkSpecVersion = signedExtension({
  ...sending('CheckSpecVersion', scale.unit),
  implicit: { codec: scale.u32, value: () => context().runtime.version.specVersion },
});

const checkTxVersion = signedExtension({
  ...sending('CheckTxVersion', scale.unit),
  implicit: { codec: scale.u32, value: () => context().runtime.version.transactionVersion ?? 1 },
});

const checkGenesis = signedExtension({
  ...sending('CheckGenesis', scale.unit),
  implicit: { codec: Hash, value: () => storage.blockHash.get(0) },
});

const checkMortality = signedExtension({
  ...sending('CheckMortality', Era),
  implicit: {
    codec: Hash,
    value(era) {
      const now = blockNumber();
      const birth = eraBirth(era, now);
      return (
        storage.blockHash.tryGet(birth) ??
        refuseTransaction(
          'AncientBirthBlock',
          `at block ${now} its era begins at block ${birth}, whose hash is not kept`,
        )
      );
    },
  },
  validate({ inBlock }, era) {
    if (inBlock) return undefined;
    const now = blockNumber();
    const death = eraDeath(era, now);
    return death === undefined ? undefined : { longevity: BigInt(death - now) };
  },
});

const NonceTag = scale.tuple(AccountId, scale.u32);
const LAST_NONCE = 0xffff_ffff;

const checkNonce = signedExtension({
  ...sending('CheckNonce', scale.compactU32),
  validate({ who, inBlock }, nonce) {
    const account = storage.account.get(who);
    // Nothing would pay for keeping the nonce.
    if (!isAlive(account)) refuseTransaction('Payment', 'the account does not exist: its balance is 0');
    if (nonce < account.nonce || nonce === LAST_NONCE || (inBlock && nonce > account.nonce)) {
      const code = nonce < account.nonce ? 'Stale' : 'Future';
      refuseTransaction(code, `its nonce is ${nonce}, and the account's next is ${account.nonce}`);
    }
    if (inBlock) return undefined;
    return {
      provides: [NonceTag.encode([who, nonce])],
      requires: nonce > account.nonce ? [NonceTag.encode([who, nonce - 1])] : [],
    };
  },
  prepare({ who }, nonce) {
    storage.account.mutate(who, (account) => ({ ...account, nonce: nonce + 1 }));
  },
});

const limitsOf = ({ info }: Transaction) => constants.blockWeights.perClass[CLASS_KEYS[info.class]];

function ensureRoom(what: string, needed: bigint | number, most: bigint | number | undefined): void {
  if (most !== undefined && needed > most) {
    refuseTransaction('ExhaustsResources', `${what} would be ${needed}, and may be ${most}`);
  }
}

function ensureRoomInBlock(transaction: Transaction): void {
  const { baseExtrinsic, maxTotal, reserved } = limitsOf(transaction);
  const weight = transaction.info.weight + baseExtrinsic.refTime;
  const used = storage.blockWeight.get();
  const inClass = used[CLASS_KEYS[transaction.info.class]] + weight;
  ensureRoom("the weight of the block's calls of its class", inClass, maxTotal?.refTime);
  // A class keeps its reserved share even where hooks and other classes have filled the block.
  if (reserved && inClass > reserved.refTime) {
    const total = used.normal + used.operational + used.mandatory + weight;
    ensureRoom("the block's weight", total, constants.blockWeights.maxBlock.refTime);
  }
}

const weighing = {
  validate(transaction: Transaction) {
    const { info, length, inBlock } = transaction;
    ensureRoom('its weight', info.weight, limitsOf(transaction).maxExtrinsic?.refTime);
    const lengthSoFar = inBlock ? (storage.allExtrinsicsLen.get() ?? 0) : 0;
    ensureRoom("the block's length", lengthSoFar + length, constants.blockLength.max[CLASS_KEYS[info.class]]);
    if (inBlock) ensureRoomInBlock(transaction);
  },
  prepare(transaction: Transaction) {
    const { info, length } = transaction;
    storage.allExtrinsicsLen.mutate((soFar = 0) => soFar + length);
    addBlockWeight(info.weight + limitsOf(transaction).baseExtrinsic.refTime, info.class);
  },
  settle({ info }: Transaction, _: unknown, { weight }: DispatchOutcome) {
    if (weight < info.weight) addBlockWeight(weight - info.weight, info.class);
  },
};

const checkWeight = signedExtension({
  ...sending('CheckWeight', scale.unit),
  ...weighing,
  unsigned: weighing,
});

export const systemExtensions: readonly SignedExtension[] = [
  checkNonZeroSender,
  checkSpecVersion,
  checkTxVersion,
  checkGenesis,
  checkMortality,
  checkNonce,
  checkWeight,
];
