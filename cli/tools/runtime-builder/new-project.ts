// `loam new`: copies the template, and points it at this copy of Loam.
import fs from 'node:fs';
import path from 'node:path';
import { PACKAGE_ROOT } from '../../../node/support/assets.ts';
import manifest from '../../../package.json' with { type: 'json' };

const TEMPLATE = path.join(PACKAGE_ROOT, 'examples', 'template');

function packageJson(folder: string): string {
  const { tsx, typescript, '@types/node': nodeTypes } = manifest.devDependencies;
  const name = path
    .basename(folder)
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')
    .replace(/^-|-$/g, '');
  const project = {
    name: name === '' || name === manifest.name ? 'loam-runtime' : name,
    private: true,
    type: 'module',
    scripts: {
      start: 'loam --dev --runtime . --watch',
      build: 'loam build-runtime',
      check: 'tsc',
      test: 'tsc && tsx --test test/*.test.ts',
    },
    dependencies: { [manifest.name]: `file:${path.resolve(PACKAGE_ROOT)}` },
    devDependencies: { '@types/node': nodeTypes, tsx, typescript },
  };
  return `${JSON.stringify(project, undefined, 2)}\n`;
}

export function newProject(target: string): void {
  const folder = path.resolve(target);
  const found = fs.statSync(folder, { throwIfNoEntry: false });
  if (found && (!found.isDirectory() || fs.readdirSync(folder).some((name) => name !== '.git'))) {
    throw new Error(`${JSON.stringify(target)} is there already, and is not an empty folder`);
  }
  fs.cpSync(TEMPLATE, folder, { recursive: true });
  // npm would leave these two out of the package, or take them for its own.
  fs.writeFileSync(path.join(folder, 'package.json'), packageJson(folder));
  fs.writeFileSync(path.join(folder, '.gitignore'), 'node_modules\ndist\n');
}
