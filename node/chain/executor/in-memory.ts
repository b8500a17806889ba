import { applyChanges, MapState } from '../state/map-state.ts';
import { Overlay } from '../state/overlay.ts';
import { Executor } from './executor.ts';
import type { CallOptions } from './types.ts';

const executor = new Executor();

export const runtimeInMemory = (state: MapState) => executor.runtimeOf(state);

/** Runs the map's own `:code` over it. Keys are by `bytesKey`. Only a call that succeeds changes the map. */
export function callInMemory(
  storage: Map<string, Uint8Array>,
  name: string,
  input: Uint8Array,
  options?: CallOptions,
): Uint8Array {
  const state = new MapState(storage);
  const overlay = new Overlay(state);
  const output = runtimeInMemory(state).call(overlay, name, input, options);
  applyChanges(storage, overlay.changes());
  return output;
}
