// smoldot is another implementation of every layer from Noise to GRANDPA's commits. It cannot run our runtime,
// but from a checkpoint it verifies headers and finality by itself.
import { start } from 'polkadot-api/smoldot';
import { expect, it, onTestFinished } from 'vitest';
import { Header } from '../../../primitives/block/index.ts';
import { fromHex, toHex } from '../../../primitives/hex.ts';
import { LocalNetwork } from '../../support/network.ts';
import { connectApi } from '../../support/polkadot-js.ts';

const hex = (...parts) => `0x${parts.map((part) => part.replace(/^0x/, '')).join('')}`;

async function checkpointOf(node, api) {
  const hash = await node.call('chain_getFinalizedHead');
  const header = await api.rpc.chain.getHeader(hash);
  const call = (name) => node.call('state_call', name, '0x', hash);
  const [previousStart, currentStart] = await (await api.at(hash)).query.babe.epochStart();
  const announced = async (number, epoch) =>
    hex(await node.hashAt(number.toNumber() || 1), toHex(number.toU8a()), '01', await call(epoch));
  return {
    finalizedBlockHeader: header.toHex(),
    babeFinalizedBlockWeight: 0,
    grandpaAuthoritySet: hex(
      await call('GrandpaApi_grandpa_authorities'),
      await call('GrandpaApi_current_set_id'),
      '00000000',
    ),
    babeEpochChanges: hex(
      '000008',
      await announced(previousStart, 'BabeApi_current_epoch'),
      await announced(currentStart, 'BabeApi_next_epoch'),
    ),
  };
}

it('is followed by smoldot through a change of epoch and of voters', async () => {
  const network = new LocalNetwork({
    discovery: true,
    slotMs: 700,
    epochSlots: 3,
    set: [
      'staking.sessionsPerEra=1',
      'staking.stakers=[["//Alice//stash","//Alice//stash","100000000000000000","Validator"]]',
    ],
  });
  const smoldot = start({ maxLogLevel: 0, logCallback() {} });
  onTestFinished(() => Promise.all([smoldot.terminate(), network.stop()]));
  const node = await network.add('author', ['--alice', '--force-authoring']);
  const api = await connectApi(node.url);
  await network.untilFinalized(4);
  const lightSyncState = await checkpointOf(node, api);
  await api.disconnect();
  const { stateRoot } = await node.call('chain_getHeader', await node.hashAt(0));
  const spec = {
    name: 'Loam',
    id: 'loam',
    bootNodes: [node.address],
    genesis: { stateRootHash: stateRoot },
    lightSyncState,
  };
  const chain = await smoldot.addChain({ chainSpec: JSON.stringify(spec) });
  chain.sendJsonRpc(
    JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'chainHead_v1_follow', params: [false] }),
  );

  const goal = Header.decode(fromHex(lightSyncState.finalizedBlockHeader)).number + 7;
  for (let number = 0; number < goal; ) {
    const hash = JSON.parse(await chain.nextJsonRpcResponse()).params?.result.finalizedBlockHashes?.at(-1);
    if (hash) number = Number((await node.call('chain_getHeader', hash)).number);
  }
  expect(await node.call('system_peers')).toMatchObject([{ roles: 'LIGHT' }]);
  expect(node.output).not.toMatch(/Dropped peer|Banned peer/);
});
