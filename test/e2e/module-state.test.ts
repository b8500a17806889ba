// A pallet with `let counter = 0`, as its author meets it: in the project's own tests, and under --watch.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { linkPackages, project, writeFiles } from '../cli/tools/runtime-builder/support.ts';
import { RpcClient, startLoam } from '../support/node.ts';

const counting = (statement) => ({
  top: 'let counter = 0;',
  body: `calls: { go: call({ index: 0, weight: 0n, run() { ${statement} } }) }`,
});

test("the project's test fails, and names the variable", async () => {
  const cwd = writeFiles(linkPackages(project(counting('storage.count.put(++counter)')), 'tsx'), {
    'package.json': '{ "type": "module" }',
    'mine.test.ts': `import { testAccount, testChain } from 'loam-chain/frame/testing';
      import { Mine } from './pallets/mine.ts';
      testChain({ pallets: [Mine.at(50)] }).call(testAccount('ann'), Mine.calls.go());`,
  });
  await expect(
    promisify(execFile)(process.execPath, ['--import', 'tsx', 'mine.test.ts'], { cwd }),
  ).rejects.toThrow('The variable counter in pallets/mine.ts starts as 0');
});

test('--watch is silent about sound blocks, and names the item and the variable of one that differs', async () => {
  const folder = project(counting('storage.count.mutate((count) => count + 1)'));
  const node = await startLoam(['--dev', '--runtime', folder, '--watch']);
  const client = await RpcClient.connect(node.url);
  onTestFinished(() => {
    client.close();
    return node.stop();
  });
  const go = () => client.call('dev_dispatch', { origin: 'root', call: '0x3200' });
  await node.waitFor(/Watching/);
  await go();
  await go();

  project(counting('storage.count.put(++counter)'), folder);
  await node.waitFor(/Upgraded to version/);
  await node.waitFor(/pallets\/mine\.ts:2: counter outlives a call/);
  await go();
  const last = Number((await client.call('chain_getHeader')).number);
  await node.waitFor(/It may be counter, at pallets\/mine\.ts:2/);
  expect(node.output).toContain('Mine.Count was 0x01000000, and is now 0x02000000');
  // Blocks are run again in order, so those before it have been.
  expect(node.output.match(/Block #\d+ (has another result|could not)/g)).toEqual([
    `Block #${last} has another result`,
  ]);
});
