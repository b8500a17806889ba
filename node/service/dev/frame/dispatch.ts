// dev_dispatch, through the scheduler. Import it lazily.
import { Enum, Result, type Vec } from '@polkadot/types';
import type { EventRecord } from '@polkadot/types/interfaces';
import type { Registry } from '@polkadot/types/types';
import { bytesEqual, concatBytes } from '../../../../primitives/bytes.ts';
import type { DevOrigin } from '../../../../primitives/dev-controls.ts';
import { messageOf } from '../../../../primitives/errors.ts';
import * as scale from '../../../../primitives/scale/index.ts';
import { invalidParam } from '../../../../rpc/errors.ts';
import { ExecutionError, isOverrun } from '../../../chain/executor/types.ts';
import { prefixOf } from '../../well-known.ts';
import { type ChainTypes, chainTypes } from '../chain-types.ts';
import { sealEdit } from '../edits.ts';
import { controlError } from '../errors.ts';
import type { Sealer } from '../sealer.ts';
import { outlineOf } from './outline.ts';
import { notRun, proposeTask, type ScheduledBlock } from './scheduler.ts';

const EVENTS = prefixOf('System', 'Events');

const upperFirst = (name: string) => name.charAt(0).toUpperCase() + name.slice(1);

/** An older scheduler would drop its whole agenda for one call that does not decode. */
function checkCall(registry: Registry, call: Uint8Array): void {
  try {
    if (registry.createTypeUnsafe('Call', [call]).encodedLength !== call.length)
      throw new Error('it is cut short, or has bytes left over');
  } catch (error) {
    throw invalidParam('call', `is no call of this runtime: ${messageOf(error).slice(0, 500)}`);
  }
}

/** As on Loam's runtime: `Staking.NotStash`, `Token.Frozen` or `BadOrigin`. */
function errorName(registry: Registry, error: Enum): string {
  const { type, value } = error;
  if (type !== 'Module') return value instanceof Enum ? `${type}.${value.type}` : type;
  const { section, name } = registry.findMetaError(value.toU8a().subarray(0, 2));
  return `${upperFirst(section)}.${name}`;
}

function errorOf(
  { registry, query }: ChainTypes,
  { proposal, when, index }: ScheduledBlock,
): string | undefined {
  const type = query.system?.events?.meta.type.asPlain;
  const records = type
    ? registry.createTypeUnsafe<Vec<EventRecord>>(registry.createLookupType(type), [
        proposal.state.get(EVENTS),
      ])
    : [];
  const address = concatBytes(scale.u32.encode(when), scale.u32.encode(index));
  for (const { event } of records) {
    const [task, , outcome] =
      event.section === 'scheduler' && event.method === 'Dispatched' ? event.data : [];
    if (!task || !(outcome instanceof Result) || !bytesEqual(task.toU8a(), address)) continue;
    return outcome.isOk ? undefined : errorName(registry, outcome.asErr);
  }
  throw notRun();
}

/** Gives a block that has run the call and is not sealed, and the name of the error if the call failed. */
export function proposeCall(sealer: Sealer, origin: DevOrigin, call: Uint8Array) {
  const { chain } = sealer.node;
  const types = chainTypes(chain, chain.best.hash);
  if (!types.query.scheduler?.agenda) {
    const instead = types.query.sudo
      ? 'Send it through Sudo, whose key dev_setStorage can set'
      : 'Use dev_setStorage';
    throw controlError(
      `A call is dispatched through the Scheduler pallet, and the runtime has none. ${instead}`,
    );
  }
  checkCall(types.registry, call);
  const claim = sealer.nextClaim();
  try {
    const block = proposeTask(sealer, outlineOf(chain.metadata(chain.best.hash)), claim, { origin, call });
    return { proposal: block.proposal, error: errorOf(types, block) };
  } catch (error) {
    if (!(error instanceof ExecutionError) || error.code === 'Stopping') throw error;
    // If a block without the call fails too, that failure is the one to report.
    sealer.propose(claim);
    if (isOverrun(error)) throw controlError(`Gave up on the call: ${error.message}`);
    throw invalidParam('call', `was refused by the runtime: ${messageOf(error)}`);
  }
}

export function dispatch(sealer: Sealer, origin: DevOrigin, call: Uint8Array): string | undefined {
  const { proposal, error } = proposeCall(sealer, origin, call);
  sealEdit(sealer, proposal);
  return error;
}
