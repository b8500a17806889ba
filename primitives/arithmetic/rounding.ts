export type Rounding = 'Down' | 'Up' | 'NearestPrefDown' | 'NearestPrefUp';

/** `n / d` for unsigned integers of any size. Throws when `d` is 0. */
export function divRounded(n: bigint, d: bigint, rounding: Rounding): bigint {
  switch (rounding) {
    case 'Down':
      return n / d;
    case 'Up':
      return (n + d - 1n) / d;
    case 'NearestPrefDown':
      return (n + ((d - 1n) >> 1n)) / d;
    case 'NearestPrefUp':
      return (n + (d >> 1n)) / d;
  }
}
