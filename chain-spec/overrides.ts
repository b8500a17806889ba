// `--set path=json`: one edit of a genesis patch.
import { childPath, isJsonObject, MAX_JSON_DEPTH, parseJson, refuse } from './json.ts';
import type { Json, JsonObject } from './types.ts';

export interface Override {
  readonly steps: readonly string[];
  readonly value: Json;
}

const PATH = /^[A-Za-z]\w*(\.\w+|\[\d+\])*$/;
/** Shells eat quotes, so text that cannot be mistaken for JSON needs none. */
const BARE_TEXT = /^(?!true$|false$|null$)(?:[A-Za-z/][\w/-]*|0x[0-9a-fA-F]*|\d+[A-Za-z]\w{40,})$/;

export function parseOverride(text: string): Override {
  const equals = text.indexOf('=');
  const path = text.slice(0, Math.max(equals, 0));
  const steps = path.split(/[.[\]]+/).filter(Boolean);
  if (!PATH.test(path) || steps.length > MAX_JSON_DEPTH || steps.includes('__proto__')) {
    refuse(`--set ${JSON.stringify(text)}`, 'expected path=json, such as staking.validatorCount=2');
  }
  const value = text.slice(equals + 1);
  return { steps, value: BARE_TEXT.test(value) ? value : parseJson(value, path) };
}

function withValue(parent: Json | undefined, path: string, steps: readonly string[], value: Json): Json {
  const [step, ...rest] = steps;
  if (step === undefined) return value;
  if (Array.isArray(parent)) {
    const index = /^\d+$/.test(step) ? Number(step) : Number.POSITIVE_INFINITY;
    if (index > parent.length) refuse(path, `a list of ${parent.length} has no item ${step}`);
    return parent.toSpliced(index, 1, withValue(parent[index], childPath(path, index), rest, value));
  }
  const fields = parent ?? {};
  if (!isJsonObject(fields)) return refuse(path, `it is a ${typeof parent}, which has no field ${step}`);
  const old = Object.hasOwn(fields, step) ? fields[step] : undefined;
  return { ...fields, [step]: withValue(old, childPath(path, step), rest, value) };
}

/** The value replaces what was at its path. One past the end of a list adds an item. */
export function applyOverrides(patch: JsonObject, overrides: readonly Override[]): JsonObject {
  return overrides.reduce((current, { steps, value }) => {
    const next = withValue(current, '', steps, value);
    return isJsonObject(next) ? next : current;
  }, patch);
}
