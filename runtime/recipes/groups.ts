import {
  AccountId,
  call,
  declarePallet,
  ensureRoot,
  ensureSigned,
  hashers,
  scale,
  stored,
} from '../frame/index.ts';

const { u32 } = scale;
const number = hashers.blake2_128Concat(u32);
const account = hashers.blake2_128Concat(AccountId);
const REMOVALS_PER_CALL = 100;

const { storage, events, implement } = declarePallet('Groups', {
  storage: {
    latest: stored.doubleMap(number, account, u32).docs("By group and member, the member's latest score."),
    scores: stored.nMap([number, number, account], u32).docs('By group, round and member.'),
  },
  events: { Cleared: { fields: { group: u32, isFinished: scale.bool } } },
});

export const Groups = implement({
  calls: {
    score: call({
      index: 0,
      args: { group: u32, round: u32, score: u32 },
      weight: 25_000_000n,
      run(origin, { group, round, score }) {
        const who = ensureSigned(origin);
        storage.latest.insert([group, who], score);
        storage.scores.insert([group, round, who], score);
      },
    }),
    clearGroup: call({
      index: 1,
      docs: "Removes some of a group's entries. Call it until the event says that it is finished.",
      args: { group: u32 },
      weight: 2n * BigInt(REMOVALS_PER_CALL) * 20_000_000n,
      run(origin, { group }) {
        ensureRoot(origin);
        const latest = storage.latest.clearPrefix([group], { limit: REMOVALS_PER_CALL });
        const scores = storage.scores.clearPrefix([group], { limit: REMOVALS_PER_CALL });
        events.Cleared({ group, isFinished: !latest.cursor && !scores.cursor });
        return { actualWeight: BigInt(1 + latest.removed + scores.removed) * 20_000_000n };
      },
    }),
  },
});
