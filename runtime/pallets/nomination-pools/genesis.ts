import { AccountId, atGenesisPath, Balance, genesis, scale, withDefault } from '../../frame/index.ts';
import { create, join, nextPoolId } from './joining.ts';
import { nominate, setCommission, setMetadata } from './operating.ts';
import { storage } from './pallet.ts';
import { CurrentCommission } from './types.ts';

const { bytes, option, struct, tuple, u32, vec } = scale;

type GenesisPool = scale.Infer<typeof GenesisPool>;
const GenesisPool = struct({
  depositor: AccountId,
  amount: Balance,
  name: option(bytes),
  root: option(AccountId),
  nominator: option(AccountId),
  bouncer: option(AccountId),
  members: option(vec(tuple(AccountId, Balance))),
  nominations: option(vec(AccountId)),
  commission: option(CurrentCommission),
});

/** By the same steps as the calls, so that a chain spec can hold no pool that they could not make. */
function buildPool(pool: GenesisPool): void {
  const { depositor, amount, name, members = [], nominations, commission } = pool;
  const { root = depositor, nominator = depositor, bouncer = depositor } = pool;
  const id = nextPoolId();
  create(id, amount, { depositor, root, nominator, bouncer });
  if (name) atGenesisPath('name', () => setMetadata(root, id, name));
  if (commission) atGenesisPath('commission', () => setCommission(root, id, commission));
  for (const [index, [who, stake]] of members.entries()) {
    atGenesisPath(`members[${index}]`, () => join(who, id, stake));
  }
  if (nominations) atGenesisPath('nominations', () => nominate(root, id, nominations));
}

export const poolsGenesis = genesis({
  fields: {
    minJoinBond: storage.minJoinBond,
    minCreateBond: storage.minCreateBond,
    maxPools: withDefault(option(u32), 16),
    maxMembersPerPool: withDefault(option(u32), 32),
    maxMembers: withDefault(option(u32), 512),
    globalMaxCommission: storage.globalMaxCommission,
    pools: vec(GenesisPool),
  },

  build({ maxPools, maxMembersPerPool, maxMembers, pools }) {
    storage.maxPools.set(maxPools);
    storage.maxPoolMembersPerPool.set(maxMembersPerPool);
    storage.maxPoolMembers.set(maxMembers);
    for (const [index, pool] of pools.entries()) atGenesisPath(`pools[${index}]`, () => buildPool(pool));
  },
});
