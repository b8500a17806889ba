// From what the user names, a bundle or a project, to a runtime's bytes.
import fs from 'node:fs';
import path from 'node:path';
import { MAX_CODE_BYTES } from '../../../node/chain/executor/js/runtime.ts';
import { logger } from '../../../node/support/log.ts';
import { problemLines } from './build-error.ts';
import type { Warning } from './checks/index.ts';

/** Where a project's runtime may be, in the order tried. */
const ENTRIES = ['runtime.ts', 'src/runtime.ts', 'runtime/runtime.ts'];

function entryOf(folder: string): string {
  const entry = ENTRIES.find((name) => fs.existsSync(path.join(folder, name)));
  if (entry) return entry;
  throw new Error(
    `${JSON.stringify(path.resolve(folder))} has no runtime.ts: \`loam new\` writes a project that has`,
  );
}

export function isProject(source: string): boolean {
  const found = fs.statSync(source, { throwIfNoEntry: false });
  if (!found) throw new Error(`There is no runtime bundle or project at ${JSON.stringify(source)}`);
  return found.isDirectory();
}

export function logWarnings(warnings: readonly Warning[]): void {
  for (const line of problemLines(warnings)) logger('build').warn('%s', line);
}

/** Builds a project's folder, or reads a bundle's file. */
export async function runtimeFrom(source: string, onWarnings = logWarnings): Promise<Uint8Array> {
  if (isProject(source)) {
    const entry = entryOf(source);
    const { bundleRuntime } = await import('./bundle.ts');
    return bundleRuntime({ root: source, entry, onWarnings });
  }
  const name = JSON.stringify(source);
  if (source.endsWith('.ts'))
    throw new Error(`${name} is source: name its project's folder, or a bundle from build-runtime`);
  const found = fs.statSync(source);
  if (!found.isFile()) throw new Error(`${name} is neither a file nor a folder`);
  if (found.size > MAX_CODE_BYTES)
    throw new Error(`${name} has more than the ${MAX_CODE_BYTES} bytes that a runtime may`);
  return new Uint8Array(fs.readFileSync(source));
}
