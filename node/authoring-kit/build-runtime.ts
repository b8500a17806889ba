import fs from 'node:fs';
import path from 'node:path';
import { runtimeFrom } from './project.ts';
import { Trial } from './trial.ts';

/** `loam build-runtime`. Nothing is written unless the bundle loads. Gives a line for the user. */
export async function buildRuntime(folder: string, output: string): Promise<string> {
  const trial = new Trial();
  const { code, specName, specVersion } = await trial.run({ code: await runtimeFrom(folder) });
  fs.mkdirSync(path.dirname(output), { recursive: true });
  fs.writeFileSync(output, code);
  return `Wrote ${output}: ${specName} version ${specVersion}, ${Math.ceil(code.length / 1024)} KiB`;
}
