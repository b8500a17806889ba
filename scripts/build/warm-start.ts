// What the build prepares so that a dev chain starts sooner. A node runs the same without it.
import { parseChainSpec } from '../../chain-spec/read.ts';
import { RpcClient } from '../../cli/tools/client/rpc-client.ts';
import { PREBUILT_PRESETS, savePrebuiltGenesis } from '../../node/service/genesis/prebuilt.ts';
import { runLoam, startLoam } from '../loam-process.ts';

const EVERYDAY_METHODS = [
  'system_chain',
  'rpc_methods',
  'state_getMetadata',
  'dev_newBlock',
  'chain_getBlock',
];

async function saveGenesis(preset: string): Promise<void> {
  const { code, stdout, stderr } = await runLoam(['build-spec', '--chain', preset, '--raw']);
  if (code !== 0) throw new Error(stderr);
  const { genesis } = parseChainSpec(stdout);
  if (genesis.kind === 'raw') savePrebuiltGenesis(preset, genesis.top);
}

/** V8 caches only the functions that have run, so a dev chain does a little of everything first. */
async function saveCodeCache(): Promise<void> {
  const node = await startLoam(['--dev'], { env: { LOAM_SAVE_CODE_CACHE: '1' } });
  try {
    const client = await RpcClient.connect(node.url);
    for (const method of EVERYDAY_METHODS) await client.call(method);
    client.close();
  } finally {
    await node.stop();
  }
}

export async function prepareWarmStart(): Promise<void> {
  await saveCodeCache();
  await Promise.all(PREBUILT_PRESETS.map(saveGenesis));
}
