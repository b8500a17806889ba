import {
  call,
  declarePallet,
  ensure,
  ensureRoot,
  hashers,
  interfaces,
  scale,
  stored,
} from '../frame/index.ts';
import type { AnswerListener, FeedOracle } from '../pallets/index.ts';

const { u32, u128 } = scale;

const { storage, events, errors, needs, implement } = declarePallet('PriceAlarm', {
  needs: interfaces<{ oracle: FeedOracle }>(),
  storage: {
    floors: stored.map(hashers.twox64Concat(u32), u128).docs('By feed, the price that sets it off.'),
  },
  events: { PriceFell: { fields: { feed: u32, floor: u128, price: u128 } } },
  errors: { NoPrice: 'There is no such feed, or it has no answer yet.' },
});

/** For the feed pallet, which calls it with each new answer. */
export const priceAlarmListener: AnswerListener = {
  onAnswer(feed, { answer }) {
    const floor = storage.floors.get(feed);
    if (floor === undefined || answer > floor) return;
    storage.floors.remove(feed);
    events.PriceFell({ feed, floor, price: answer });
  },
};

export const PriceAlarm = implement({
  calls: {
    arm: call({
      index: 0,
      docs: 'Sets the alarm to go off once the price has lost a tenth.',
      args: { feed: u32 },
      weight: 30_000_000n,
      run(origin, { feed }) {
        ensureRoot(origin);
        const latest = needs.oracle.feed(feed)?.latestData();
        ensure(latest && latest.answeredInRound > 0, errors.NoPrice);
        storage.floors.insert(feed, (latest.answer * 9n) / 10n);
      },
    }),
  },
});
