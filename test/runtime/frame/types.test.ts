import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

test('a wrong key, value, event, error, argument or need does not compile', () => {
  const compiler = ['node_modules/typescript/bin/tsc', '-p', 'test/runtime/frame/fixtures'];
  const { stdout, status } = spawnSync(process.execPath, compiler, { encoding: 'utf8' });
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 });
});
