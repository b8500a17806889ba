// Reads Substrate's chain spec JSON: all that a Substrate node reads, whether or not Loam can run it. The node
// refuses what it cannot honour, and the runtime checks the genesis patch.
import { z } from 'zod';
import { bytesAt, bytesOf, isEmpty, mistypedKeys, objectAt, refuseMistypedKeys } from './fields.ts';
import { childPath, isJsonObject, parseJson, refuse } from './json.ts';
import { readGenesis } from './read-genesis.ts';
import type { ChainSpec, CodeSubstitute, Json, JsonObject } from './types.ts';

const FOLDER_NAME = /^(?![. ])[^\p{C}\p{Zl}\p{Zp}/\\:*?"<>|]{1,64}$/u;
const U32_MAX = 0xffff_ffff;

const anyJson = z.custom<Json>((value) => value !== undefined);
const jsonObject = z.custom<JsonObject>(
  (value) => typeof value === 'object' && !Array.isArray(value),
  'expected an object',
);
const u32 = z.int().min(0).max(U32_MAX);
const blockHash = z
  .string()
  .refine((text) => bytesOf(text)?.length === 32, 'expected a hash of 32 bytes in hex')
  .transform((text) => bytesAt(text, ''));
const listOf = <Item extends z.ZodType>(item: Item) =>
  z.preprocess((value) => (isEmpty(value) ? undefined : value), z.array(item).optional());

const infoSchema = z.object({
  name: z.string().max(128),
  id: z
    .string()
    .regex(
      FOLDER_NAME,
      'it names a folder, so use up to 64 characters, with no leading dot and none of /\\:*?"<>|',
    ),
  chainType: z
    .union([z.enum(['Development', 'Local', 'Live']), z.strictObject({ Custom: z.string() })], {
      error: 'expected "Development", "Local", "Live" or {"Custom": text}',
    })
    .default('Live'),
  bootNodes: z.array(
    z.string().regex(/^\/\S+\/(p2p|ipfs)\/\w+$/, 'expected a multiaddr that ends in /p2p/<peer id>'),
  ),
  telemetryEndpoints: anyJson.optional(),
  protocolId: z.string().max(128).nullish(),
  forkId: z
    .string()
    .regex(/^\P{C}{0,64}$/u, 'expected up to 64 printable characters')
    .nullish(),
  properties: jsonObject.nullish(),
  codeSubstitutes: anyJson.optional(),
  forkBlocks: listOf(z.tuple([u32, blockHash])),
  badBlocks: listOf(blockHash),
  lightSyncState: anyJson.optional(),
  relay_chain: z.string().nullish(),
  para_id: z.preprocess(
    (id) => (typeof id === 'string' && /^\d+$/.test(id) ? Number(id) : id),
    u32.nullish(),
  ),
});

const REQUIRED_KEYS = ['name', 'id', 'bootNodes', 'genesis'];
const ALIASES = { relay_chain: ['relayChain', 'RelayChain'], para_id: ['paraId', 'ParaId'] };

function withoutAliases(json: JsonObject): JsonObject {
  const usualName = (key: string) => Object.entries(ALIASES).find(([, names]) => names.includes(key))?.[0];
  return Object.fromEntries(Object.entries(json).map(([key, value]) => [usualName(key) ?? key, value]));
}

function readSubstitutes(json: Json | undefined): CodeSubstitute[] | undefined {
  if (isEmpty(json)) return undefined;
  return Object.entries(objectAt(json, 'codeSubstitutes')).map(([block, code]) => {
    const path = childPath('codeSubstitutes', block);
    if (!/^\d+$/.test(block) || Number(block) > U32_MAX) refuse(path, 'the key is not a block number');
    return { from: Number(block), code: bytesAt(code, path) };
  });
}

function refuseIssue(issue: z.core.$ZodIssue | undefined): never {
  const path = (issue?.path ?? []).reduce<string>(
    (parent, key) => childPath(parent, typeof key === 'number' ? key : String(key)),
    '',
  );
  refuse(
    path,
    issue?.message.replace(/^Invalid input: /, '').replace('received undefined', 'but it is missing') ?? '',
  );
}

/** Unknown keys beside `genesis` are ignored. `warn` hears of those that look like typing errors. */
export function parseChainSpec(text: string, warn?: (doubt: string) => void): ChainSpec {
  const parsed = parseJson(text, '', (path) => !/^genesis\b/.test(path));
  if (!isJsonObject(parsed)) refuse('', 'expected a JSON object');
  const json = withoutAliases(parsed);
  refuseMistypedKeys(json, '', REQUIRED_KEYS);
  const checked = infoSchema.safeParse(json);
  if (!checked.success) refuseIssue(checked.error.issues[0]);
  for (const [typed, meant] of mistypedKeys(json, Object.keys(infoSchema.shape)))
    warn?.(`${childPath('', typed)} is ignored; did you mean ${meant}?`);
  const spec = checked.data;
  return {
    name: spec.name,
    id: spec.id,
    chainType: spec.chainType,
    bootNodes: spec.bootNodes,
    telemetryEndpoints: spec.telemetryEndpoints ?? null,
    protocolId: spec.protocolId ?? undefined,
    forkId: spec.forkId ?? undefined,
    properties: spec.properties ?? {},
    codeSubstitutes: readSubstitutes(spec.codeSubstitutes),
    badBlocks: spec.badBlocks,
    forkBlocks: spec.forkBlocks,
    lightSyncState: spec.lightSyncState ?? undefined,
    relayChain: spec.relay_chain ?? undefined,
    paraId: spec.para_id ?? undefined,
    genesis: readGenesis(json.genesis),
  };
}
