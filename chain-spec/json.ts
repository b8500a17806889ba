// JSON with exact integers of any size.
//
// The engine's parser rounds numbers, and lossless-json takes a hundred times as long over a runtime's hex.
// So each number is set aside and replaced by its index before the engine reads the text, and the library
// reads it only to say what is wrong with it.
import { parse, stringify } from 'lossless-json';
import { messageOf } from '../primitives/errors.ts';
import { ChainSpecError, type Json, type JsonObject } from './types.ts';

export const MAX_JSON_DEPTH = 64;
const MAX_DIGITS = 100;

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"?(\s*:)?|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/g;
const WHOLE = /^(-?\d+)(?:\.0+)?$/;
// One digit and a power of ten cannot be what is left of a longer number.
const ROUND = /^(-?\d)(?:\.0+)?[eE]\+?(\d{1,2})$/;

export function isJsonObject(value: Json | undefined): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function childPath(path: string, key: string | number): string {
  if (typeof key === 'number') return `${path}[${key}]`;
  if (!/^\w+$/.test(key)) return `${path}[${JSON.stringify(key.slice(0, 80))}]`;
  return path === '' ? key : `${path}.${key}`;
}

export function refuse(path: string, cause: string): never {
  throw new ChainSpecError(path === '' ? cause : `${path}: ${cause}`);
}

function exactInteger(text: string): number | bigint | undefined {
  const [, digits, exponent = '0'] = WHOLE.exec(text) ?? ROUND.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const value = BigInt(digits) * 10n ** BigInt(exponent);
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function readNumber(text: string, path: string, mayBeInexact: boolean): number | bigint {
  if (text.length > MAX_DIGITS) refuse(path, `a number has at most ${MAX_DIGITS} digits`);
  const integer = exactInteger(text);
  if (integer !== undefined) return integer;
  if (mayBeInexact && Number.isFinite(Number(text))) return Number(text);
  return refuse(path, `${text} is a fraction or may have been rounded; write out every digit of an integer`);
}

function lineAndColumn(text: string, position: number): string {
  const lines = text.slice(0, position).split('\n');
  return `line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}`;
}

function refuseIfBroken(text: string, path: string): void {
  try {
    parse(text);
  } catch (error) {
    if (error instanceof RangeError) refuse(path, `values are nested more than ${MAX_JSON_DEPTH} deep`);
    const cause = messageOf(error);
    refuse(path, `not JSON: ${cause.replace(/position (\d+)/, (_, at) => lineAndColumn(text, Number(at)))}`);
  }
}

/**
 * `root` is where the text sits in a larger document, for errors. A runtime has only integers, so any other
 * number is refused, except at the paths that `isFreeForm` names.
 */
export function parseJson(text: string, root = '', isFreeForm = (_path: string) => false): Json {
  const numbers: string[] = [];
  let unreadKeys = 0;
  const indexed = text.replace(STRING_OR_NUMBER, (token, colon) => {
    if (colon) unreadKeys++;
    return token[0] === '"' ? token : ` ${numbers.push(token) - 1} `;
  });

  function toJson(value: unknown, path: string, depth: number): Json {
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (depth > MAX_JSON_DEPTH) refuse(path, `values are nested more than ${MAX_JSON_DEPTH} deep`);
    if (typeof value === 'number') return readNumber(numbers[value] ?? '', path, isFreeForm(path));
    if (Array.isArray(value)) return value.map((item, i) => toJson(item, childPath(path, i), depth + 1));
    const fields: JsonObject = {};
    for (const [key, item] of Object.entries(value ?? {})) {
      if (key === '__proto__') refuse(childPath(path, key), 'this key is not allowed');
      unreadKeys--;
      fields[key] = typeof item === 'string' ? item : toJson(item, childPath(path, key), depth + 1);
    }
    return fields;
  }

  let parsed: unknown;
  try {
    parsed = JSON.parse(indexed);
  } catch {
    refuseIfBroken(text, root);
    refuse(root, 'not JSON');
  }
  const json = toJson(parsed, root, 0);
  // Of a key that appears twice the engine keeps the last, and says nothing.
  if (unreadKeys > 0) refuseIfBroken(text, root);
  return json;
}

export function stringifyJson(value: Json, indent?: number): string {
  return stringify(value, undefined, indent) ?? 'null';
}
