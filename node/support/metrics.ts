// A metric is plain data beside its subsystem and is read when scraped, so declaring one loads no library.

export type Sample = readonly [labels: Readonly<Record<string, string>>, value: number];

export interface Metric {
  /** Substrate's name where it has one; else `loam_`, the subsystem, and `_seconds`, `_bytes` or `_total`. */
  readonly name: string;
  readonly help: string;
  readonly type: 'gauge' | 'counter';
  /** The names of the labels that its samples carry. */
  readonly labels?: readonly string[];
  read(): number | readonly Sample[];
}

export function gauge(name: string, help: string, read: () => number): Metric {
  return { name, help, type: 'gauge', read };
}

export function counter(name: string, help: string, read: () => number): Metric {
  return { name, help, type: 'counter', read };
}
