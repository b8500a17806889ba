import fs from 'node:fs';
import { distPath, PACKAGE_ROOT } from '../../node/assets.ts';
import { bundleRuntime } from '../../node/authoring-kit/bundle.ts';
import { emitDeclarations } from './declarations.ts';
import { bundleNode } from './node-bundles.ts';

const dist = distPath('');
fs.rmSync(dist, { recursive: true, force: true });
await Promise.all([bundleNode(PACKAGE_ROOT, dist), emitDeclarations(PACKAGE_ROOT)]);

// Written last, because its age tells whether the build is complete and fresh.
fs.writeFileSync(
  distPath('runtime.js'),
  await bundleRuntime({ root: PACKAGE_ROOT, entry: 'runtime/runtime.ts' }),
);
