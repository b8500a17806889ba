import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';

/** Writes dist/types, for the entry points in package.json's `exports`. */
export async function emitDeclarations(root: string): Promise<void> {
  const compiler = path.join(root, 'node_modules', 'typescript', 'bin', 'tsc');
  await promisify(execFile)(process.execPath, [compiler, '-p', 'scripts/build/tsconfig.types.json'], {
    cwd: root,
  });
}
