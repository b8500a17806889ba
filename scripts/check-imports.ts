// Holds the source to the one-way layering in docs/architecture.md.
import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';

const MAY_IMPORT: Record<string, readonly string[]> = {
  primitives: [],
  runtime: ['primitives'],
  consensus: ['primitives'],
  'chain-spec': ['primitives'],
  rpc: ['primitives'],
  node: ['primitives', 'consensus', 'chain-spec', 'rpc', 'package.json'],
};
const WITHOUT_IO = ['runtime', 'consensus'];
const SPECIFIER = /^[^'"`\n]*?(?:\bfrom\s+|\bimport\s*\(?\s*|\brequire\s*\(\s*)'([^'\n]+)'/gm;

function violation(root: string, folder: string, file: string, specifier: string): string | undefined {
  if (isBuiltin(specifier)) return WITHOUT_IO.includes(folder) ? 'a Node module' : undefined;
  if (!specifier.startsWith('.')) return undefined;
  const [target = ''] = path.relative(root, path.resolve(path.dirname(file), specifier)).split(path.sep);
  return target === folder || MAY_IMPORT[folder]?.includes(target) ? undefined : `${target}/`;
}

const root = path.resolve(process.argv[2] ?? '.');
for (const folder of Object.keys(MAY_IMPORT)) {
  const base = path.join(root, folder);
  if (!fs.existsSync(base)) continue;
  for (const name of fs.readdirSync(base, { recursive: true, encoding: 'utf8' })) {
    if (!name.endsWith('.ts')) continue;
    const file = path.join(base, name);
    for (const [, specifier = ''] of fs.readFileSync(file, 'utf8').matchAll(SPECIFIER)) {
      const forbidden = violation(root, folder, file, specifier);
      if (forbidden === undefined) continue;
      console.error(`${path.relative(root, file)}: ${folder}/ may not import ${forbidden} ('${specifier}')`);
      process.exitCode = 1;
    }
  }
}
