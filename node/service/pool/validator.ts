// Asks the runtime about transactions for the pool.
//
// Only the runtime knows what a signature covers. So for a burst it runs with checks that note their
// arguments and say yes; the verifier then does those checks, and a verdict stands only if all of its own
// hold. Good signatures go to the chain's cache, where the block's author finds them.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Hash, TransactionSource, TransactionValidity } from '../../../primitives/block/index.ts';
import { asError } from '../../../primitives/errors.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import { type CallOptions, isOverrun, type SignatureChecks } from '../../chain/executor/types.ts';
import { plainQueries } from '../family/queries.ts';
import type { Queries } from '../family/types.ts';
import { logGivenUp } from './given-up.ts';
import type { Origin, Submission, Validator, Verdict } from './types.ts';
import type { SignatureCheck, Verifier } from './verifier/index.ts';

const SOURCES: Readonly<Record<Origin, Uint8Array>> = {
  rpc: TransactionSource.encode('External'),
  peer: TransactionSource.encode('External'),
  local: TransactionSource.encode('Local'),
  block: TransactionSource.encode('InBlock'),
};

/** After an overrun, a burst leaves the thread to blocks and clients for this long. */
const REST_MS = 200;

function answeredBy(answer: (check: SignatureCheck) => boolean, timeLimit: number): CallOptions {
  const signatures: Partial<SignatureChecks> = {
    sr25519Verify: (signature, message, publicKey) =>
      answer({ scheme: 'sr25519', signature, message, publicKey }),
    ed25519Verify: (signature, message, publicKey) =>
      answer({ scheme: 'ed25519', signature, message, publicKey }),
  };
  return { signatures, timeLimit };
}

/** A validation that takes over `timeLimit` milliseconds is given up. */
export function runtimeValidator(
  chain: Chain,
  verifier: Pick<Verifier, 'verify'>,
  timeLimit: number,
  queries: Queries = plainQueries(chain),
): Validator {
  const cache = chain.signatures;
  const isCached = (check: SignatureCheck) =>
    cache.has(check.scheme, check.signature, check.message, check.publicKey);
  const fromCache = answeredBy(isCached, timeLimit);
  let resting: Promise<unknown> | undefined;

  function validate(
    { bytes, origin }: Submission,
    at: Hash = chain.best.hash,
    options: CallOptions = { timeLimit },
  ): Verdict {
    try {
      return TransactionValidity.decode(queries.validate(at, SOURCES[origin], bytes, options));
    } catch (error) {
      if (isOverrun(error)) {
        void logGivenUp(chain, bytes, error);
        resting ??= sleep(REST_MS).then(() => (resting = undefined));
      }
      return asError(error);
    }
  }

  async function validateBurst(submissions: readonly Submission[]): Promise<Verdict[]> {
    const checks: SignatureCheck[] = [];
    const trusting = answeredBy((check) => isCached(check) || checks.push(check) > 0, timeLimit);
    const trials = [];
    for (const submission of submissions) {
      while (resting) await resting;
      const from = checks.length;
      const verdict = validate(submission, undefined, trusting);
      trials.push({ submission, verdict, from, to: checks.length });
    }
    const results = await verifier.verify(checks);
    for (const [index, { scheme, signature, message, publicKey }] of checks.entries()) {
      if (results[index]) cache.add(scheme, signature, message, publicKey);
    }
    return trials.map(({ submission, verdict, from, to }) =>
      results.slice(from, to).every(Boolean) ? verdict : validate(submission, undefined, fromCache),
    );
  }

  return { validate, validateBurst };
}
