// Holds the source to the one-way layering in docs/architecture.md.
import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';

const BELOW_THE_NODE = ['primitives', 'consensus', 'chain-spec', 'rpc', 'package.json'];
/** Lowest first. Each floor may import those under it. */
const FLOORS = ['node/support', 'node/chain', 'node/network', 'node/service', 'cli/tools', 'cli'];

const MAY_IMPORT: Record<string, readonly string[]> = {
  primitives: [],
  runtime: ['primitives'],
  consensus: ['primitives'],
  'chain-spec': ['primitives'],
  rpc: ['primitives'],
  ...Object.fromEntries(
    FLOORS.map((floor, level) => [floor, [...BELOW_THE_NODE, ...FLOORS.slice(0, level)]]),
  ),
};
const WITHOUT_IO = ['runtime', 'consensus'];
const SPECIFIER = /^[^'"`\n]*?(?:\bfrom\s+|\bimport\s*\(?\s*|\brequire\s*\(\s*)'([^'\n]+)'/gm;

const root = path.resolve(process.argv[2] ?? '.');

/** The layer that holds a file, or else the first step of its path. */
function layerOf(file: string): string {
  const [top = '', below] = path.relative(root, file).split(path.sep);
  return `${top}/${below}` in MAY_IMPORT ? `${top}/${below}` : top;
}

function violation(file: string, specifier: string): string | undefined {
  const layer = layerOf(file);
  if (isBuiltin(specifier)) return WITHOUT_IO.includes(layer) ? 'a Node module' : undefined;
  if (!specifier.startsWith('.')) return undefined;
  const target = layerOf(path.resolve(path.dirname(file), specifier));
  return target === layer || MAY_IMPORT[layer]?.includes(target) ? undefined : `${target}/`;
}

function faultsOf(file: string): string[] {
  const layer = layerOf(file);
  if (!(layer in MAY_IMPORT)) return [`it is on none of the floors of ${layer}/`];
  return [...fs.readFileSync(file, 'utf8').matchAll(SPECIFIER)].flatMap(([, specifier = '']) => {
    const forbidden = violation(file, specifier);
    return forbidden ? [`${layer}/ may not import ${forbidden} ('${specifier}')`] : [];
  });
}

for (const top of new Set(Object.keys(MAY_IMPORT).map((layer) => layer.replace(/\/.*/, '')))) {
  const base = path.join(root, top);
  if (!fs.existsSync(base)) continue;
  const names = fs.readdirSync(base, { recursive: true, encoding: 'utf8' });
  for (const name of names.filter((found) => found.endsWith('.ts')).sort()) {
    for (const fault of faultsOf(path.join(base, name))) {
      console.error(`${path.join(top, name)}: ${fault}`);
      process.exitCode = 1;
    }
  }
}
