import fs from 'node:fs';
import { bundleRuntime } from '../../cli/tools/runtime-builder/bundle.ts';
import { distPath, PACKAGE_ROOT } from '../../node/support/assets.ts';
import { bundleLibraries } from './libraries.ts';
import { bundleNode } from './node-script.ts';
import { prepareWarmStart } from './warm-start.ts';

const dist = distPath('');
fs.rmSync(dist, { recursive: true, force: true });
const [runtime] = await Promise.all([
  bundleRuntime({ root: PACKAGE_ROOT, entry: 'runtime/runtime.ts' }),
  bundleNode(PACKAGE_ROOT, dist),
  bundleLibraries(PACKAGE_ROOT, dist),
]);
// Written last, because its age tells whether the build is complete and fresh.
fs.writeFileSync(distPath('runtime.js'), runtime);
await prepareWarmStart().catch((error) => console.warn(`Built, but a dev chain will start slower. ${error}`));
