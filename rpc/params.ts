// Checks that turn JSON arguments into typed values. Each failure names the argument by its path.
// They run on every request and load with the node, which is why they are not a schema library's.
import { Ss58Error, ss58Decode } from '../primitives/crypto/ss58.ts';
import { blake2_512 } from '../primitives/hash.ts';
import { invalidParam } from './errors.ts';

/** Any function of this shape is a check: throw `invalidParam(name, ...)` to refuse the value. */
export type Param<T> = ((value: unknown, name: string) => T) & {
  /** Never set. TypeScript cannot infer `params: { at: optional(hash) }` from a bare function type. */
  readonly gives?: T;
};
export type Shape = Record<string, Param<unknown>>;
export type Values<S extends Shape> = { [K in keyof S]: ReturnType<S[K]> };

const MAX_QUOTED_LENGTH = 80;
const MAX_ENTRY_POINT_LENGTH = 256;
const MAX_U32 = 0xffff_ffff;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A short, escaped form of a caller's value, safe to put in a message or a log line. */
export function quote(value: unknown): string {
  if (Array.isArray(value)) return 'an array';
  if (isRecord(value)) return 'an object';
  if (typeof value !== 'string') return String(value);
  return JSON.stringify(value.length > MAX_QUOTED_LENGTH ? `${value.slice(0, MAX_QUOTED_LENGTH)}...` : value);
}

export function refuse(name: string, expected: string, value: unknown): never {
  if (value === undefined) throw invalidParam(name, `is missing: it must be ${expected}`);
  throw invalidParam(name, `must be ${expected}, not ${quote(value)}`);
}

/** Any JSON value, for a method that does its own checking. */
export const json: Param<unknown> = (value) => value;

export const string: Param<string> = (value, name) =>
  typeof value === 'string' ? value : refuse(name, 'a string', value);

/** A string that is never echoed in an error. */
export const secret: Param<string> = (value, name) => {
  if (typeof value !== 'string') throw invalidParam(name, 'must be a string');
  return value;
};

export const boolean: Param<boolean> = (value, name) =>
  typeof value === 'boolean' ? value : refuse(name, 'true or false', value);

/** A JSON number, or a decimal or hex string. */
export function integer(min: number, max: number): Param<number> {
  return (value, name) => {
    const number = typeof value === 'string' && /^(0x[\da-f]+|-?\d+)$/i.test(value) ? Number(value) : value;
    if (typeof number === 'number' && Number.isInteger(number) && number >= min && number <= max)
      return number;
    return refuse(name, `a whole number from ${min} to ${max}`, value);
  };
}

export const u32 = integer(0, MAX_U32);

/** Substrate accepts hex with or without `0x`. */
function parseHex(value: unknown): Uint8Array | undefined {
  if (typeof value !== 'string') return undefined;
  const digits = value.startsWith('0x') ? value.slice(2) : value;
  // Buffer reads only the low byte of each character, and stops at the first that is not a digit.
  if (Buffer.byteLength(digits) !== digits.length) return undefined;
  const decoded = Buffer.from(digits, 'hex');
  // The copy leaves Buffer's shared pool, which a runtime must never see.
  return decoded.length * 2 === digits.length ? new Uint8Array(decoded) : undefined;
}

export const bytes: Param<Uint8Array> = (value, name) =>
  parseHex(value) ?? refuse(name, 'a hex string of whole bytes', value);

export const hash: Param<Uint8Array> = (value, name) => {
  const decoded = parseHex(value);
  return decoded?.length === 32 ? decoded : refuse(name, 'a 32-byte hash in hex', value);
};

/** An SS58 address of any network, or the account's 32 bytes in hex. */
export const account: Param<Uint8Array> = (value, name) => {
  const text = typeof value === 'string' ? value : '';
  let key: Uint8Array | undefined;
  try {
    key = text.startsWith('0x') ? parseHex(text) : ss58Decode(text, blake2_512).publicKey;
  } catch (error) {
    if (!(error instanceof Ss58Error)) throw error;
  }
  return key?.length === 32 ? key : refuse(name, 'an SS58 address or 32 bytes in hex', value);
};

export const entryPoint: Param<string> = (value, name) =>
  typeof value === 'string' && value.length <= MAX_ENTRY_POINT_LENGTH
    ? value
    : refuse(name, 'the name of a runtime function, such as Core_version', value);

export function oneOf<const T extends string>(...choices: T[]): Param<T> {
  return (value, name) =>
    choices.find((choice) => choice === value) ?? refuse(name, `one of ${choices.join(', ')}`, value);
}

/** Missing and null both give undefined. */
export function optional<T>(param: Param<T>): Param<T | undefined> {
  return (value, name) => (value === undefined || value === null ? undefined : param(value, name));
}

export function array<T>(item: Param<T>, maxLength = Number.POSITIVE_INFINITY): Param<T[]> {
  return (value, name) => {
    if (!Array.isArray(value)) return refuse(name, 'an array', value);
    if (value.length > maxLength) {
      throw invalidParam(name, `has ${value.length} items, over the limit of ${maxLength}`);
    }
    return value.map((element, index) => item(element, `${name}[${index}]`));
  };
}

/** An unknown field is refused, so that a misspelt option is not silently ignored. */
export function object<S extends Shape>(shape: S): Param<Values<S>>;
export function object(shape: Shape): Param<Record<string, unknown>> {
  const fields = Object.entries(shape);
  return (value, name) => {
    if (!isRecord(value)) return refuse(name, 'an object', value);
    const unknown = Object.keys(value).find((key) => !Object.hasOwn(shape, key));
    if (unknown !== undefined) {
      throw invalidParam(name, `has no field ${quote(unknown)}; it takes ${Object.keys(shape).join(', ')}`);
    }
    return Object.fromEntries(fields.map(([key, param]) => [key, param(value[key], `${name}.${key}`)]));
  };
}

/** Reads a request's `params`, given by position or by name. Extra ones are ignored, as in Substrate. */
export function argumentList<S extends Shape>(shape: S): (params: unknown) => Values<S>;
export function argumentList(shape: Shape): (params: unknown) => Record<string, unknown> {
  const fields = Object.entries(shape);
  return (params) => {
    const values: Record<string, unknown> = {};
    if (isRecord(params)) {
      for (const [name, param] of fields) values[name] = param(params[name], name);
      return values;
    }
    const list = params ?? [];
    if (!Array.isArray(list)) return refuse('params', 'an array or an object', params);
    let index = 0;
    for (const [name, param] of fields) values[name] = param(list[index++], name);
    return values;
  };
}
