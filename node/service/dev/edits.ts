// The controls that change state. Each seals one block that holds its inherent and no transaction, so
// that an import of the blocks makes the same change.
import { bytesEqual, bytesKey } from '../../../primitives/bytes.ts';
import { encodeAddress } from '../../../primitives/crypto/index.ts';
import {
  DEV_INHERENT,
  DevControl,
  type DevOrigin,
  type StorageEdits,
} from '../../../primitives/dev-controls.ts';
import { messageOf } from '../../../primitives/errors.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { invalidParam } from '../../../rpc/errors.ts';
import type { BlockInfo } from '../../chain/blocks/types.ts';
import { failedWith, isOverrun } from '../../chain/executor/types.ts';
import type { Proposal } from '../authoring/proposer.ts';
import { logDispatchGivenUp } from '../pool/given-up.ts';
import { session, storedValue, timestamp } from '../well-known.ts';
import { LATEST_TIME } from './clock.ts';
import { controlError } from './errors.ts';
import type { Sealer } from './sealer.ts';

const lastError = storedValue('DevControls', 'LastError', scale.str);

function propose(sealer: Sealer, control: DevControl, argument: string): Proposal {
  const claim = sealer.nextClaim();
  const isCall = control.type === 'Dispatch';
  const { chain, timeLimit } = sealer.node;
  try {
    return sealer.propose(claim, {
      inherent: [DEV_INHERENT, DevControl.encode(control), isCall ? timeLimit : undefined],
    });
  } catch (error) {
    if (failedWith(error, 'Stopping')) throw error;
    // If a block without the control fails too, that failure is the one to report.
    sealer.propose(claim);
    if (isCall && isOverrun(error)) {
      void logDispatchGivenUp(chain, control.value.call, error);
      throw controlError(`Gave up on the call: ${error.message}`);
    }
    throw invalidParam(argument, `was refused by the runtime: ${messageOf(error)}`);
  }
}

export function sealEdit(sealer: Sealer, proposal: Proposal): BlockInfo {
  // The edit may have changed the time, and any nonce or balance.
  const time = Number(timestamp(proposal.state) ?? 0n);
  if (time > Math.max(LATEST_TIME, proposal.claim.timestamp))
    throw controlError('Timestamp.Now must stay before the year 10000');
  const block = sealer.seal(proposal);
  sealer.clock.reach(time);
  sealer.node.pool.revalidateAll();
  return block;
}

export function setStorage(sealer: Sealer, value: StorageEdits): BlockInfo {
  return sealEdit(sealer, propose(sealer, { type: 'SetStorage', value }, 'values'));
}

/** Gives the name of the error, if the call failed. */
export function dispatch(sealer: Sealer, origin: DevOrigin, call: Uint8Array): string | undefined {
  const proposal = propose(sealer, { type: 'Dispatch', value: { origin, call } }, 'call');
  const error = lastError(proposal.state);
  sealEdit(sealer, proposal);
  return error || undefined;
}

export function requireActive(active: readonly Uint8Array[] | undefined, validator: Uint8Array): void {
  if (active?.some((who) => bytesEqual(who, validator))) return;
  throw invalidParam(
    'validator',
    `must be the stash of an active validator, and ${encodeAddress(validator)} is not`,
  );
}

export function offend(sealer: Sealer, validator: Uint8Array, perbill: number): BlockInfo {
  const { chain } = sealer.node;
  requireActive(session.validators(chain.state(chain.best.hash)), validator);
  return sealEdit(sealer, propose(sealer, { type: 'Offend', value: { validator, perbill } }, 'validator'));
}

/** `servesElsewhere` says that it validates a relay, and so needs no session keys on this chain. */
export function setOffline(
  sealer: Sealer,
  validator: Uint8Array,
  offline: boolean,
  servesElsewhere = false,
): void {
  const { chain } = sealer.node;
  const state = chain.state(chain.best.hash);
  const key = bytesKey(validator);
  const known =
    servesElsewhere ||
    sealer.offline.has(key) ||
    session.hasKeys(state, validator) ||
    session.validators(state)?.some((who) => bytesEqual(who, validator));
  if (!known) {
    throw invalidParam(
      'validator',
      `must be a stash with session keys, and ${encodeAddress(validator)} has none`,
    );
  }
  const others = [...sealer.offline].filter((other) => other !== key);
  sealer.offline = new Set(offline ? [...others, key] : others);
}
