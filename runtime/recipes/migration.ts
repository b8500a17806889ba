import { AccountId, declarePallet, hashers, scale, stored } from '../frame/index.ts';

// Version 0 stored a bare u32 for each account.
const Profile = scale.named('migration::Profile', scale.struct({ points: scale.u64, isVeteran: scale.bool }));

const { storage, log, implement } = declarePallet('Profiles', {
  storageVersion: 1,
  storage: { profiles: stored.map(hashers.blake2_128Concat(AccountId), Profile) },
});

export const Profiles = implement({
  // It runs on every upgrade. Once it has, the declared version is stored, so each step runs once.
  onRuntimeUpgrade(storedVersion) {
    if (storedVersion >= 1) return 0n;
    let count = 0n;
    storage.profiles.translateValues(scale.u32, (points) => {
      count++;
      return { points: BigInt(points), isVeteran: true };
    });
    log.info(`Migrated ${count} profiles`);
    return count * 20_000_000n;
  },
});
