// What a benchmark returns, and how it is printed.

export interface Bound {
  readonly atMost?: number;
  readonly atLeast?: number;
}

/** `atMost` and `atLeast` bound the median of `samples`. */
export interface Row extends Bound {
  readonly job: string;
  readonly unit: string;
  readonly samples: readonly number[];
  /** What Loam is compared with, measured in the same run. */
  readonly against?: readonly Comparison[];
}

/** `atMost` and `atLeast` bound the row's median divided by this one's. */
export interface Comparison extends Bound {
  readonly name: string;
  readonly samples: readonly number[];
}

export function quantile(samples: readonly number[], share: number): number {
  const sorted = samples.toSorted((a, b) => a - b);
  const at = (sorted.length - 1) * share;
  const [below = Number.NaN, above = below] = sorted.slice(Math.floor(at));
  return below + (above - below) * (at % 1);
}

export const median = (samples: readonly number[]): number => quantile(samples, 0.5);

function figure(value: number): string {
  // Not toLocaleString, which confining a runtime in this process disables.
  const digits = value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 };
  return new Intl.NumberFormat('en-US', digits).format(value);
}

function spread(samples: readonly number[]): string {
  return samples.length < 2 ? '' : `${figure(quantile(samples, 0.25))}-${figure(quantile(samples, 0.75))}`;
}

function verdict(value: number, { atMost, atLeast }: Bound): string {
  const bounds = [
    ...(atLeast === undefined ? [] : [`at least ${figure(atLeast)}`]),
    ...(atMost === undefined ? [] : [`at most ${figure(atMost)}`]),
  ];
  const met = value >= (atLeast ?? value) && value <= (atMost ?? value);
  return bounds.length ? `${bounds.join(', ')}: ${met ? 'met' : 'MISSED'}` : '';
}

function cells(row: Row): string[][] {
  const ours = median(row.samples);
  const measured = (samples: readonly number[]) => [
    `${figure(median(samples))} ${row.unit}`,
    spread(samples),
  ];
  return [
    [row.job, ...measured(row.samples), '', verdict(ours, row)],
    ...(row.against ?? []).map((other) => {
      const ratio = ours / median(other.samples);
      return [`  ${other.name}`, ...measured(other.samples), figure(ratio), verdict(ratio, other)];
    }),
  ];
}

/** A Markdown table, padded to read well in a terminal too. */
export function formatRows(rows: readonly Row[]): string {
  const heading = ['Job', 'Median', 'Quartiles', 'Ratio', 'Target'];
  const body = rows.flatMap(cells);
  const widths = heading.map((title, i) =>
    Math.max(title.length, ...body.map((line) => line[i]?.length ?? 0)),
  );
  return [heading, widths.map((width) => '-'.repeat(width)), ...body]
    .map((line) => `| ${line.map((cell, i) => cell.padEnd(widths[i] ?? 0)).join(' | ')} |`)
    .join('\n');
}
