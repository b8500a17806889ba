import { compareBytes } from '../primitives/bytes.ts';
import { toHex } from '../primitives/hex.ts';
import { stringifyJson } from './json.ts';
import type { ChainSpec, Json, JsonObject, RawStorage } from './types.ts';

function byHexKey<T>(entries: readonly (readonly [Uint8Array, T])[], write: (value: T) => Json): JsonObject {
  const sorted = entries.toSorted(([a], [b]) => compareBytes(a, b));
  return Object.fromEntries(sorted.map(([key, value]) => [toHex(key), write(value)]));
}

const storageJson = (storage: RawStorage) => byHexKey(storage, toHex);

function genesisJson(genesis: ChainSpec['genesis']): JsonObject {
  if (genesis.kind === 'root') return { stateRootHash: toHex(genesis.stateRoot) };
  if (genesis.kind === 'raw') {
    const childrenDefault = byHexKey(genesis.childrenDefault ?? [], storageJson);
    return { raw: { top: storageJson(genesis.top), childrenDefault } };
  }
  const { patch, code, isWholeConfig } = genesis;
  return {
    runtimeGenesis: { [isWholeConfig ? 'config' : 'patch']: patch, ...(code && { code: toHex(code) }) },
  };
}

export function formatChainSpec(spec: ChainSpec): string {
  const { forkId, relayChain, paraId, forkBlocks, badBlocks, lightSyncState, codeSubstitutes = [] } = spec;
  const json: JsonObject = {
    name: spec.name,
    id: spec.id,
    chainType: spec.chainType,
    bootNodes: [...spec.bootNodes],
    telemetryEndpoints: spec.telemetryEndpoints,
    protocolId: spec.protocolId ?? null,
    ...(forkId !== undefined && { forkId }),
    properties: spec.properties,
    ...(relayChain !== undefined && { relay_chain: relayChain }),
    ...(paraId !== undefined && { para_id: paraId }),
    ...(forkBlocks && { forkBlocks: forkBlocks.map(([number, hash]) => [number, toHex(hash)]) }),
    ...(badBlocks && { badBlocks: badBlocks.map(toHex) }),
    ...(lightSyncState !== undefined && { lightSyncState }),
    codeSubstitutes: Object.fromEntries(codeSubstitutes.map(({ from, code }) => [from, toHex(code)])),
    genesis: genesisJson(spec.genesis),
  };
  return `${stringifyJson(json, 2)}\n`;
}
