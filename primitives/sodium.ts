import { createRequire } from 'node:module';
import type Sodium from 'sodium-native';

function load(): typeof Sodium | undefined {
  if (process.env.LOAM_NO_NATIVE) return undefined;
  try {
    return createRequire(import.meta.url)('sodium-native');
  } catch {
    return undefined;
  }
}

/** Absent where the addon has no build for this platform, or `LOAM_NO_NATIVE` is set. */
export const sodium = load();
