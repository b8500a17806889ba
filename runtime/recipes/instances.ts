import {
  AccountId,
  call,
  declarePallet,
  ensure,
  ensureSigned,
  parameter,
  scale,
  stored,
} from '../frame/index.ts';

// Each instance has its own name, and so its own storage, events, errors and parameters.
function waitingList(name: string) {
  const capacity = parameter(scale.u32, 2, 'The most accounts that can wait.');
  const { storage, events, errors, implement } = declarePallet(name, {
    constants: { capacity },
    storage: { waiting: stored.value(scale.boundedVec(AccountId, capacity.get)).orDefault() },
    events: { Joined: { fields: { who: AccountId, place: scale.u32 } } },
    errors: { Full: 'The list holds `Capacity` accounts.' },
  });
  return implement({
    calls: {
      join: call({
        index: 0,
        weight: 15_000_000n,
        run(origin) {
          const who = ensureSigned(origin);
          ensure(storage.waiting.tryAppend(who), errors.Full);
          events.Joined({ who, place: storage.waiting.decodeLen() });
        },
      }),
    },
  });
}

export const MorningList = waitingList('MorningList');
export const EveningList = waitingList('EveningList');
