import { BareClient } from '../bare-client.ts';
import { startLoam } from '../loam-process.ts';

/** V8 caches only the functions that have run, so a dev chain does a little of everything first. */
export async function saveCodeCache(): Promise<void> {
  const node = await startLoam(['--dev'], { env: { LOAM_SAVE_CODE_CACHE: '1' } });
  try {
    const client = await BareClient.connect(node.url);
    for (const method of [
      'system_chain',
      'rpc_methods',
      'state_getMetadata',
      'dev_newBlock',
      'chain_getBlock',
    ]) {
      await client.call(method);
    }
    client.close();
  } finally {
    await node.stop();
  }
}
