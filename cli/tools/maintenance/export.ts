import { formatChainSpec } from '../../../chain-spec/write.ts';
import type { BlockInfo, Chain } from '../../../node/chain/blocks/types.ts';
import type { OpenedChain } from '../../../node/service/genesis/open-chain.ts';
import { childTries, topEntries } from '../../../node/service/genesis/raw-state.ts';
import { toHex } from '../../../primitives/hex.ts';
import { encodeBlocks, type SignedBlock } from './block-file.ts';
import { findBlock } from './inspect.ts';
import { writeOutput } from './output.ts';
import { counted, log, Progress } from './progress.ts';

export interface ExportOptions {
  readonly from?: number;
  readonly to?: number;
  readonly binary?: boolean;
}

function signedBlock(chain: Chain, { hash, header, number }: BlockInfo): SignedBlock {
  const body = chain.body(hash);
  if (!body)
    throw new Error(
      `The body of block #${number} is pruned (see --blocks-pruning). Give --from ${chain.bodiesFrom} or later`,
    );
  const justifications = [...chain.justifications(hash)];
  return {
    block: { header, extrinsics: [...body] },
    justifications: justifications.length > 0 ? justifications : undefined,
  };
}

export async function exportBlocks(
  { chain }: OpenedChain,
  file: string | undefined,
  options: ExportOptions,
): Promise<void> {
  const best = chain.best.number;
  const { from = Math.min(1, best), binary = false } = options;
  const to = Math.min(options.to ?? best, best);
  if (from > best) throw new Error(`--from ${from} is past the best block, #${best}`);
  if (from > to) throw new Error(`--from ${from} is past --to ${to}`);

  const total = to - from + 1;
  const progress = new Progress((count) => `Exported ${count} of ${total} blocks`);
  function* blocks(): Generator<SignedBlock> {
    for (let number = from; number <= to; number++) {
      yield signedBlock(chain, findBlock(chain, number));
      progress.step();
    }
  }
  await writeOutput(file, encodeBlocks(blocks(), total, binary));
  log.info(`Exported ${counted(total, 'block')}, #${from} to #${to}`);
}

const EMPTY_TOP = '"top": {}';
const NO_CHILDREN = '"childrenDefault": {}';

/** As a raw chain spec. The entries are streamed into it, since a large state outgrows a string. */
export async function exportState(
  { chain, info }: OpenedChain,
  at: number | Uint8Array | undefined,
): Promise<void> {
  const block = at === undefined ? chain.best : findBlock(chain, at);
  const state = block.number === 0 ? chain.genesisState() : chain.state(block.hash);
  // The spec begins a new chain, so what names blocks of this one is left out.
  const { codeSubstitutes, badBlocks, forkBlocks, lightSyncState, ...description } = info;
  const frame = formatChainSpec({ ...description, genesis: { kind: 'raw', top: [] } });
  const closingBrace = (empty: string) => frame.lastIndexOf(empty) + empty.length - 1;
  const [topEnd, childrenEnd] = [closingBrace(EMPTY_TOP), closingBrace(NO_CHILDREN)];
  const progress = new Progress((count) => `Exported ${count} keys`);
  function* fields(entries: Iterable<[Uint8Array, Uint8Array]>, indent: string): Generator<string> {
    let separator = '';
    for (const [key, value] of entries) {
      yield `${separator}\n${indent}  "${toHex(key)}": "${toHex(value)}"`;
      separator = ',';
      progress.step();
    }
    yield `\n${indent}`;
  }
  function* pieces(): Generator<string> {
    yield frame.slice(0, topEnd);
    yield* fields(topEntries(state), '      ');
    yield frame.slice(topEnd, childrenEnd);
    let separator = '';
    for (const [name, entries] of childTries(state)) {
      yield `${separator}\n        "${toHex(name)}": {`;
      yield* fields(entries, '        ');
      yield '}';
      separator = ',';
    }
    yield `${separator && '\n      '}${frame.slice(childrenEnd)}`;
  }
  await writeOutput(undefined, pieces());
  log.info(`Exported the ${counted(progress.count, 'key')} of block #${block.number}`);
}
