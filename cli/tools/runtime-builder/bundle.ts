// Makes a runtime's source into the one script that is stored under `:code`. The same source gives the same
// bytes in any folder, and a source map inside lets stack traces point at the TypeScript.
import fs from 'node:fs';
import { isBuiltin, type SourceMapPayload } from 'node:module';
import path from 'node:path';
import * as esbuild from 'esbuild';
import { PACKAGE_ROOT } from '../../../node/support/assets.ts';
import { BUNDLE_VARIABLE, IMPORT_LOOKALIKE } from '../../../primitives/host.ts';
import { BuildError, type Problem } from './build-error.ts';
import { checkSource, type Warning } from './checks/index.ts';
import { WITH_PRELUDE } from './prelude.ts';
import { type SourceName, sourceName } from './source-names.ts';

export interface BundleOptions {
  /** The project's folder. */
  readonly root: string;
  /** From `root`. Its default export is the runtime. */
  readonly entry: string;
  readonly onWarnings?: (warnings: readonly Warning[]) => void;
}

const ENTRY_NAME = 'loam-runtime-entry';

function entryScript({ entry }: BundleOptions): string {
  return `import runtime from ${JSON.stringify(`./${entry}`)};
    if (typeof runtime?.extend !== 'function') throw new Error('The default export is not a runtime');
    export const hostVersion = runtime.hostVersion;
    export const load = (host, parameters) => runtime.load(host, parameters);
    export const withSpecVersion = (specVersion) => runtime.extend({ version: { specVersion } });`;
}

const imports: esbuild.Plugin = {
  name: 'runtime-imports',
  setup(build) {
    build.onResolve({ filter: /^[^./]/ }, async ({ path: specifier, kind, resolveDir, pluginData }) => {
      if (isBuiltin(specifier)) {
        return {
          errors: [{ text: `${specifier} is a Node module, and a runtime has no way out of its sandbox` }],
        };
      }
      if (pluginData || !/^loam-chain(\/|$)/.test(specifier)) return undefined;
      if (build.initialOptions.external) return { external: true };
      // A project whose packages are not installed yet gets the copy of Loam that builds it.
      const installed = await build.resolve(specifier, { kind, resolveDir, pluginData: true });
      return installed.errors.length === 0
        ? installed
        : build.resolve(specifier, { kind, resolveDir: PACKAGE_ROOT, pluginData: true });
    });
  },
};

function problemsOf(root: string, { entry }: BundleOptions, errors: readonly esbuild.Message[]): Problem[] {
  return errors.map(({ text, location }) => {
    if (!location) return { message: text };
    if (location.file !== ENTRY_NAME) {
      return {
        file: nameIn(root, location.file).name,
        line: location.line,
        message: text,
      };
    }
    return {
      file: entry,
      message: text.includes('"default"') ? 'the runtime must be its default export' : text,
    };
  });
}

function isBuildFailure(error: unknown): error is esbuild.BuildFailure {
  return error instanceof Error && 'errors' in error && Array.isArray(error.errors);
}

async function build(root: string, options: BundleOptions, variant: esbuild.BuildOptions) {
  try {
    const { outputFiles = [] } = await esbuild.build({
      absWorkingDir: root,
      stdin: { contents: entryScript(options), resolveDir: root, sourcefile: ENTRY_NAME },
      outfile: 'runtime.js',
      write: false,
      bundle: true,
      format: 'iife',
      globalName: BUNDLE_VARIABLE,
      platform: 'neutral',
      mainFields: ['module', 'main'],
      target: 'es2023',
      tsconfigRaw: {},
      sourcemap: 'external',
      sourcesContent: false,
      legalComments: 'eof',
      logLevel: 'silent',
      logOverride: {
        'unsupported-dynamic-import': 'error',
        'unsupported-require-call': 'error',
        'direct-eval': 'error',
      },
      plugins: [imports],
      ...variant,
    });
    const text = (extension: string) => outputFiles.find((file) => file.path.endsWith(extension))?.text ?? '';
    const map: SourceMapPayload = JSON.parse(text('.map'));
    return { script: text('.js'), map };
  } catch (error) {
    throw isBuildFailure(error) ? new BuildError(problemsOf(root, options, error.errors)) : error;
  }
}

function nameIn(root: string, source: string): SourceName {
  return sourceName(root, path.resolve(root, source));
}

function check(root: string, options: BundleOptions): Promise<Warning[]> {
  const everything: esbuild.BuildOptions = {
    treeShaking: false,
    tsconfigRaw: { compilerOptions: { importsNotUsedAsValues: 'preserve' } },
  };
  return checkSource(async (onlyUsed) => ({
    ...(await build(root, options, {
      format: 'esm',
      external: ['loam-chain'],
      ...(!onlyUsed && everything),
    })),
    nameOf: (source) => nameIn(root, source),
  }));
}

/** The sandbox refuses any text that looks like an import or an HTML comment, even inside a string. */
function withoutLookalikes(script: string): string {
  return script
    .replaceAll('-->', '--\\u003e')
    .replaceAll('<!--', '<!-\\u002d')
    .replace(IMPORT_LOOKALIKE, 'impor\\u0074');
}

/** Throws a `BuildError` for anything wrong with the source. */
export async function bundleRuntime(options: BundleOptions): Promise<Uint8Array> {
  const root = fs.realpathSync(options.root);
  const [real, warnings] = await Promise.all([
    // Names stay, for stack traces. Comments go, since esbuild writes paths in them.
    build(root, options, { ...WITH_PRELUDE, minifyWhitespace: true, minifySyntax: true, lineLimit: 1000 }),
    check(root, options),
  ]);
  options.onWarnings?.(warnings);

  const map = { ...real.map, sources: real.map.sources.map((source) => nameIn(root, source).name) };
  const encodedMap = Buffer.from(JSON.stringify(map)).toString('base64');
  const script = `${withoutLookalikes(real.script)}//# sourceMappingURL=data:application/json;base64,${encodedMap}\n`;
  return new TextEncoder().encode(script);
}
