// The controls whose working depends on the runtime. Each family of chains has its own.
import type { DevOrigin, StorageEdits } from '../../../primitives/dev-controls.ts';
import { advance, type Distance, type Position } from './advance.ts';
import type { Awaitable, ControlContext } from './control.ts';
import { dispatch, offend, setOffline, setStorage } from './edits.ts';
import { palletEras } from './pallet-eras.ts';

/** A control that the runtime cannot support throws a `controlError` that says why. */
export interface Steering {
  /** Seals up to the first block of a later era or session. */
  advance(context: ControlContext, distance: Distance): Promise<Position>;
  setStorage(context: ControlContext, edits: StorageEdits): Awaitable<unknown>;
  /** Gives the name of the error, if the call failed. */
  dispatch(context: ControlContext, origin: DevOrigin, call: Uint8Array): Awaitable<string | undefined>;
  offend(context: ControlContext, validator: Uint8Array, perbill: number): Awaitable<unknown>;
  setOffline(context: ControlContext, validator: Uint8Array, offline: boolean): void;
}

/** Through the `DevControls` pallet of Loam's own runtime. */
export const palletSteering: Steering = {
  advance: (context, distance) => advance(context, distance, palletEras(context.sealer.node.chain)),
  setStorage: ({ sealer }, edits) => setStorage(sealer, edits),
  dispatch: ({ sealer }, origin, call) => dispatch(sealer, origin, call),
  offend: ({ sealer }, validator, perbill) => offend(sealer, validator, perbill),
  setOffline: ({ sealer }, validator, offline) => setOffline(sealer, validator, offline),
};
