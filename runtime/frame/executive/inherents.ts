import type { CheckInherentsResult, InherentData } from '../../../primitives/block/index.ts';
import { utf8Encode } from '../../../primitives/bytes.ts';
import type { InherentReader, RuntimeCall } from '../call.ts';
import { context } from '../context.ts';
import { parseExtrinsic } from '../extrinsic.ts';
import { isInherent } from './transactions.ts';

/** The one id under which `check_inherents` reports what is wrong, as UTF-8 text. */
const PROBLEM_ID = 'inherent';

function readerOf({ data }: InherentData): InherentReader {
  return {
    get(id, codec) {
      const bytes = data.find(([key]) => key === id)?.[1];
      return bytes && codec.decode(bytes);
    },
  };
}

export function createInherents(data: InherentData): RuntimeCall[] {
  const reader = readerOf(data);
  const calls: RuntimeCall[] = [];
  for (const { pallet, name, inherent } of context().runtime.inherents) {
    const args = inherent.create(reader);
    if (args) calls.push({ pallet, name, args });
  }
  return calls;
}

export function hasInherentRules(): boolean {
  return context().runtime.inherents.some(
    ({ inherent }) => (inherent.required || inherent.check) && !inherent.enforcesItself?.(),
  );
}

function problemOf(body: readonly Uint8Array[], reader: InherentReader): string | undefined {
  const calls: RuntimeCall[] = [];
  for (const bytes of body) {
    const extrinsic = parseExtrinsic(bytes);
    if (!isInherent(extrinsic)) break;
    calls.push(extrinsic.call);
  }
  for (const { pallet, name, inherent } of context().runtime.inherents) {
    const found = calls.filter((call) => call.pallet === pallet && call.name === name);
    if (inherent.required && found.length === 0) return `${pallet}.${name}: the block lacks it`;
    for (const { args } of found) {
      const problem = inherent.check?.(args, reader);
      if (problem !== undefined) return `${pallet}.${name}: ${problem}`;
    }
  }
  return undefined;
}

export function checkInherents(body: readonly Uint8Array[], data: InherentData): CheckInherentsResult {
  const problem = problemOf(body, readerOf(data));
  if (problem === undefined) return { okay: true, fatalError: false, errors: { data: [] } };
  return { okay: false, fatalError: true, errors: { data: [[PROBLEM_ID, utf8Encode(problem)]] } };
}
