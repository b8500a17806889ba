// Runs a block so that its result does not hang on how new code's trials go on this machine.
//
// A trial can run out of time on one machine and not on another. An author leaves such a transaction out,
// but it cannot leave out a hook, and the first release sealed the refusal in either case. So a block may
// record any trial as refused, and the state root in its header tells which it did. The block is run with
// each set of refusals until one gives that root. If none does, and a trial ran out here, all are run again
// with far more time and memory.
import { type CallOptions, ExecutionError } from './types.ts';

/** Enough for every outcome of four trials. `setCode` fills a block, so there is seldom more than one. */
const MAX_RUNS = 16;

/** `isMismatch` tells the failures that another outcome of a trial might cure. */
export function withAuthorsTrials<T>(
  run: (options: CallOptions) => T,
  isMismatch: (error: unknown) => boolean,
): T {
  let mismatch: unknown;
  for (const patient of [false, true]) {
    let undecided = false;
    /** Each lists the trials to refuse, counted from 1 in the order that the block asks. */
    const plans: number[][] = [[]];
    for (const [index, refused] of plans.entries()) {
      if (index === MAX_RUNS)
        throw new ExecutionError('HostFailed', 'The block tries new code too many times');
      let trials = 0;
      const answerTrial: CallOptions['answerTrial'] = (trial) => {
        if (refused.includes(++trials)) return undefined;
        const outcome = trial(patient);
        if (outcome === 'undecided') undecided = true;
        if (!(outcome instanceof Uint8Array)) return undefined;
        if (trials > (refused.at(-1) ?? 0)) plans.push([...refused, trials]);
        return outcome;
      };
      try {
        return run({ answerTrial });
      } catch (error) {
        if (!isMismatch(error)) throw error;
        mismatch ??= error;
      }
    }
    if (!undecided) throw mismatch;
  }
  throw new ExecutionError(
    'HostFailed',
    'The block holds new code that takes too long to load on this machine',
  );
}
