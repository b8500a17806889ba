// Fresh instances of a project's runtime. A test's own imports cannot be made to run again, so the project is
// bundled once, around the kit that the test uses, and the bundle is evaluated for each instance.
import * as arithmetic from '../../../primitives/arithmetic/index.ts';
import { loadPackage } from '../../../primitives/crypto/load.ts';
import { toHex } from '../../../primitives/hex.ts';
import * as pallets from '../../pallets/index.ts';
import * as frame from '../index.ts';
import { Runtime } from '../runtime.ts';

const ENTRIES = ['runtime.ts', 'src/runtime.ts'];
const KIT: Readonly<Record<string, object>> = {
  'loam-chain/arithmetic': arithmetic,
  'loam-chain/frame': frame,
  'loam-chain/pallets': pallets,
};
const MAX_DEPTH = 4;

export interface Instance {
  readonly runtime: Runtime;
  /** What each variable at the top of a file holds now, as text, by its name and file. */
  variables(): Map<string, string>;
}

export interface Project {
  fresh(): Instance;
  /** One instance for all the tests of a process. */
  readonly warm: Instance;
}

/** The kit's own objects hold caches, so only plain data and the project's classes are opened. */
function contents(value: unknown, isOwn: (type: unknown) => boolean, depth = 0): string {
  if (Object(value) !== value) return typeof value === 'string' ? JSON.stringify(value) : String(value);
  if (value instanceof Uint8Array) return toHex(value);
  if (depth === MAX_DEPTH) return '...';
  const inner = (item: unknown) => contents(item, isOwn, depth + 1);
  if (Array.isArray(value) || value instanceof Set || value instanceof Map)
    return `[${Array.from(value, inner).join(', ')}]`;
  const type: unknown = Object.getPrototypeOf(value)?.constructor;
  if (type !== undefined && type !== Object && type !== Function && !isOwn(type)) return '...';
  const fields = Object.entries(Object.getOwnPropertyDescriptors(value)).filter(
    ([, { enumerable }]) => enumerable,
  );
  return `{ ${fields.map(([key, field]) => `${key}: ${inner(field.value)}`).join(', ')} }`;
}

/** esbuild starts each file with its path in a comment, and each variable with a line of its own. */
function variablesIn(script: string): [name: string, file: string][] {
  let file: string | undefined;
  return [...script.matchAll(/^(?:\/\/ (.+)|(?:var|let|const) ([\w$]+))/gm)].flatMap(([, path, name]) => {
    file = path ?? file;
    return name && file && !file.includes('node_modules/') ? [[name, file]] : [];
  });
}

function build(folder: string, entry: string): Project {
  const esbuild: typeof import('esbuild') = loadPackage('esbuild');
  const { outputFiles } = esbuild.buildSync({
    absWorkingDir: folder,
    entryPoints: [entry],
    write: false,
    bundle: true,
    format: 'cjs',
    platform: 'neutral',
    mainFields: ['module', 'main'],
    target: 'es2023',
    external: ['loam-chain'],
    tsconfigRaw: {},
    logLevel: 'silent',
  });
  const script = outputFiles[0]?.text ?? '';
  const declared = variablesIn(script);
  const evaluate = new Function(
    'require',
    'module',
    `'use strict';${script}\nreturn () => [${declared.map(([name]) => name)}]`,
  );
  function fresh(): Instance {
    const module: { exports?: { default?: unknown } } = {};
    const read: () => unknown[] = evaluate((name: string) => KIT[name], module);
    const runtime = module.exports?.default;
    if (!(runtime instanceof Runtime)) throw new Error(`The default export of ${entry} is not a runtime`);
    function variables(): Map<string, string> {
      const values = read();
      const isOwn = (type: unknown) => values.includes(type);
      return new Map(declared.map(([name, file], i) => [`${name} in ${file}`, contents(values[i], isOwn)]));
    }
    return { runtime, variables };
  }
  return { fresh, warm: fresh() };
}

function entryIn(folder: string): string {
  for (const name of ENTRIES) {
    try {
      return loadPackage.resolve(`${folder}/${name}`);
    } catch {}
  }
  throw new Error(`${JSON.stringify(folder)} is not the absolute path of a folder with a runtime.ts`);
}

const projects = new Map<string, Project | { failure: unknown }>();

/** Without a folder, the current one, if it holds a runtime that loads: a pallet may be tested before that. */
export function projectIn(given: string | undefined): Project | undefined {
  const folder = given ?? process.cwd();
  let project = projects.get(folder);
  try {
    project ??= build(folder, entryIn(folder));
  } catch (failure) {
    project = { failure };
  }
  projects.set(folder, project);
  if (!('failure' in project)) return project;
  if (given === undefined) return undefined;
  throw project.failure;
}
