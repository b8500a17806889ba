// Stack traces that point at a runtime's own source, through the source map inside its bundle.
import { SourceMap } from 'node:module';
import { BoundedCache } from '../../../support/bounded-cache.ts';

const MAP_MARK = '//# sourceMappingURL=data:application/json;base64,';
const SCRIPT_PREFIX = 'loam-runtime-';
const MAX_MAPPED_BUNDLES = 16;

/** By script name. A map is parsed when a trace first needs it. */
const sources = new BoundedCache<string, { text: string; map?: SourceMap | null }>(MAX_MAPPED_BUNDLES);
const runtimeErrors = new WeakSet<object>();
let runningCalls = 0;

/** Gives the script name under which to evaluate the bundle. */
export function registerBundle(id: string, text: string): string {
  const name = `${SCRIPT_PREFIX}${id}.js`;
  sources.set(name, { text });
  return name;
}

/** While `run` runs, traces show nothing of the node: not its frames, and so not its paths. */
export function insideRuntime<T>(run: () => T): T {
  runningCalls++;
  try {
    return run();
  } finally {
    runningCalls--;
  }
}

function parseMap(text: string): SourceMap | null {
  const start = text.lastIndexOf(MAP_MARK);
  if (start < 0) return null;
  const [encoded = ''] = text.slice(start + MAP_MARK.length).split('\n', 1);
  try {
    return new SourceMap(JSON.parse(Buffer.from(encoded, 'base64').toString()));
  } catch {
    return null;
  }
}

function runtimeFrame(script: string, site: NodeJS.CallSite): string {
  // The bundle begins on the second line of the script that wraps it.
  const line = (site.getLineNumber() ?? 2) - 1;
  const column = site.getColumnNumber() ?? 1;
  const source = sources.get(script);
  if (source && source.map === undefined) source.map = parseMap(source.text);
  const entry = source?.map?.findEntry(line - 1, column - 1);
  const place =
    entry && 'originalSource' in entry && typeof entry.originalSource === 'string'
      ? `${entry.originalSource}:${entry.originalLine + 1}:${entry.originalColumn + 1}`
      : `runtime.js:${line}:${column}`;
  const name = site.getFunctionName();
  return name && name !== 'eval' ? `${name} (${place})` : place;
}

/** Whether an error's stack, once it has been read, passes through a runtime. */
export function aroseInRuntime(error: unknown): boolean {
  return runtimeErrors.has(Object(error));
}

/** For `Error.prepareStackTrace`. */
export function formatStack(error: Error, sites: NodeJS.CallSite[]): string {
  let stack = Error.prototype.toString.call(error);
  for (const site of sites) {
    const script = site.getScriptNameOrSourceURL();
    if (script?.startsWith(SCRIPT_PREFIX)) {
      runtimeErrors.add(error);
      stack += `\n    at ${runtimeFrame(script, site)}`;
    } else if (runningCalls === 0) {
      stack += `\n    at ${site.toString()}`;
    }
  }
  return stack;
}
