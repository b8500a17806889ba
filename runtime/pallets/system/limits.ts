// How much a block may hold. Normal calls get three quarters of it; the rest is kept for operational ones.
import { min } from '../../../primitives/arithmetic/unsigned.ts';
import { constant, parameter, scale } from '../../frame/index.ts';
import { BlockLength, BlockWeights } from './types.ts';
import { weights } from './weights.ts';

export const maxBlockWeight = parameter(
  scale.u64,
  1_000_000_000_000n,
  'The time that a full block may take, in picoseconds. A third of a slot leaves room to send and import it.',
  { hidden: true },
);

export const maxBlockLength = parameter(scale.u32, 5 * 1024 * 1024, "The most bytes in a block's body.", {
  hidden: true,
});

/** For a call that a block must take however long it runs: at most half a block. */
export const fittingWeight = (weight: bigint): bigint => min(weight, maxBlockWeight.get() / 2n);

/** So that a chain with small blocks can still upgrade. */
export const upgradeWeight = (): bigint => fittingWeight(weights.setCode.base);

const PROOF_SIZE_UNLIMITED = 0xffff_ffff_ffff_ffffn;
const cost = (refTime: bigint) => ({ refTime, proofSize: 0n });
const limit = (refTime: bigint) => ({ refTime, proofSize: PROOF_SIZE_UNLIMITED });

export const blockWeights = constant(
  BlockWeights,
  () => {
    const block = maxBlockWeight.get();
    const normal = (block * 3n) / 4n;
    const baseExtrinsic = cost(weights.extrinsic.base);
    // One extrinsic must leave a tenth of the block for the hooks, or it might never fit.
    const largest = (total: bigint) => limit(total - block / 10n - baseExtrinsic.refTime);
    return {
      baseBlock: cost(weights.block.base),
      maxBlock: limit(block),
      perClass: {
        normal: { baseExtrinsic, maxExtrinsic: largest(normal), maxTotal: limit(normal), reserved: cost(0n) },
        operational: {
          baseExtrinsic,
          maxExtrinsic: largest(block),
          maxTotal: limit(block),
          reserved: limit(block - normal),
        },
        mandatory: { baseExtrinsic, maxExtrinsic: undefined, maxTotal: undefined, reserved: undefined },
      },
    };
  },
  'The weight that a block, and each class of call in it, may use.',
);

export const blockLength = constant(
  BlockLength,
  () => {
    const block = maxBlockLength.get();
    return { max: { normal: block - (block >>> 2), operational: block, mandatory: block } };
  },
  'The length in bytes up to which each class of call may fill a block.',
);
