// What stands before a runtime's own code in its bundle.
import { BUNDLE_HEADING } from '../../../primitives/host.ts';

/**
 * Nodes round `**` on numbers differently: `10 ** 23` is not the same on Node 22 and 24. So esbuild is told to
 * write it as a call of `Math.pow`, and the bundle brings its own, which only multiplies. It takes bigints too.
 */
const POWER = `const Math = Object.create(globalThis.Math, { pow: { value(base, exponent) {
  if (typeof base === 'bigint' || typeof exponent === 'bigint') return BigInt(base + 0n) ** (exponent + 0n);
  if (!Number.isInteger(+exponent)) throw new RangeError('In a runtime, the exponent of ** must be an integer');
  let result = 1;
  for (let rest = Math.abs(exponent), factor = +base; rest > 0; rest = Math.floor(rest / 2), factor *= factor)
    if (rest % 2 === 1) result *= factor;
  return exponent < 0 ? 1 / result : result;
} } });`;

export const WITH_PRELUDE = {
  banner: { js: `${BUNDLE_HEADING}${POWER}` },
  supported: { 'exponent-operator': false },
};
