// The JSON of genesis configs and parameters. An integer too long for a `number` is kept as its digits.

export type Json = null | boolean | number | string | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };

/** A genesis config or a parameter is wrong. The message starts with the JSON path. */
export class ConfigError extends Error {
  readonly path: string;
  readonly reason: string;

  constructor(path: string, reason: string) {
    super(path === '' ? reason : `${path}: ${reason}`);
    this.path = path;
    this.reason = reason;
  }
}

const STRING_OR_LONG_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]{15,}/g;
const LONGEST_QUOTE = 80;

export function parseJson(text: string): Json {
  try {
    return JSON.parse(
      text.replace(STRING_OR_LONG_NUMBER, (token) => (token[0] === '"' ? token : `"${token}"`)),
    );
  } catch (error) {
    // The engine's own message differs between its versions.
    if (error instanceof SyntaxError) throw new ConfigError('', 'the text is not JSON');
    throw error;
  }
}

export function childPath(path: string, key: string | number): string {
  if (typeof key === 'number') return `${path}[${key}]`;
  if (!/^\w{1,80}$/.test(key)) return `${path}[${describe(key)}]`;
  return path === '' ? key : `${path}.${key}`;
}

export function describe(json: Json): string {
  if (Array.isArray(json)) return `a list of ${json.length}`;
  if (isObject(json)) return 'an object';
  const isLong = typeof json === 'string' && json.length > LONGEST_QUOTE;
  return JSON.stringify(isLong ? `${json.slice(0, LONGEST_QUOTE)}…` : json);
}

export function refuseType(path: string, expected: string, found: Json): never {
  throw new ConfigError(path, `expected ${expected}, not ${describe(found)}`);
}

export function isObject(json: Json): json is JsonObject {
  return typeof json === 'object' && json !== null && !Array.isArray(json);
}

export function objectAt(json: Json, path: string): JsonObject {
  return isObject(json) ? json : refuseType(path, 'an object', json);
}

export function fieldAt(object: JsonObject, key: string): Json | undefined {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

export function refuseUnknownKeys(
  object: JsonObject,
  path: string,
  known: readonly string[],
  alsoAccepted: readonly string[] = [],
): void {
  const unknown = Object.keys(object).find((key) => !known.includes(key) && !alsoAccepted.includes(key));
  if (unknown === undefined) return;
  const choice = known.length > 0 ? `the keys here are ${known.join(', ')}` : 'nothing can be set here';
  throw new ConfigError(childPath(path, unknown), `unknown key; ${choice}`);
}
