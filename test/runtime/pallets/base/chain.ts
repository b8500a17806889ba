// The base pallets, with a scripted choice of validators in place of Staking.
import { encodeExtrinsic, signingMessage, TIMESTAMP_INHERENT } from '../../../../primitives/block/index.ts';
import { babePreDigestItem } from '../../../../primitives/consensus/index.ts';
import { pairFromSuri } from '../../../../primitives/crypto/index.ts';
import { blake2_256 } from '../../../../primitives/hash.ts';
import { RuntimeCall, scale } from '../../../../runtime/frame/index.ts';
import { testAccount, testChain } from '../../../../runtime/frame/testing/index.ts';
import {
  Authorship,
  DevControls,
  loamRuntime,
  Offences,
  Session,
  Staking,
  System,
  VoterList,
} from '../../../../runtime/pallets/index.ts';

export const LOAM = 10n ** 12n;
export const ED = 10n ** 9n;
export const PUNISHMENT_WEIGHT = 200_000_000_000n;
export const FIRST_SLOT = 1000n;
export const id = (value) => ({ type: 'Id', value });

export const members = ['Alice', 'Bob', 'Charlie', 'Dave', 'Eve', 'Ferdie', 'Grace'].map((name) => {
  const [babe, grandpa] = ['sr25519', 'ed25519'].map((scheme) => pairFromSuri(scheme, `//${name}`));
  return { who: babe.accountId, babe, grandpa, keys: { babe: babe.publicKey, grandpa: grandpa.publicKey } };
});
export const [alice, bob, charlie, dave, eve] = members.map(({ who }) => who);
export const nobody = testAccount('nobody');

export function inSlot(slot, author = 0, time = slot * 3000n) {
  return {
    digest: [babePreDigestItem(author, slot)],
    inherents: { [TIMESTAMP_INHERENT]: scale.u64.encode(time) },
  };
}

/** At block 1, with epochs of four slots. `plans` gives the validators of a session, by its index. */
export function baseChain({ validators = 4, plans = {}, genesis = {} } = {}) {
  const heard = { manager: [], offences: [], authors: [] };
  const manager = {
    newSession: (index) => heard.manager.push(`new ${index}`) && plans[index],
    startSession: (index) => heard.manager.push(`start ${index}`),
    endSession: (index) => heard.manager.push(`end ${index}`),
    validatorOf: (account) => account,
  };
  const handler = {
    onOffence: (...report) => heard.offences.push(report),
    weigh: (offenders) => BigInt(offenders.length) * PUNISHMENT_WEIGHT,
  };
  const runtime = loamRuntime.extend({
    remove: [Staking, VoterList, DevControls],
    configure: [
      Session.with({ needs: { manager } }),
      Offences.with({ needs: { handler } }),
      Authorship.with({ needs: { handlers: [{ noteAuthor: (author) => heard.authors.push(author) }] } }),
    ],
  });
  const chain = testChain({
    runtime,
    firstBlock: 0,
    genesis: {
      babe: { epochDuration: 4 },
      balances: { balances: members.map(({ who }) => [who, 1000n * LOAM]) },
      session: { keys: members.slice(0, validators).map(({ who, keys }) => [who, who, keys]) },
      sudo: { key: alice },
      ...genesis,
    },
  });
  let slot = FIRST_SLOT - 1n;
  const helpers = {
    heard,
    /** Ends the open block, gives its header, and opens one that many slots later. */
    advance(slots = 1, author = 0) {
      slot += BigInt(slots);
      return chain.nextBlock(inSlot(slot, author));
    },
    names: (pallet) => chain.takeEvents(pallet).map(({ name }) => name),
    sign(signer, call, tip = 0n) {
      const sent = {
        era: { type: 'Immortal' },
        nonce: System.storage.account.get(signer.accountId).nonce,
        tip,
      };
      const genesisHash = System.storage.blockHash.get(0);
      const known = {
        specVersion: runtime.version.specVersion,
        transactionVersion: 1,
        genesisHash,
        birthHash: genesisHash,
      };
      const bytes = RuntimeCall.encode(call);
      const value = signer.sign(signingMessage(bytes, { ...sent, ...known }, blake2_256));
      return encodeExtrinsic({
        call: bytes,
        signed: { ...sent, address: id(signer.accountId), signature: { type: 'Sr25519', value } },
      });
    },
  };
  helpers.advance();
  return Object.assign(chain, helpers);
}
