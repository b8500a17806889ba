// Reads the `genesis` of a chain spec. An unknown key here may mean another chain, so it is refused.
import { bytesKey } from '../primitives/bytes.ts';
import { bytesAt, bytesOf, isEmpty, objectAt, refuseMistypedKeys, refuseUnknownKeys } from './fields.ts';
import { childPath, isJsonObject, refuse } from './json.ts';
import type { ChainSpec, Json, PlainGenesis, RawGenesis, RootGenesis } from './types.ts';

type Reader<T> = (json: Json | undefined, path: string) => T;

function byHexKey<T>(json: Json | undefined, path: string, read: (value: Json, path: () => string) => T) {
  const seen = new Set<string>();
  return Object.entries(objectAt(json, path)).map(([text, value]): [Uint8Array, T] => {
    const at = () => childPath(path, text);
    const key = bytesOf(text) ?? refuse(at(), 'the key is not 0x and hex digits');
    if (seen.size === seen.add(bytesKey(key)).size) refuse(at(), 'the key appears twice');
    return [key, read(value, at)];
  });
}

const storageAt = (json: Json | undefined, path: string) =>
  byHexKey(json, path, (value, at) => bytesOf(value) ?? refuse(at(), 'the value is not 0x and hex digits'));

const readRaw: Reader<RawGenesis> = (json, path) => {
  // The oldest specs, Kusama's among them, give the two parts as a list.
  const isPair = Array.isArray(json) && json.length === 2;
  const raw = isPair ? { top: json[0] ?? null, childrenDefault: json[1] ?? null } : objectAt(json, path);
  refuseUnknownKeys(raw, path, ['top', 'childrenDefault']);
  const childrenDefault = isEmpty(raw.childrenDefault)
    ? undefined
    : byHexKey(raw.childrenDefault, `${path}.childrenDefault`, (child, at) => storageAt(child, at()));
  return { kind: 'raw', top: storageAt(raw.top, `${path}.top`), childrenDefault };
};

const readPlain: Reader<PlainGenesis> = (json, path) => {
  const fields = objectAt(json, path);
  const { code, patch, config } = fields;
  if (patch !== undefined && config !== undefined) refuse(path, 'expected patch or config, not both');
  // Substrate passes over further keys here, once it has found one of the two.
  const check = (patch ?? config) === undefined ? refuseUnknownKeys : refuseMistypedKeys;
  check(fields, path, ['code', 'patch', 'config']);
  const isWholeConfig = config === undefined ? undefined : true;
  return {
    kind: 'plain',
    code: code === undefined ? undefined : bytesAt(code, `${path}.code`),
    patch: objectAt(patch ?? config ?? {}, `${path}.${isWholeConfig ? 'config' : 'patch'}`),
    isWholeConfig,
  };
};

/** The plain form of before 2024: a whole config, with the code among the keys of `system`. */
const readOldPlain: Reader<PlainGenesis> = (json, path) => {
  const outer = objectAt(json, path);
  const config = isJsonObject(outer.runtime_genesis_config) ? outer.runtime_genesis_config : outer;
  if (config.system === undefined)
    return { kind: 'plain', code: undefined, patch: config, isWholeConfig: true };
  const { code, ...system } = objectAt(config.system, `${path}.system`);
  return {
    kind: 'plain',
    code: code === undefined ? undefined : bytesAt(code, `${path}.system.code`),
    patch: { ...config, system },
    isWholeConfig: true,
  };
};

const readRoot: Reader<RootGenesis> = (json, path) => ({ kind: 'root', stateRoot: bytesAt(json, path) });

const FORMS: Readonly<Record<string, Reader<ChainSpec['genesis']>>> = {
  runtimeGenesis: readPlain,
  raw: readRaw,
  runtime: readOldPlain,
  stateRootHash: readRoot,
};

export function readGenesis(json: Json | undefined): ChainSpec['genesis'] {
  const genesis = objectAt(json, 'genesis');
  refuseUnknownKeys(genesis, 'genesis', Object.keys(FORMS));
  const [form = '', ...others] = Object.keys(genesis);
  const read = others.length === 0 ? FORMS[form] : undefined;
  if (!read) refuse('genesis', `expected exactly one of ${Object.keys(FORMS).join(', ')}`);
  return read(genesis[form], `genesis.${form}`);
}
