// Decimal numbers as exact integers. No value passes through floating point.

/** Far beyond any 128-bit price, and small enough that a power of ten costs nothing. */
export const MAX_DECIMAL_LENGTH = 400;
const MAX_EXPONENT = 1000;

const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;

/** `digits` times ten to the `exponent`. */
export interface Decimal {
  readonly digits: bigint;
  readonly exponent: number;
}

/** Reads `12`, `-0.5`, `.5` or `1.2e-7`; gives `undefined` for anything else. */
export function parseDecimal(text: string): Decimal | undefined {
  if (text.length > MAX_DECIMAL_LENGTH) return undefined;
  const [, sign, whole = '', fraction = '', power = '0'] = DECIMAL.exec(text.trim()) ?? [];
  if (whole + fraction === '' || Math.abs(Number(power)) > MAX_EXPONENT) return undefined;
  const magnitude = BigInt(whole + fraction);
  return { digits: sign === '-' ? -magnitude : magnitude, exponent: Number(power) - fraction.length };
}

/** The number in units of 10^-decimals. Surplus digits round to the nearest unit, a half away from zero. */
export function scaleDecimal({ digits, exponent }: Decimal, decimals: number): bigint {
  const shift = exponent + decimals;
  if (shift >= 0) return digits * 10n ** BigInt(shift);
  const unit = 10n ** BigInt(-shift);
  return (digits + (digits < 0n ? -unit : unit) / 2n) / unit;
}

/** The inverse of scaling: 12345 with 2 decimals is `123.45`. */
export function formatScaled(value: bigint, decimals: number): string {
  const digits = (value < 0n ? -value : value).toString().padStart(decimals + 1, '0');
  const point = digits.length - decimals;
  const fraction = digits.slice(point).replace(/0+$/, '');
  return `${value < 0n ? '-' : ''}${digits.slice(0, point)}${fraction && `.${fraction}`}`;
}

/** Whether `value` differs from `reference`, and by at least `percent` of it. */
export function hasMoved(reference: bigint, value: bigint, percent: Decimal): boolean {
  const change = value > reference ? value - reference : reference - value;
  const places = Math.max(0, -percent.exponent);
  return change > 0n && change * 100n * 10n ** BigInt(places) >= reference * scaleDecimal(percent, places);
}
