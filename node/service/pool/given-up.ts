// Tells the operator which call the node gave up on. Only the metadata knows its name, and reading that
// takes a while, so the line follows once the block that was held up is on its way.
import { setTimeout as sleep } from 'node:timers/promises';
import { bytesEqual } from '../../../primitives/bytes.ts';
import { messageOf } from '../../../primitives/errors.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { shortHex } from '../../../primitives/hex.ts';
import * as scale from '../../../primitives/scale/index.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import { failedWith } from '../../chain/executor/types.ts';
import type { CallNames } from '../../support/call-names.ts';
import { logger } from '../../support/log.ts';
import { senderOf } from './sender.ts';

const log = logger('txpool');

const DELAY_MS = 100;
const UNKNOWN = 'an unknown call';

let known: { metadata: Uint8Array; names: CallNames } | undefined;

async function nameOf(chain: Chain, read: (names: CallNames) => string | undefined): Promise<string> {
  try {
    await sleep(DELAY_MS);
    const { CallNames } = await import('../../support/call-names.ts');
    const metadata = chain.metadata(chain.best.hash);
    if (!known || !bytesEqual(known.metadata, metadata))
      known = { metadata, names: new CallNames(scale.bytes.decode(metadata)) };
    return read(known.names) ?? UNKNOWN;
  } catch (error) {
    log.debug(`A call's name could not be read: ${messageOf(error)}`);
    return UNKNOWN;
  }
}

/** An honest call may just be heavy, so whoever reads this is told how to allow it. */
function overrunText(error: Error): string {
  const { message } = error;
  return failedWith(error, 'DeadlineExceeded') ? `${message} (see --tx-time-limit)` : message;
}

export async function logGivenUp(chain: Chain, extrinsic: Uint8Array, error: Error): Promise<void> {
  const name = await nameOf(chain, (names) => names.ofExtrinsic(extrinsic));
  log.warn(
    `Gave up on ${name} in transaction ${shortHex(blake2_256(extrinsic))}${senderOf(extrinsic)}: ${overrunText(error)}`,
  );
}

export async function logDispatchGivenUp(chain: Chain, call: Uint8Array, error: Error): Promise<void> {
  const name = await nameOf(chain, (names) => names.ofCall(call));
  log.warn(`Gave up on ${name} in dev_dispatch: ${overrunText(error)}`);
}
