// The short form of `npm run faults`. The script asserts after every restart.
import { expect, test } from 'vitest';
import { killDevChain, killValidator } from '../../scripts/faults/kills.ts';

test('a dev chain loses nothing to kill -9 under load', async () => {
  const { finalized, transfers } = await killDevChain({ kills: 6, seed: 1 });
  expect(Math.min(finalized, transfers)).toBeGreaterThan(0);
});

test('a validator loses nothing to kill -9, does not equivocate, and finality goes on', async () => {
  expect((await killValidator({ kills: 3, seed: 1 })).finalized).toBeGreaterThan(0);
});
