// Reads Substrate's chain spec JSON. The runtime checks the genesis patch; this checks the rest.
import { z } from 'zod';
import { bytesKey, keyBytes, startsWith } from '../primitives/bytes.ts';
import { CODE_KEY } from '../primitives/code.ts';
import { fromHex, isHex } from '../primitives/hex.ts';
import { childPath, isJsonObject, parseJson, refuse } from './json.ts';
import type { ChainSpec, Json, JsonObject, PlainGenesis, RawGenesis } from './types.ts';

const CHILD_STORAGE = keyBytes(':child_storage:');

const anyJson = z.custom<Json>((value) => value !== undefined);
const jsonObject = anyJson.refine(isJsonObject, 'expected an object');
const hexBytes = z.string().refine(isHex, 'expected 0x and an even number of hex digits').transform(fromHex);
const mustBeEmpty = (cause: string) =>
  anyJson.refine(
    (value) => value === null || (typeof value === 'object' && !Object.keys(value).length),
    cause,
  );
const protocolName = z.string().regex(/^[\w.-]{1,64}$/, 'expected up to 64 letters, digits, "_", "-" or "."');

const specSchema = z.strictObject({
  name: z.string().min(1).max(128),
  id: z
    .string()
    .regex(/^\w[\w.-]{0,63}$/, 'it names a folder, so use up to 64 letters, digits, "_", "-" or "."'),
  chainType: z
    .union([z.enum(['Development', 'Local', 'Live']), z.strictObject({ Custom: z.string() })], {
      error: 'expected "Development", "Local", "Live" or {"Custom": text}',
    })
    .default('Live'),
  bootNodes: z.array(
    z.string().regex(/^\/\S+\/p2p\/\w+$/, 'expected a multiaddr that ends in /p2p/<peer id>'),
  ),
  telemetryEndpoints: anyJson.optional(),
  protocolId: protocolName.nullish(),
  forkId: protocolName.nullish(),
  properties: jsonObject.nullish(),
  codeSubstitutes: mustBeEmpty('code substitutes are not supported').optional(),
  forkBlocks: mustBeEmpty('fork blocks are not supported').optional(),
  badBlocks: mustBeEmpty('bad blocks are not supported').optional(),
  lightSyncState: anyJson.optional(),
  genesis: z.strictObject({
    runtimeGenesis: z
      .strictObject({
        code: hexBytes.optional(),
        patch: jsonObject.optional(),
        config: jsonObject.optional(),
      })
      .optional(),
    raw: z
      .strictObject({ top: jsonObject, childrenDefault: mustBeEmpty('Loam has no child tries').optional() })
      .optional(),
    stateRootHash: z
      .never('a state root is enough only for a light client; a node needs the state')
      .optional(),
  }),
});

function asObject(value: Json | undefined): JsonObject {
  return isJsonObject(value) ? value : {};
}

function rawGenesis(top: JsonObject): RawGenesis {
  const seen = new Set<string>();
  const entries = Object.entries(top).map(([hexKey, hexValue]): [Uint8Array, Uint8Array] => {
    const path = () => childPath('genesis.raw.top', hexKey);
    if (!isHex(hexKey)) refuse(path(), 'the key is not 0x and an even number of hex digits');
    if (!isHex(hexValue)) refuse(path(), 'the value is not 0x and an even number of hex digits');
    const key = fromHex(hexKey);
    if (startsWith(key, CHILD_STORAGE)) refuse(path(), 'Loam has no child tries');
    if (seen.size === seen.add(bytesKey(key)).size) refuse(path(), 'the key appears twice');
    return [key, fromHex(hexValue)];
  });
  if (!seen.has(bytesKey(CODE_KEY)))
    refuse('genesis.raw.top', 'there is no runtime under :code (0x3a636f6465)');
  return { kind: 'raw', top: entries };
}

function readGenesis({
  raw,
  runtimeGenesis,
}: z.output<typeof specSchema>['genesis']): RawGenesis | PlainGenesis {
  if (raw && !runtimeGenesis) return rawGenesis(asObject(raw.top));
  if (raw || !runtimeGenesis) return refuse('genesis', 'expected exactly one of runtimeGenesis and raw');
  const { code, patch, config } = runtimeGenesis;
  if (patch && config) refuse('genesis.runtimeGenesis', 'expected patch or config, not both');
  return { kind: 'plain', code, patch: asObject(patch ?? config) };
}

function refuseIssue(issue: z.core.$ZodIssue | undefined): never {
  const path = (issue?.path ?? []).reduce<string>(
    (parent, key) => childPath(parent, typeof key === 'number' ? key : String(key)),
    '',
  );
  if (issue?.code === 'unrecognized_keys') refuse(childPath(path, issue.keys[0] ?? ''), 'unknown key');
  refuse(
    path,
    issue?.message.replace(/^Invalid input: /, '').replace('received undefined', 'but it is missing') ?? '',
  );
}

export function parseChainSpec(text: string): ChainSpec {
  const checked = specSchema.safeParse(parseJson(text));
  if (!checked.success) refuseIssue(checked.error.issues[0]);
  const spec = checked.data;
  return {
    name: spec.name,
    id: spec.id,
    chainType: spec.chainType,
    bootNodes: spec.bootNodes,
    telemetryEndpoints: spec.telemetryEndpoints ?? null,
    protocolId: spec.protocolId ?? undefined,
    forkId: spec.forkId ?? undefined,
    properties: asObject(spec.properties),
    genesis: readGenesis(spec.genesis),
  };
}
