import { execFile } from 'node:child_process';
import { expect, it } from 'vitest';

it('passes the short form of the soak', async ({ signal }) => {
  const args = ['--import', 'tsx', 'scripts/soak/index.ts', '--seconds', '12'];
  const [error, table] = await new Promise((resolve) =>
    execFile(process.execPath, args, { signal }, (...result) => resolve(result)),
  );
  expect(error, table).toBeNull();
  expect(table).toMatch(/Transfers that became final +\| 240 transfers/);
}, 300_000);
