import fs from 'node:fs';
import { distPath, PACKAGE_ROOT } from '../../node/assets.ts';
import { bundleNode } from './node-bundles.ts';

const dist = distPath('');
fs.rmSync(dist, { recursive: true, force: true });
await bundleNode(PACKAGE_ROOT, dist);
