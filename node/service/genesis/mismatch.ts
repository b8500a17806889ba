// Says how the flags of a refused start differ from what the stored chain began with.
import { isJsonObject, parseJson, stringifyJson } from '../../../chain-spec/json.ts';
import { applyOverrides, parseOverride } from '../../../chain-spec/overrides.ts';
import type { ChainSpec, Json } from '../../../chain-spec/types.ts';
import { builtInRuntime } from '../../support/assets.ts';
import { defaultGenesisConfig } from './genesis-builder.ts';
import { editFlags, newFlags, type Origin } from './origin.ts';

const SET = '--set ';
const MAX_SHOWN_LENGTH = 200;

function valueAt(json: Json | undefined, [step, ...rest]: readonly string[]): Json | undefined {
  if (step === undefined) return json;
  if (Array.isArray(json)) return valueAt(json[Number(step)], rest);
  return isJsonObject(json) && Object.hasOwn(json, step) ? valueAt(json[step], rest) : undefined;
}

function shown(value: Json): string {
  const text = stringifyJson(value);
  return text.length > MAX_SHOWN_LENGTH ? `${text.slice(0, MAX_SHOWN_LENGTH)}…` : text;
}

export function describeMismatch(
  { genesis }: ChainSpec,
  runtime: Uint8Array | undefined,
  asked: Origin,
  stored: Origin,
): string {
  const added = newFlags(asked, stored);
  const differs = (flag: string, began: string) =>
    `${flag} differs from what the chain began with (${began}). `;
  // A preset's name also reopens a chain from another spec, whose patch is not at hand.
  if (genesis.kind !== 'plain' || asked.plainGenesis !== stored.plainGenesis) {
    return differs(added.join(' '), editFlags(stored).join(' ') || 'no such flag');
  }
  const patch = applyOverrides(genesis.patch, stored.set.map(parseOverride));
  const defaults = parseJson(defaultGenesisConfig(runtime ?? genesis.code ?? builtInRuntime()));
  const sentences = added.map((flag) => {
    if (!flag.startsWith(SET)) return differs(flag, editFlags({ ...stored, set: [] })[0] ?? 'no such flag');
    const { steps, value } = parseOverride(flag.slice(SET.length));
    const began = valueAt(patch, steps) ?? valueAt(defaults, steps);
    if (began === undefined) return differs(flag, 'no such entry');
    return stringifyJson(began) === stringifyJson(value)
      ? ''
      : differs(flag, `${steps.join('.')}=${shown(began)}`);
  });
  return sentences.join('');
}
