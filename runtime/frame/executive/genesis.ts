// Builds the first state from a genesis config. Whatever the config leaves out takes its default.
import { CODE_KEY, joinCode, splitCode } from '../../../primitives/code.ts';
import { context } from '../context.ts';
import { atGenesisPath } from '../genesis.ts';
import { fromJson } from '../json/from-json.ts';
import {
  ConfigError,
  fieldAt,
  type JsonObject,
  objectAt,
  parseJson,
  refuseUnknownKeys,
} from '../json/json.ts';
import { toJson } from '../json/to-json.ts';
import { mapValues } from '../names.ts';
import type { Mount } from '../pallet.ts';
import { keepFixedParameters, Parameters, parametersOf } from '../parameters.ts';
import { storeVersion } from './upgrade.ts';

export function checkParameters(): void {
  for (const { pallet } of context().runtime.pallets) {
    atGenesisPath(pallet.configKey, () => pallet.checkParameters?.());
  }
}

/** Refuses a key that is no pallet's, or that is not among `keysOf` its pallet. */
function checkKeys(config: JsonObject, keysOf: (mount: Mount) => string[]): void {
  const { pallets } = context().runtime;
  refuseUnknownKeys(
    config,
    '',
    pallets.map(({ pallet }) => pallet.configKey),
  );
  for (const mount of pallets)
    refuseUnknownKeys(sectionOf(config, mount), mount.pallet.configKey, keysOf(mount));
}

function sectionOf(config: JsonObject, { pallet }: Mount): JsonObject {
  return objectAt(fieldAt(config, pallet.configKey) ?? {}, pallet.configKey);
}

const fieldsOf = ({ pallet }: Mount) => pallet.genesis?.fields() ?? {};

function buildPallet(mount: Mount, section: JsonObject): void {
  const config = mapValues(fieldsOf(mount), (field, key) => {
    const given = fieldAt(section, key);
    const value = given === undefined ? field.initial() : fromJson(field.codec, given, key);
    field.store?.(value);
    return value;
  });
  mount.pallet.genesis?.build?.(config);
}

/** Throws a `ConfigError`. The bundle under `:code` gets the chain's parameters as its trailer. */
export function buildGenesis(json: string): void {
  const running = context();
  const config = objectAt(parseJson(json), '');
  checkKeys(config, (mount) => [
    ...parametersOf(mount).map(({ key }) => key),
    ...Object.keys(fieldsOf(mount)),
  ]);
  running.parameters = Parameters.read(config);
  checkParameters();
  const code = running.host.storageGet(CODE_KEY);
  if (code)
    running.host.storageSet(CODE_KEY, joinCode(splitCode(code).bundle, running.parameters.toTrailer()));
  for (const mount of running.runtime.pallets) {
    storeVersion(mount.pallet);
    atGenesisPath(mount.pallet.configKey, () => buildPallet(mount, sectionOf(config, mount)));
  }
}

/** It has a key for every pallet. */
export function defaultGenesis(): string {
  const defaults = Parameters.read({});
  const sections = context().runtime.pallets.map((mount) => {
    const parameters = parametersOf(mount).map(({ key, constant }) => [
      key,
      toJson(constant.codec, defaults.valueOf(constant)),
    ]);
    const fields = mapValues(fieldsOf(mount), (field) => toJson(field.codec, field.initial()));
    return [mount.pallet.configKey, { ...Object.fromEntries(parameters), ...fields }];
  });
  return JSON.stringify(Object.fromEntries(sections));
}

/** Gives the trailer for an upgrade to this runtime, or throws a `ConfigError`. */
export function changeParameters(presentJson: string, changesJson: string): string {
  const running = context();
  const present = objectAt(parseJson(presentJson), '');
  const changes = objectAt(parseJson(changesJson), '');
  checkKeys(changes, (mount) => parametersOf(mount).map(({ key }) => key));
  const sections = running.runtime.pallets.map((mount) => [
    mount.pallet.configKey,
    { ...sectionOf(present, mount), ...sectionOf(changes, mount) },
  ]);
  running.parameters = Parameters.read(Object.fromEntries(sections));
  const kept = keepFixedParameters(presentJson);
  if ('changed' in kept) throw new ConfigError(kept.changed, `genesis set it for good, to ${kept.given}`);
  checkParameters();
  return running.parameters.toTrailer();
}
