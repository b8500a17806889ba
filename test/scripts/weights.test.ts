import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { PACKAGE_ROOT } from '../../node/support/assets.ts';
import { configureLogs } from '../../node/support/log.ts';
import { loamRuntime } from '../../runtime/pallets/index.ts';
import { CASES } from '../../scripts/weights/cases/index.ts';
import { Lab } from '../../scripts/weights/lab.ts';
import { planOf } from '../../scripts/weights/measure.ts';
import { tempFolder } from '../support/node.ts';

test('every call has a case for the weights script, and each case succeeds', async () => {
  configureLogs({ filters: ['error'] });
  const lab = await Lab.open(tempFolder(), 1, 10);
  const timed = new Set(['Timestamp.set']);
  for (const one of CASES) {
    const run = async () => {
      const plan = await lab.prepare(() => planOf(one, one.grows?.[2] ?? 0, 2));
      await lab.run(plan);
      for (const { call } of plan.sent) timed.add(`${call.pallet}.${call.name}`);
      if (plan.control) timed.add(`DevControls.${one.entry.split('.')[1]}`);
    };
    expect.soft(await run().catch(String), one.entry).toBeUndefined();
  }
  await lab.chain.close();
  const calls = loamRuntime.pallets.flatMap(({ pallet }) =>
    Object.values(pallet.callsByIndex).map(({ name }) => `${pallet.name}.${name}`),
  );
  expect([...timed].sort()).toEqual(calls.sort());
});

test('every entry of every weights.ts is measured', async () => {
  const pallets = path.join(PACKAGE_ROOT, 'runtime/pallets');
  const entries = [];
  for (const file of fs
    .readdirSync(pallets, { recursive: true })
    .filter((name) => name.endsWith('weights.ts'))) {
    const { weights } = await import(path.join(pallets, file));
    entries.push(...Object.keys(weights).map((name) => `${path.dirname(file)}.${name}`));
  }
  const ofEveryBlock = ['system.block', 'system.extrinsic', 'timestamp.set', 'session.rotate'];
  // Its time does not follow a line, so it comes from the election benchmark.
  entries.splice(entries.indexOf('staking.election'), 1);
  expect([...new Set([...ofEveryBlock, ...CASES.map(({ entry }) => entry)])].sort()).toEqual(entries.sort());
});
