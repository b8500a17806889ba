import { AccountId, atGenesisPath, genesis, refuseGenesis, scale } from '../../frame/index.ts';
import { zeroOf } from '../../frame/zero.ts';
import { identityCalls } from './calls/identities.ts';
import { judgementCalls } from './calls/judgements.ts';
import { subCalls } from './calls/subs.ts';
import { invariants } from './invariants.ts';
import { implement, storage } from './pallet.ts';
import { appointRegistrar } from './registrations.ts';
import { IdentityInfo, MAX_RAW_BYTES } from './types.ts';

/** It takes no deposit, so the account needs no balance. */
function nameAtGenesis(who: AccountId, name: Uint8Array): void {
  if (storage.identityOf.containsKey(who)) refuseGenesis('', 'the account is listed twice');
  if (name.length > MAX_RAW_BYTES)
    refuseGenesis('', `a name may have ${MAX_RAW_BYTES} bytes, and this one has ${name.length}`);
  const info: IdentityInfo = { ...zeroOf(IdentityInfo), display: { type: 'Raw', value: name } };
  storage.identityOf.insert(who, { judgements: [], deposit: 0n, info });
}

export const Identity = implement({
  calls: { ...identityCalls, ...judgementCalls, ...subCalls },
  genesis: genesis({
    fields: { identities: scale.vec(scale.tuple(AccountId, scale.bytes)), registrars: scale.vec(AccountId) },
    build({ identities, registrars }) {
      for (const [i, [who, name]] of identities.entries())
        atGenesisPath(`identities[${i}]`, () => nameAtGenesis(who, name));
      for (const [i, who] of registrars.entries())
        atGenesisPath(`registrars[${i}]`, () => appointRegistrar(who));
    },
  }),
  invariants,
});
