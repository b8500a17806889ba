// Parsers for the values of flags. Commander adds the flag's name to what they throw.
import { InvalidArgumentError } from 'commander';

export function integerIn(min: number, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = /^\d+$/.test(text) ? Number(text) : Number.NaN;
    if (value >= min && value <= max) return value;
    const range = max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`;
    throw new InvalidArgumentError(`Expected a whole number ${range}.`);
  };
}

export const port = integerIn(0, 65_535);

export function repeated(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

export function listOrAll(text: string): readonly string[] | 'all' {
  const items = text.split(',').map((item) => item.trim());
  return items.includes('all') || items.includes('*') ? 'all' : items.filter(Boolean);
}

/** Unix milliseconds, or a date that names its time zone, so that it means the same everywhere. */
export function instant(text: string): number {
  const zoned = /^\d{4}-\d\d-\d\d(T[\d:.]+(Z|[+-]\d\d:\d\d))?$/.test(text);
  const time = /^\d{1,15}$/.test(text) ? Number(text) : zoned ? Date.parse(text) : Number.NaN;
  if (time > 0) return time;
  throw new InvalidArgumentError('Expected Unix milliseconds or a date such as 2030-01-01T00:00:00Z.');
}

export function nodeName(text: string): string {
  if (/^[^\p{Cc}\p{Cf}\p{Zl}\p{Zp}]{1,64}$/u.test(text)) return text;
  throw new InvalidArgumentError('Expected 1 to 64 printable characters.');
}
