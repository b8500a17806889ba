// Finds the built files that the node reads or starts, whether it runs from source or from dist/.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import manifest from '../../package.json' with { type: 'json' };

export const VERSION: string = manifest.version;

const isBundled = !import.meta.url.endsWith('.ts');

/** This file lies two folders below the root, and every bundle made from it in `dist/`. */
export const PACKAGE_ROOT = fileURLToPath(new URL(isBundled ? '..' : '../..', import.meta.url));

export function distPath(name: string): string {
  return path.join(PACKAGE_ROOT, 'dist', name);
}

/** The bundle of `<name>.worker.ts`. */
export function workerPath(name: string): string {
  return distPath(`${name}.worker.js`);
}

/** This release's runtime bundle, without a parameters trailer. */
export function builtInRuntime(): Uint8Array {
  return new Uint8Array(fs.readFileSync(distPath('runtime.js')));
}
