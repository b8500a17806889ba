// A project written against the first release knows nothing of the pallets that came later.
import { expect, onTestFinished, test } from 'vitest';
import { writeFiles } from '../cli/tools/runtime-builder/support.ts';
import { startLoam, tempFolder } from '../support/node.ts';
import { connectApi, devPair, send } from '../support/polkadot-js.ts';

const RUNTIME = `
  import { call, declarePallet, scale, stored } from 'loam-chain/frame';
  import { ChainlinkFeed, loamRuntime, Sudo } from 'loam-chain/pallets';

  function counter(name) {
    const { storage, implement } = declarePallet(name, { storage: { count: stored.value(scale.u32).orDefault() } });
    const raise = call({ index: 0, weight: 1n, run() { storage.count.mutate((count) => count + 1); } });
    return implement({ calls: { raise } });
  }

  export default loamRuntime.extend({
    version: { specVersion: 101 },
    remove: [ChainlinkFeed, Sudo],
    add: [counter('First').at(17), counter('Second').at(19), counter('Identity').at(50), counter('Sudo').at(51)],
  });`;

test('one that has their names and indices runs on a preset, without the keys that it has no use for', async () => {
  const node = await startLoam(['--dev', '--runtime', writeFiles(tempFolder(), { 'runtime.ts': RUNTIME })]);
  const api = await connectApi(node.url);
  onTestFinished(() => api.disconnect().then(() => node.stop()));
  const late = api.runtimeMetadata.asLatest.pallets.filter(({ index }) => index.toNumber() > 14);
  expect(late.map(({ name }) => String(name))).toEqual([
    'DevControls',
    'First',
    'Second',
    'Identity',
    'Sudo',
  ]);

  const own = ['first', 'second', 'identity', 'sudo'];
  await send(api.tx.utility.batchAll(own.map((name) => api.tx[name].raise())), devPair('//Alice'));
  for (const name of own) expect((await api.query[name].count()).toNumber()).toBe(1);
  expect(await api.rpc('dev_advance', { eras: 1, sparse: true })).toMatchObject({ era: 1 });
});
