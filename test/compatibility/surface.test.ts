import fs from 'node:fs';
import { expect, test } from 'vitest';
import { currentSurface } from '../../scripts/release/surface.ts';

test('no export, flag, RPC method, index or host function has vanished, and each is recorded', async () => {
  const recorded = fs
    .readFileSync(new URL('fixtures/surface.txt', import.meta.url), 'utf8')
    .split('\n')
    .filter(Boolean);
  const current = await currentSurface();
  const lacking = (lines, from) => lines.filter((line) => !from.includes(line));
  expect(lacking(recorded, current), 'a release offered these, so they must stay').toEqual([]);
  expect(lacking(current, recorded), 'if these are meant to last, add them with `npm run record`').toEqual(
    [],
  );
});
