// Has a block's runtime judge its inherents, on the parent's state and before the block runs.
//
// A check may depend on the time, and nodes import a block at different times. So whether a block is valid is
// decided with the clock at the last millisecond of its slot, which is the same for all. A node whose own clock
// is earlier than that also asks with its own, and a failure there only puts the block off.
//
// Two kinds of runtime are asked only whether a block is early: one whose only rule is the timestamp's, and one
// of host version 1, whose chain may hold blocks that fail.
import {
  BABE_INHERENT,
  Block,
  CheckInherentsResult,
  type Header,
  InherentData,
  TIMESTAMP_INHERENT,
  withoutSeal,
} from '../../../primitives/block/index.ts';
import { findBabePreDigest } from '../../../primitives/consensus/babe.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { ChainError } from '../../chain/blocks/errors.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import { ExecutionError } from '../../chain/executor/types.ts';
import type { DownloadedBlock } from '../../network/sync/importer.ts';

const MAX_TIMESTAMP_DRIFT_MS = 30_000;

const CheckInherentsInput = scale.tuple(Block, InherentData);

type Judged = Pick<DownloadedBlock<Header>, 'header' | 'extrinsics'>;
type CallRuntime = (name: string, input: Uint8Array) => Uint8Array;

const slotOf = (header: Header) => findBabePreDigest(header.digest)?.value.slot ?? 0n;

const endOfSlot = (header: Header, slotDuration: number) => (slotOf(header) + 1n) * BigInt(slotDuration) - 1n;

/** Gives the error if the runtime throws one in place of a verdict. */
function problemAt(
  call: CallRuntime,
  { header, extrinsics }: Judged,
  time: bigint,
): string | Error | undefined {
  try {
    const data: InherentData['data'] = [
      [BABE_INHERENT, scale.u64.encode(slotOf(header))],
      [TIMESTAMP_INHERENT, scale.u64.encode(time)],
    ];
    const input = CheckInherentsInput.encode([
      { header: withoutSeal(header), extrinsics: [...extrinsics] },
      { data },
    ]);
    const { okay, errors } = CheckInherentsResult.decode(call('BlockBuilder_check_inherents', input));
    return okay ? undefined : errors.data.map(([, text]) => Buffer.from(text).toString()).join('; ');
  } catch (error) {
    if (error instanceof scale.ScaleError) return error;
    if (error instanceof ExecutionError && error.code === 'RuntimeFailed') return error;
    throw error;
  }
}

/** What makes a block's inherents invalid, on every node alike. */
export function inherentProblem(call: CallRuntime, slotDuration: number, block: Judged): string | undefined {
  const problem = problemAt(call, block, endOfSlot(block.header, slotDuration));
  return problem instanceof Error ? problem.message : problem;
}

function onParent(chain: Pick<Chain, 'call'>, { parentHash }: Header): CallRuntime {
  return (name, input) => chain.call(parentHash, name, input);
}

/** Of the node's own blocks too, which its peers would refuse. */
export function enforceInherents(
  chain: Pick<Chain, 'addVerifier' | 'call' | 'checksInherents'>,
  { slotDuration }: { readonly slotDuration: number },
): void {
  chain.addVerifier(({ number, header, body }) => {
    if (!chain.checksInherents(header.parentHash)) return undefined;
    const problem = inherentProblem(onParent(chain, header), slotDuration, { header, extrinsics: body });
    if (problem === undefined) return undefined;
    throw new ChainError('BadBlock', `Block ${number} is refused for its inherents: ${problem}`);
  });
}

/** Says why a valid block cannot be imported at the time `now`, if it cannot. */
export function inherentsTooEarly(
  chain: Pick<Chain, 'call' | 'checksInherents'>,
  slotDuration: number,
  block: Judged,
  now: number,
): string | undefined {
  const { header } = block;
  const slotLeft = Number(endOfSlot(header, slotDuration)) - now;
  // BABE puts off a block that is more than one slot ahead, once it has checked the seal.
  if (slotLeft <= 0 || slotLeft >= 2 * slotDuration) return undefined;
  const hasRules = chain.checksInherents(header.parentHash);
  // A timestamp lies within its slot, so only a long slot leaves a doubt about it.
  if (!hasRules && slotLeft < MAX_TIMESTAMP_DRIFT_MS) return undefined;

  const call = onParent(chain, header);
  const problem = problemAt(call, block, BigInt(Math.floor(now)));
  if (typeof problem !== 'string') return undefined;
  if (hasRules && inherentProblem(call, slotDuration, block) !== undefined) return undefined;
  return `Block ${header.number} is early by the clock here: ${problem}`;
}
