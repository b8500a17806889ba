// What an installed copy and the Docker image need, beyond what the other tests see in a clone.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { distPath, PACKAGE_ROOT } from '../../node/support/assets.ts';
import manifest from '../../package.json' with { type: 'json' };

const read = (file) => fs.readFileSync(path.join(PACKAGE_ROOT, file), 'utf8');

test('every dependency has one exact version', () => {
  expect(
    Object.entries(manifest.dependencies).filter(([, version]) => !/^\d+\.\d+\.\d+$/.test(version)),
  ).toEqual([]);
});

test('the built command loads only packages that it pins, since all others float where it is installed', () => {
  const script = fs.readFileSync(distPath('node.script.js'), 'latin1');
  const specifiers = script.matchAll(
    /(?:LOAM_IMPORT|require|require\.resolve)\("((?:@[\w-]+\/)?[\w-]+)[/"]/g,
  );
  const loaded = new Set(Array.from(specifiers, ([, name]) => name));
  expect([...loaded]).toEqual(expect.arrayContaining(['classic-level', 'libp2p']));
  const optionalForWs = ['bufferutil', 'utf-8-validate'];
  const floating = [...loaded].filter(
    (name) =>
      !(name in manifest.dependencies) && !process.getBuiltinModule(name) && !optionalForWs.includes(name),
  );
  expect(floating).toEqual([]);
});

test('the Docker image holds all that the package does', () => {
  const [dockerfile, context] = [read('Dockerfile'), read('.dockerignore').split('\n')];
  for (const entry of manifest.files) {
    expect(dockerfile).toContain(`COPY --from=build /source/${entry} `);
    if (entry !== 'dist') expect(context).toContain(`!${entry.split('/')[0]}`);
  }
});
