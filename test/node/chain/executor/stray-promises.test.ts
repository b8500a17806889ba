// In a process of its own, since the test runner takes every unhandled rejection for a failure.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { bundleOf } from '../../../support/toy-chain.ts';

test.each([1, 2])(
  "the node outlives a runtime's rejected promises, but not its own (host %i)",
  (hostVersion) => {
    const code = bundleOf(
      `run() {
    Promise.reject(new Error('first'));
    Promise.reject(1);
    (async () => { await 0; host.storageRoot() })();
  }`,
      { hostVersion },
    );
    const script = `
    import { callInMemory } from './node/chain/executor/in-memory.ts';
    callInMemory(new Map([[':code', Uint8Array.of(${code})]]), 'run', new Uint8Array());
    await new Promise(setImmediate);
    console.log('alive');
    Promise.reject(new Error('a bug of the node'));`;
    const args = ['--import', 'tsx', '--input-type', 'module', '--eval', script];
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
    expect(stdout, stderr).toBe('alive\n');
    expect(stderr).toMatch(/ignored: Error: first.*Error: a bug of the node/s);
    expect(status).toBe(1);
  },
);
