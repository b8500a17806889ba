import { max } from '../../../primitives/arithmetic/unsigned.ts';
import { TIMESTAMP_INHERENT } from '../../../primitives/block/index.ts';
import {
  call,
  constant,
  declarePallet,
  ensureNone,
  type InherentReader,
  interfaces,
  invariant,
  scale,
  stored,
} from '../../frame/index.ts';
import type { SlotClock, Time } from '../interfaces/index.ts';
import { weights } from './weights.ts';

/** How far a block's time may run ahead of the importer's clock. */
const MAX_DRIFT_MS = 30_000n;

const Moment = scale.alias('Moment', scale.u64);

function halfSlot(): bigint {
  return needs.slots ? needs.slots.slotDuration() / 2n : 1n;
}

const { storage, constants, needs, implement } = declarePallet('Timestamp', {
  docs: "The chain's clock, which each block's author sets.",
  needs: interfaces<{ slots?: SlotClock }>(),
  constants: {
    minimumPeriod: constant(Moment, halfSlot, 'The least time between blocks, in milliseconds: half a slot.'),
  },
  storage: {
    now: stored.value(Moment).orDefault().docs("The block's time, in Unix milliseconds."),
    didUpdate: stored.value(scale.bool).orDefault().docs('Whether the running block has set its time.'),
  },
});

export const time: Time = { now: () => storage.now.get() };

function earliest(): bigint {
  const parent = storage.now.get();
  return parent === 0n ? 0n : parent + constants.minimumPeriod;
}

function clockOf(data: InherentReader): bigint {
  const now = data.get(TIMESTAMP_INHERENT, scale.u64);
  invariant(now !== undefined, 'The inherent data has no timestamp');
  return now;
}

export const Timestamp = implement({
  calls: {
    set: call({
      index: 0,
      docs: "Sets the block's time. Its author puts this first in every block.",
      args: { now: scale.alias('Moment', scale.compactU64) },
      weight: weights.set.base,
      inherent: {
        required: true,
        // `onFinalize` requires it, and a time within the block's slot is not ahead of that slot's end.
        enforcesItself: () => needs.slots !== undefined,
        create: (data) => ({ now: max(clockOf(data), earliest()) }),
        check({ now }, data) {
          const ahead = now - clockOf(data);
          return ahead > MAX_DRIFT_MS
            ? `the block's time is ${ahead} ms ahead of this node's clock`
            : undefined;
        },
      },
      run(origin, { now }) {
        ensureNone(origin);
        invariant(!storage.didUpdate.exists(), 'The block sets its time twice');
        invariant(now >= earliest(), () => `The block's time is ${now}, and must be at least ${earliest()}`);
        needs.slots?.checkTimestamp(now);
        storage.now.put(now);
        storage.didUpdate.put(true);
      },
    }),
  },
  onFinalize() {
    invariant(storage.didUpdate.take(), 'The block does not set its time');
  },
});
