// From saving a pallet's file under `--watch` until the chain answers with the new version.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { newProject } from '../../cli/tools/runtime-builder/new-project.ts';
import { withNode } from '../with-node.ts';
import { milliseconds, repeat } from './measure.ts';
import type { Row } from './report.ts';

const SAVES = 7;
/** An author is never quicker than this, and it lets the node finish with the last save. */
const PAUSE_MS = 1000;

const Version = z.object({ specVersion: z.number() });

export default async function (): Promise<Row[]> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'loam-bench-'));
  newProject(folder);
  const pallet = path.join(folder, 'pallets', 'template.ts');
  const source = fs.readFileSync(pallet, 'utf8');
  const samples = await withNode(['--dev', '--runtime', folder, '--watch'], (client, node) => {
    const version = async () => Version.parse(await client.call('state_getRuntimeVersion')).specVersion;
    return repeat(SAVES, async (save) => {
      await sleep(PAUSE_MS);
      const next = (await version()) + 1;
      return milliseconds(async () => {
        fs.writeFileSync(pallet, source.replace('old + 1', `old + ${save + 2}`));
        await node.waitFor(new RegExp(`Upgraded to version ${next} |was not applied`));
        if ((await version()) !== next) throw new Error(`The save was not applied:\n${node.output}`);
      });
    });
  }).finally(() => fs.rmSync(folder, { recursive: true, force: true }));
  return [{ job: 'Save to live, migrations run', unit: 'ms', samples, atMost: 1000 }];
}
