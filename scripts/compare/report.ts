import { withNames } from './accounts.ts';
import { CALL_NAMES } from './moves/index.ts';
import type { Outcome, Seen, Step } from './pair.ts';
import type { Difference, Tally } from './play.ts';
import type { Shrunk } from './shrink.ts';
import { opened, show } from './value.ts';

const figure = (count: number) => count.toLocaleString('en');

function stepLines(steps: readonly Step[]): string[] {
  let sessions = 0;
  return steps.flatMap((step, index) => {
    if (step.type === 'offence')
      return `#${step.block} ${step.validator} offends in era ${step.era}, for ${step.fraction} parts per billion`;
    if (step.type === 'call') {
      const { name, args } = opened(step.call);
      return `#${step.block} ${step.from}: ${name} ${show(args)}`;
    }
    sessions++;
    if (steps[index + 1]?.type === 'session') return [];
    return `era ${sessions >> 1} is active${sessions % 2 === 1 ? ', and the next is elected' : ''}`;
  });
}

/** What this side did and the other did not. */
function sideLines(name: string, own: Seen, other: Seen, { unequal }: Outcome): string[] {
  const odd = own.events.filter((event) => !other.events.includes(event));
  const isReordered = own.events.length === other.events.length && own.events.join() !== other.events.join();
  const events = odd.length === 0 && isReordered ? own.events : odd;
  const storage = unequal.map((label) => {
    const change = own.changes.get(label);
    return `${label} ${change ? `= ${show(change.value)}` : 'stays'}`;
  });
  // Where one side failed, the other's events say enough.
  const details = own.result === other.result ? [...events, ...storage] : events;
  return [`${name}: ${own.result}`, ...details.map((line) => `  ${line}`)];
}

export function differenceText({ kind, known, count, seed }: Difference, shrunk: Shrunk): string {
  const { steps, outcome, isSmallest } = shrunk;
  const lines = [
    `${known ? `Known (${known.page})` : 'NEW'}: ${kind}. Seen ${figure(count)} times.`,
    `${isSmallest ? 'The smallest case' : 'A case that a larger --shrink may shorten'}, from seed ${seed}:`,
    ...stepLines(steps).map((line) => `  ${line}`),
    ...sideLines('Loam', outcome.loam, outcome.wasm, outcome),
    ...sideLines('Wasm', outcome.wasm, outcome.loam, outcome),
  ];
  return `${withNames(lines.join('\n  '))}\n`;
}

export function coverageText({ steps, events }: Tally): string {
  const row = (name: string, ...cells: string[]) =>
    name.padEnd(50) + cells.map((one) => one.padStart(10)).join('');
  const rows = [...CALL_NAMES.toSorted(), 'offence', 'session'].map((name) => {
    const { played = 0, succeeded = 0, agreed = 0 } = steps.get(name) ?? {};
    return row(name, ...[played, succeeded, agreed].map(figure));
  });
  const seen = [...events.keys()].sort().map((name) => row(name, figure(events.get(name) ?? 0)));
  return [
    row('Step', 'played', 'succeeded', 'agreed'),
    ...rows,
    '',
    row('Event', 'agreed'),
    ...seen,
    '',
  ].join('\n');
}

export function summaryText({ calls, agreed, runs, eras, differences }: Tally): string {
  const fresh = [...differences.values()].filter(({ known }) => !known).length;
  const share = (Math.floor((10_000 * agreed) / calls) / 100).toFixed(2);
  return [
    `${figure(agreed)} of ${figure(calls)} calls agree (${share} %), in ${runs} runs and ${figure(eras)} eras.`,
    `Kinds of difference: ${differences.size - fresh} known, ${fresh} new.`,
  ].join('\n');
}
