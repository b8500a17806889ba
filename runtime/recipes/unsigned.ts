import {
  call,
  declarePallet,
  ensureNone,
  refuseTransaction,
  scale,
  stored,
  utf8Encode,
} from '../frame/index.ts';
import { blockNumber } from '../pallets/index.ts';

const INTERVAL = 5;

const { storage, implement } = declarePallet('Heartbeat', {
  storage: {
    beats: stored.value(scale.u32).orDefault(),
    nextAt: stored.value(scale.u32).orDefault().docs('The first block that may hold the next beat.'),
  },
});

export const Heartbeat = implement({
  calls: {
    beat: call({
      index: 0,
      args: { count: scale.u32 },
      weight: 10_000_000n,
      // Nobody pays for an unsigned call, so this check is all that keeps spam out of blocks.
      validateUnsigned({ count }) {
        const [beats, nextAt] = [storage.beats.get(), storage.nextAt.get()];
        if (count <= beats) refuseTransaction('Stale', `beat ${count} has been`);
        if (count > beats + 1 || blockNumber() < nextAt) {
          refuseTransaction('Future', `beat ${beats + 1} is next, from block ${nextAt}`);
        }
        return { provides: [utf8Encode(`heartbeat ${count}`)], longevity: BigInt(INTERVAL) };
      },
      run(origin, { count }) {
        ensureNone(origin);
        storage.beats.put(count);
        storage.nextAt.put(blockNumber() + INTERVAL);
      },
    }),
  },
});
