import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { PACKAGE_ROOT } from '../../node/support/assets.ts';
import { KNOWN } from '../../scripts/compare/known.ts';
import { currentRuntime, noCurrentRuntimes } from '../support/runtimes.ts';

const TIMEOUT = 180_000;

function compare(...args) {
  return spawnSync(process.execPath, ['--import', 'tsx', 'scripts/compare/index.ts', ...args], {
    cwd: PACKAGE_ROOT,
    env: { ...process.env, INIT_CWD: PACKAGE_ROOT },
    encoding: 'utf8',
  });
}

test('each known difference is a row of the page that it names', () => {
  const hasRow = ({ page, subject }) =>
    fs.readFileSync(path.join(PACKAGE_ROOT, page), 'utf8').includes(`\n| ${subject} |`);
  expect(KNOWN.filter((known) => !hasRow(known))).toEqual([]);
});

test('refuses a file that is no runtime', { timeout: TIMEOUT }, () => {
  expect(compare('package.json')).toMatchObject({
    status: 2,
    stderr: 'package.json is not a Wasm runtime\n',
  });
});

describe.skipIf(noCurrentRuntimes)('against Asset Hub', { timeout: TIMEOUT }, () => {
  const assetHub = (...args) => compare(currentRuntime('asset-hub-kusama.wasm'), ...args);

  test('reaches rewards, slashes and withdrawals, and finds only known differences', () => {
    const { status, stdout } = assetHub('--calls', '700', '--shrink', '0');
    expect(stdout).toMatch(
      /of 700 calls agree \(9\d\.\d\d %\).*\nKinds of difference: [1-9]\d* known, 0 new/,
    );
    for (const event of [
      'Staking.Rewarded',
      'Staking.Slashed',
      'Staking.Withdrawn',
      'NominationPools.PaidOut',
    ])
      expect(stdout).toMatch(new RegExp(`^${event} +[1-9]`, 'm'));
    expect(status).toBe(0);
  });

  test('finds a planted difference, and its smallest case', () => {
    const { status, stdout } = assetHub(
      '--calls',
      '100',
      '--shrink',
      '2000',
      '--set',
      'staking.bondingDuration=29',
    );
    const found = stdout
      .split('\n\n')
      .find((text) => text.startsWith('NEW: Staking.unbond differs in Staking.Ledger'));
    expect(found).toContain('The smallest case');
    expect(Array.from(found.matchAll(/#\d+ \w+: (\S+)/g), ([, name]) => name)).toEqual([
      'Staking.bond',
      'Staking.unbond',
    ]);
    expect(found).toMatch(/Loam: Ok\n.*era: 29}.*\n.*Wasm: Ok\n.*era: 28}/);
    expect(status).toBe(1);
  });
});
