// A session with new validators or keys schedules a change of voters, which the old set must finalize.
// After `note_stalled` the change is forced instead: it takes effect some blocks later, finalized or not.
import {
  GrandpaAuthorities,
  type GrandpaAuthority,
  grandpaLogItem,
} from '../../../primitives/consensus/index.ts';
import { bytesEqual } from '../../frame/index.ts';
import type { KeyedValidator, SessionHandler } from '../interfaces/index.ts';
import { blockNumber, depositLog } from '../system/index.ts';
import { constants, events, log, storage } from './pallet.ts';

const LAST_BLOCK = 0xffff_ffff;

function votersOf(validators: readonly KeyedValidator[]): GrandpaAuthority[] {
  return validators.map(([, keys]) => [keys.grandpa, 1n]);
}

/** Gives the stall that Root noted, unless the last forced change was too recent. */
function takeStall(now: number): [delay: number, median: number] | undefined {
  const stall = storage.stalled.get();
  if (!stall) return undefined;
  const earliest = storage.nextForced.get() ?? 0;
  if (earliest > now) {
    log.warn(`The forced change of voters waits for the first session after block ${earliest - 1}`);
    return undefined;
  }
  storage.stalled.kill();
  storage.nextForced.put(Math.min(now + 2 * stall[0], LAST_BLOCK));
  return stall;
}

function scheduleChange(nextAuthorities: GrandpaAuthority[], changed: boolean): void {
  const scheduledAt = blockNumber();
  const [delay = 0, forced] = takeStall(scheduledAt) ?? [];
  // The keys are compared too, because a change that came while another was pending has been put off.
  const isBehind = () =>
    !bytesEqual(
      GrandpaAuthorities.encode(nextAuthorities),
      GrandpaAuthorities.encode(storage.authorities.get()),
    );
  if (!changed && forced === undefined && !isBehind()) return;
  storage.pendingChange.put({ scheduledAt, delay, nextAuthorities, forced });
  const setId = storage.currentSetId.mutate((id) => id + 1n);
  let old = setId - constants.maxSetIdSessionEntries;
  for (; old >= 0n && storage.setIdSession.containsKey(old); old--) storage.setIdSession.remove(old);
}

export const grandpaSessionHandler: SessionHandler = {
  onGenesisSession(validators) {
    storage.authorities.put(votersOf(validators));
    storage.currentSetId.put(0n);
    storage.setIdSession.insert(0n, 0);
  },

  onNewSession({ index, active, changed }) {
    if (!storage.pendingChange.exists()) scheduleChange(votersOf(active), changed);
    storage.setIdSession.insert(storage.currentSetId.get(), index);
  },

  onDisabled: (index) => depositLog(grandpaLogItem({ type: 'OnDisabled', value: BigInt(index) })),
};

export function advancePendingChange(now: number): void {
  const pending = storage.pendingChange.get();
  if (!pending) return;
  const { scheduledAt, delay, nextAuthorities: authorities, forced: median } = pending;
  if (now === scheduledAt) {
    depositLog(
      grandpaLogItem(
        median === undefined
          ? { type: 'ScheduledChange', value: { authorities, delay } }
          : { type: 'ForcedChange', value: { median, authorities, delay } },
      ),
    );
  }
  if (now === scheduledAt + delay) {
    storage.authorities.put(authorities);
    storage.pendingChange.kill();
    events.NewAuthorities({ authoritySet: authorities });
  }
}
