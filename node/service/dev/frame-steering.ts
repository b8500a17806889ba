// The dev controls of a FRAME runtime, which has no pallet for them.
import type { Engine } from '../family/types.ts';
import { advance } from './advance.ts';
import { controlError } from './errors.ts';
import type { Steering } from './steering.ts';

function lacksPallet(): never {
  throw controlError("This control needs the DevControls pallet, and the chain's runtime has none");
}

export function frameSteering({ babe }: Engine): Steering {
  return {
    advance(context, distance) {
      if (babe && distance.eras === 0) return advance(context, distance);
      throw controlError(
        'On a Wasm runtime only the sessions of a BABE chain can be advanced: use dev_newBlock',
      );
    },
    setStorage: lacksPallet,
    dispatch: lacksPallet,
    offend: lacksPallet,
  };
}
