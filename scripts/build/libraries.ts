// The entry points in package.json's `exports`, and their types.
import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import * as esbuild from 'esbuild';

export async function bundleLibraries(root: string, outdir: string): Promise<void> {
  const shared = {
    absWorkingDir: root,
    outdir,
    bundle: true,
    format: 'esm',
    target: 'node20',
    packages: 'external',
  } as const;
  const compiler = path.join(root, 'node_modules', 'typescript', 'bin', 'tsc');
  await Promise.all([
    esbuild.build({ ...shared, platform: 'node', entryPoints: { testing: './cli/tools/testing/index.ts' } }),
    esbuild.build({
      ...shared,
      platform: 'neutral',
      entryPoints: {
        arithmetic: './primitives/arithmetic/index.ts',
        frame: './runtime/frame/index.ts',
        'frame-testing': './runtime/frame/testing/index.ts',
        pallets: './runtime/pallets/index.ts',
      },
      splitting: true,
      chunkNames: 'kit-[hash]',
      sourcemap: true,
    }),
    promisify(execFile)(process.execPath, [compiler, '-p', 'scripts/build/tsconfig.types.json'], {
      cwd: root,
    }),
  ]);
}
