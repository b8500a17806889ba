// One manually sealed node for a whole test file, put back to genesis after each test.
import { afterAll, afterEach } from 'vitest';
import { RpcClient, startLoam } from './node.ts';
import { connectApi, devPair, LOAM } from './polkadot-js.ts';

export const LAG = 3;
export const SLOT = 3000;
export const GENESIS_TIME = Date.UTC(2030, 0, 1);
export const FLAGS = [
  '--dev',
  '--sealing',
  'manual',
  '--finality-lag',
  String(LAG),
  '--genesis-time',
  String(GENESIS_TIME),
];
export const [alice, bob] = [devPair('//Alice'), devPair('//Bob')];
export const stashes = ['Alice', 'Bob', 'Charlie', 'Dave'].map((name) => devPair(`//${name}//stash`).address);

export async function useDevNode() {
  const node = await startLoam(FLAGS);
  const [api, rpc] = await Promise.all([connectApi(node.url), RpcClient.connect(node.url)]);
  const start = await rpc.call('dev_snapshot');
  // polkadot-js answers from its subscriptions, and their news comes on another socket than a control's reply.
  const apiCaughtUp = () => api.rpc.system.name();
  afterEach(() => rpc.call('dev_revert', start).then(apiCaughtUp));
  afterAll(() => api.disconnect().then(() => node.stop()));

  const numberOf = async (hash) => Number((await rpc.call('chain_getHeader', hash)).number);
  return {
    node,
    api,
    rpc,
    start,
    numberOf,
    best: () => numberOf(),
    finalized: async () => numberOf(await rpc.call('chain_getFinalizedHead')),
    now: async () => (await api.query.timestamp.now()).toNumber(),
    seal: (count = 1) => rpc.call('dev_newBlock', { count }),
    free: async (who) => (await api.query.system.account(who)).data.free.toBigInt(),
    /** One LOAM from Alice to Bob. */
    async transfer(options) {
      await apiCaughtUp();
      return api.tx.balances.transferKeepAlive(bob.address, LOAM).signAsync(alice, { era: 0, ...options });
    },
  };
}
