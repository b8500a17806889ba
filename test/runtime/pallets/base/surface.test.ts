// Names and indices against the metadata of a real Substrate node, as polkadot-js ships it.
import { Metadata, TypeRegistry } from '@polkadot/types';
import substrateHex from '@polkadot/types-support/metadata/v14/substrate-hex';
import { expect, it } from 'vitest';
import { fromHex, scale } from '../../../../runtime/frame/index.ts';
import { baseChain } from './chain.ts';

function surfaceOf(bytes) {
  const { pallets, lookup } = new Metadata(new TypeRegistry(), bytes).asLatest;
  const variants = (item) =>
    (item.isSome ? lookup.getSiType(item.unwrap().type).def.asVariant.variants : []).map(
      ({ index, name, fields }) => `${index} ${name}(${fields.map((field) => field.name).join()})`,
    );
  const entries = (storage) =>
    (storage.isSome ? storage.unwrap().items : []).map(
      ({ name, modifier, type }) => `${name} ${modifier} ${type.isMap ? type.asMap.hashers.join() : ''}`,
    );
  return Object.fromEntries(
    pallets.map(({ name, calls, events, errors, storage }) => [
      name.toString(),
      {
        calls: [...variants(calls)],
        events: [...variants(events)],
        errors: [...variants(errors)],
        storage: [...entries(storage)],
      },
    ]),
  );
}

const theirs = surfaceOf(fromHex(substrateHex));
const ours = surfaceOf(scale.bytes.decode(baseChain().api('Metadata_metadata')));
const NAMES =
  'Balances Timestamp TransactionPayment Authorship Offences Historical Session Babe Grandpa Sudo Utility Proxy Multisig Identity';

const LEFT_OUT = {
  'Balances storage': ['Account'],
  'TransactionPayment storage': ['StorageVersion'],
  // A later Substrate put PureKilled before these, as we do.
  'Proxy events': ['Announced', 'ProxyAdded', 'ProxyRemoved'],
  // And SubIdentitiesSet and SubIdentityRenamed before these.
  'Identity events': ['SubIdentityRemoved', 'SubIdentityRevoked'],
};

/** Identity has no usernames, nor the authorities that give them. */
const USERNAMES =
  /username|authority(Added|Removed|Of)|Preapproval|InvalidSuffix|NoAllocation|(Invalid|Requires)Signature|NotExpired/i;

it.each(NAMES.split(' '))("%s has Substrate's calls, events, errors and storage", (pallet) => {
  for (const [kind, items] of Object.entries(theirs[pallet])) {
    const missing = items.filter((item) => !ours[pallet][kind].includes(item));
    expect(
      missing
        .filter((item) => pallet !== 'Identity' || !USERNAMES.test(item))
        .map((item) => /[a-z_]+/i.exec(item)[0]),
    ).toEqual(LEFT_OUT[`${pallet} ${kind}`] ?? []);
  }
});
