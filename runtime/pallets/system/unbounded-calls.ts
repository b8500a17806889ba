import type { CallDeclaration } from '../../frame/call.ts';
import { call, type scale } from '../../frame/index.ts';
import { addBlockWeight } from './block.ts';
import { fittingWeight } from './limits.ts';

/**
 * A call whose work can outgrow a block, and that must still get into one: or else a validator with enough
 * nominators could never be slashed. It declares at most half a block. If it succeeds, the rest of its weight is
 * added to the block's, which then takes that much less of other calls.
 */
export function unboundedCall<F extends scale.Fields>(
  declaration: Omit<CallDeclaration<F>, 'weight'> & { weight(args: NoInfer<scale.StructValue<F>>): bigint },
) {
  return call<F>({
    ...declaration,
    weight: (args) => fittingWeight(declaration.weight(args)),
    run(origin, args) {
      const whole = declaration.weight(args);
      const outcome = declaration.run(origin, args);
      addBlockWeight(whole - fittingWeight(whole), 'Normal');
      return outcome;
    },
  });
}
