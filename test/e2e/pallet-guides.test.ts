import { execFile } from 'node:child_process';
import fs from 'node:fs';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { startLoam } from '../support/node.ts';

it('the examples of the proxy and oracle guides print what their pages say', async () => {
  const node = await startLoam(['--dev']);
  onTestFinished(() => node.stop());
  for (const page of ['docs/proxy.md', 'docs/oracle.md']) {
    const blocks = [...fs.readFileSync(page, 'utf8').matchAll(/^```js\n(.*?)^```$/gms)];
    const script = blocks.map(([, code]) => code.replace('ws://127.0.0.1:9944', node.url)).join('');
    const promised = [...script.matchAll(/^console\.log\(.*; \/\/ (.*)$/gm)].map(([, line]) => line);
    const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', script]);
    expect(stdout.trimEnd().split('\n')).toEqual(promised);
  }
});
