import fs from 'node:fs';
import path from 'node:path';
import { PACKAGE_ROOT } from '../../../../node/support/assets.ts';
import { tempFolder } from '../../../support/node.ts';

export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
  return folder;
}

/** A project whose one pallet, `Mine`, has this code in its implementation. Each part has a line of its own. */
export function project(
  { top = '', body = '', version = 'specVersion: 101', storageVersion = 0 } = {},
  folder = tempFolder(),
) {
  return writeFiles(folder, {
    'pallets/mine.ts': `import { call, declarePallet, invariant, parameter, scale, stored } from 'loam-chain/frame';
      ${top}
      const { storage, log, implement } = declarePallet('Mine', { storageVersion: ${storageVersion}, constants: { size: parameter(scale.u32, 1) }, storage: { count: stored.value(scale.u32).orDefault() } });
      export const Mine = implement({
        ${body}
      });`,
    'runtime.ts': `import { loamRuntime } from 'loam-chain/pallets';
      import { Mine } from './pallets/mine.ts';
      export default loamRuntime.extend({ version: { ${version} }, add: [Mine.at(50)] });`,
  });
}

/** Lets a folder import this clone of Loam, and those of its packages that are named. */
export function linkPackages(folder, ...names) {
  fs.mkdirSync(path.join(folder, 'node_modules'));
  fs.symlinkSync(PACKAGE_ROOT, path.join(folder, 'node_modules', 'loam-chain'));
  for (const name of names)
    fs.symlinkSync(path.join(PACKAGE_ROOT, 'node_modules', name), path.join(folder, 'node_modules', name));
  return folder;
}
