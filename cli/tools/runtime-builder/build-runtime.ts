import fs from 'node:fs';
import path from 'node:path';
import { runtimeFrom } from './project.ts';
import { Trial } from './trial.ts';
import type { TrialReport } from './trial-steps.ts';

/** Builds or reads a runtime, and throws unless it loads and can describe itself. */
export async function checkedRuntime(source: string): Promise<TrialReport> {
  const trial = new Trial();
  return trial.run({ code: await runtimeFrom(source) });
}

/** `loam build-runtime`. Nothing is written unless the bundle loads. Gives a line for the user. */
export async function buildRuntime(folder: string, output: string): Promise<string> {
  const { code, specName, specVersion } = await checkedRuntime(folder);
  fs.mkdirSync(path.dirname(output), { recursive: true });
  fs.writeFileSync(output, code);
  return `Wrote ${output}: ${specName} version ${specVersion}, ${Math.ceil(code.length / 1024)} KiB`;
}
