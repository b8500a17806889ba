// JSON with exact integers of any size.
import { LosslessNumber, parse, stringify } from 'lossless-json';
import { messageOf } from '../primitives/errors.ts';
import { ChainSpecError, type Json, type JsonObject } from './types.ts';

export const MAX_JSON_DEPTH = 64;
const MAX_DIGITS = 100;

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

function readNumber(text: string, path: string): number | bigint {
  if (text.length > MAX_DIGITS) refuse(path, `a number has at most ${MAX_DIGITS} digits`);
  const integer = exactInteger(text);
  if (integer !== undefined) return integer;
  // Wallets' properties are free-form; everything else ends up in a runtime that has only integers.
  if (/^properties\b/.test(path) && Number.isFinite(Number(text))) return Number(text);
  return refuse(path, `${text} is a fraction or may have been rounded; write out every digit of an integer`);
}

function toJson(value: unknown, path: string, depth: number): Json {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (depth > MAX_JSON_DEPTH) refuse(path, `values are nested more than ${MAX_JSON_DEPTH} deep`);
  if (Array.isArray(value)) return value.map((item, i) => toJson(item, childPath(path, i), depth + 1));
  if (value instanceof LosslessNumber) return readNumber(value.value, path);
  const fields = Object.entries(value ?? {});
  if (fields.some(([key]) => key === '__proto__'))
    refuse(childPath(path, '__proto__'), 'this key is not allowed');
  return Object.fromEntries(
    fields.map(([key, item]) => [key, toJson(item, childPath(path, key), depth + 1)]),
  );
}

function lineAndColumn(text: string, position: number): string {
  const lines = text.slice(0, position).split('\n');
  return `line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}`;
}

/** `path` is where the text sits in a larger document, for errors. */
export function parseJson(text: string, path = ''): Json {
  let parsed: unknown;
  try {
    parsed = parse(text);
  } catch (error) {
    if (error instanceof RangeError) refuse(path, `values are nested more than ${MAX_JSON_DEPTH} deep`);
    const cause = messageOf(error);
    refuse(path, `not JSON: ${cause.replace(/position (\d+)/, (_, at) => lineAndColumn(text, Number(at)))}`);
  }
  return toJson(parsed, path, 0);
}

export function stringifyJson(value: Json, indent?: number): string {
  return stringify(value, undefined, indent) ?? 'null';
}
