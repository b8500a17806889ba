// The dev controls of a FRAME runtime, which has no pallet for them. Each is a storage edit in a block's header.
//
// Where staking lives is asked anew for each control, as an upgrade can move it.
import { hasPallet } from '../../well-known.ts';
import { advance } from '../advance.ts';
import type { ControlContext } from '../control.ts';
import { setOffline } from '../edits.ts';
import { controlError } from '../errors.ts';
import type { Steering } from '../steering.ts';
import { frameEras } from './eras.ts';
import { advanceAsRelay, isStakingValidator, isStakingWithRelay } from './relay-sessions.ts';
import { setStorage } from './storage.ts';

function headOf({ sealer }: ControlContext) {
  const { chain } = sealer.node;
  return chain.state(chain.best.hash);
}

export const frameSteering: Steering = {
  advance(context, distance) {
    const head = headOf(context);
    if (isStakingWithRelay(head)) return advanceAsRelay(context, distance);
    if (distance.eras > 0 && !hasPallet(head, 'Staking'))
      throw controlError('No era can start: the runtime has no Staking pallet');
    if (!hasPallet(head, 'Session'))
      throw controlError('No session can end: the runtime has no Session pallet. Use dev_newBlock');
    return advance(context, distance, frameEras(context.sealer.node.chain));
  },
  setStorage: ({ sealer }, edits) => setStorage(sealer, edits),
  dispatch: async ({ sealer }, origin, call) =>
    (await import('./dispatch.ts')).dispatch(sealer, origin, call),
  offend: async ({ sealer }, validator, perbill) =>
    (await import('./offences.ts')).offend(sealer, validator, perbill),
  setOffline(context, validator, offline) {
    const head = headOf(context);
    if (!hasPallet(head, 'Session'))
      throw controlError(
        "Nobody can be set offline: the runtime has no Session pallet to name its authors' accounts",
      );
    setOffline(
      context.sealer,
      validator,
      offline,
      isStakingWithRelay(head) && isStakingValidator(head, validator),
    );
  },
};
