import fs from 'node:fs';
import { distPath, PACKAGE_ROOT } from '../../node/assets.ts';
import { emitDeclarations } from './declarations.ts';
import { bundleNode } from './node-bundles.ts';

const dist = distPath('');
fs.rmSync(dist, { recursive: true, force: true });
await Promise.all([bundleNode(PACKAGE_ROOT, dist), emitDeclarations(PACKAGE_ROOT)]);
