import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { PACKAGE_ROOT } from '../../../../node/support/assets.ts';
import { codeBlocks, namedBlocks } from '../../../support/docs.ts';
import { run } from '../../../support/install.ts';
import { tempFolder } from '../../../support/node.ts';
import { linkPackages, writeFiles } from './support.ts';

const inPackage = (...names) => path.join(PACKAGE_ROOT, ...names);

test('the page of recipes shows every recipe as it is tested', () => {
  const published = (name) =>
    fs
      .readFileSync(inPackage('runtime/recipes', name), 'utf8')
      .replace(/'[./]+(?:primitives\/)?(frame|pallets|arithmetic)\/index\.ts'/g, "'loam-chain/$1'");
  const recipes = fs.readdirSync(inPackage('runtime/recipes')).map((name) => [name, published(name)]);
  expect(namedBlocks('recipes.md')).toEqual(Object.fromEntries(recipes));
});

test('the code of the references compiles against the published types, and runs', async () => {
  const cwd = writeFiles(linkPackages(tempFolder(), '@types', 'tsx'), {
    ...namedBlocks('recipes.md'),
    'storage-page.ts': codeBlocks('pallet-storage.md').join('\n'),
    'pallets-page.ts': codeBlocks('pallets.md').join('\n'),
    'all.ts':
      "import './runtime.ts'; import './storage-page.ts'; import './pallets-page.ts'; console.log('ran');",
    'package.json': '{"type": "module"}',
    'tsconfig.json': fs.readFileSync(inPackage('examples/template/tsconfig.json')),
  });
  const output = (...args) =>
    run(process.execPath, args, { cwd })
      .catch((error) => error)
      .then(({ stdout, stderr }) => stdout + stderr);
  expect(await output(inPackage('node_modules/typescript/bin/tsc'))).toBe('');
  expect(await output('--import', 'tsx', 'all.ts')).toBe('ran\n');
});
