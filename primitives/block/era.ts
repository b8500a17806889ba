// How long a transaction lives. A mortal one is valid for `period` blocks from its birth block.
import * as scale from '../scale/index.ts';

export type Era = { type: 'Immortal' } | { type: 'Mortal'; period: number; phase: number };

const MIN_PERIOD = 4;
const MAX_PERIOD = 65_536;

/** The phase has 12 bits, so that of a long period is rounded down to a multiple of this. */
function phaseStep(period: number): number {
  return Math.max(period >> 12, 1);
}

export function mortalEra(wantedPeriod: number, currentBlock: number): Era {
  let period = MIN_PERIOD;
  while (period < wantedPeriod && period < MAX_PERIOD) period *= 2;
  const phase = currentBlock % period;
  return { type: 'Mortal', period, phase: phase - (phase % phaseStep(period)) };
}

/** The block whose hash the signature covers, as seen from block `current`. */
export function eraBirth(era: Era, current: number): number {
  if (era.type === 'Immortal') return 0;
  const from = Math.max(current, era.phase);
  return from - ((from - era.phase) % era.period);
}

/** The first block that can no longer hold the transaction; none if it is immortal. */
export function eraDeath(era: Era, current: number): number | undefined {
  return era.type === 'Immortal' ? undefined : eraBirth(era, current) + era.period;
}

export const Era = scale.custom<Era>({
  type: () => ({
    path: 'sp_runtime::generic::era::Era',
    def: {
      kind: 'variant',
      variants: Array.from({ length: 256 }, (_, index) =>
        index === 0
          ? { name: 'Immortal', index, fields: [] }
          : { name: `Mortal${index}`, index, fields: [{ codec: scale.u8 }] },
      ),
    },
  }),
  write: (writer, era) => {
    if (era.type === 'Immortal') writer.u8(0);
    else writer.u16((30 - Math.clz32(era.period)) | ((era.phase / phaseStep(era.period)) << 4));
  },
  read: (reader) => {
    const low = reader.u8();
    if (low === 0) return { type: 'Immortal' };
    const encoded = low | (reader.u8() << 8);
    const period = 2 << (encoded % 16);
    const phase = (encoded >> 4) * phaseStep(period);
    if (period < MIN_PERIOD || phase >= period) {
      throw new scale.ScaleError(`No era has the period ${period} and the phase ${phase}`);
    }
    return { type: 'Mortal', period, phase };
  },
});
