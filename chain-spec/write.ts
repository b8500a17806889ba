import { compareBytes } from '../primitives/bytes.ts';
import { toHex } from '../primitives/hex.ts';
import { stringifyJson } from './json.ts';
import type { ChainSpec, JsonObject } from './types.ts';

function genesisJson(genesis: ChainSpec['genesis']): JsonObject {
  if (genesis.kind === 'plain') {
    return { runtimeGenesis: { patch: genesis.patch, ...(genesis.code && { code: toHex(genesis.code) }) } };
  }
  const entries = genesis.top.toSorted(([a], [b]) => compareBytes(a, b));
  const top = Object.fromEntries(entries.map(([key, value]) => [toHex(key), toHex(value)]));
  return { raw: { top, childrenDefault: {} } };
}

export function formatChainSpec(spec: ChainSpec): string {
  const json = {
    name: spec.name,
    id: spec.id,
    chainType: spec.chainType,
    bootNodes: [...spec.bootNodes],
    telemetryEndpoints: spec.telemetryEndpoints,
    protocolId: spec.protocolId ?? null,
    ...(spec.forkId !== undefined && { forkId: spec.forkId }),
    properties: spec.properties,
    codeSubstitutes: {},
    genesis: genesisJson(spec.genesis),
  };
  return `${stringifyJson(json, 2)}\n`;
}
