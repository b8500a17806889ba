// `--watch` runs each block again on a fresh instance of its runtime, as a node that has just restarted would.
// A pallet that keeps state outside storage gives another result there, and would fork such a node.
import type { BlockInfo, Chain, ImportedEvent } from '../../../node/chain/blocks/types.ts';
import { fullGuard } from '../../../node/chain/executor/guard/guard.ts';
import { loadRuntime } from '../../../node/chain/executor/load.ts';
import { cachedChecks } from '../../../node/chain/executor/signature-checks.ts';
import { ExecutionError, type Runtime } from '../../../node/chain/executor/types.ts';
import { Overlay } from '../../../node/chain/state/overlay.ts';
import { logger } from '../../../node/support/log.ts';
import { Block, withoutSeal } from '../../../primitives/block/index.ts';
import { bytesKey, keyBytes, utf8Encode } from '../../../primitives/bytes.ts';
import { CODE_KEY } from '../../../primitives/code.ts';
import { messageOf } from '../../../primitives/errors.ts';
import { twox_128 } from '../../../primitives/hash.ts';
import { toHex } from '../../../primitives/hex.ts';
import type { Warning } from './checks/index.ts';

const MAX_WAITING_BLOCKS = 32;
/** Each block waits this long for its turn, so that clients are answered first. */
const PAUSE_MS = 50;
const TIME_LIMIT_MS = 10_000;
const MAX_LISTED = 5;
const MAX_SHOWN = 80;

const log = logger('watch');

type Waiting = Pick<ImportedEvent, 'block' | 'body' | 'changes'>;

function shown(value: Uint8Array | undefined): string {
  const hex = value ? toHex(value) : 'absent';
  return hex.length > MAX_SHOWN ? `${hex.slice(0, MAX_SHOWN)}...` : hex;
}

async function itemNames(metadata: Uint8Array): Promise<Map<string, string>> {
  const { decAnyMetadata, unifyMetadata } = await import('@polkadot-api/substrate-bindings');
  const hashed = (name: string) => bytesKey(twox_128(utf8Encode(name)));
  return new Map(
    unifyMetadata(decAnyMetadata(metadata)).pallets.flatMap(({ storage }) =>
      storage
        ? storage.items.map(
            ({ name }) => [hashed(storage.prefix) + hashed(name), `${storage.prefix}.${name}`] as const,
          )
        : [],
    ),
  );
}

/** A trial of new code would hold the node up, so a block that asks for one is passed over. */
class NeedsTrial extends Error {}

export class Replayer {
  /** Of the source as it was last built. */
  warnings: readonly Warning[] = [];
  readonly #chain: Chain;
  readonly #waiting: Waiting[] = [];
  #timer: NodeJS.Timeout | undefined;
  /** The hash of the code that was last found to differ, which is told of once. */
  #reported: string | undefined;

  constructor(chain: Chain) {
    this.#chain = chain;
    chain.events.on('imported', this.#add);
  }

  stop(): void {
    this.#chain.events.off('imported', this.#add);
    clearTimeout(this.#timer);
  }

  readonly #add = (imported: Waiting): void => {
    const waiting = this.#waiting;
    waiting.push(imported);
    if (waiting.length > MAX_WAITING_BLOCKS) {
      const fewest = Math.min(...waiting.map(({ body }) => body.length));
      waiting.splice(
        waiting.findIndex(({ body }) => body.length === fewest),
        1,
      );
    }
    this.#timer ??= setTimeout(this.#next, PAUSE_MS);
  };

  readonly #next = (): void => {
    const next = this.#waiting.shift();
    this.#timer = this.#waiting.length > 0 ? setTimeout(this.#next, PAUSE_MS) : undefined;
    if (!next) return;
    this.#replay(next).catch((error) => {
      if (!(error instanceof NeedsTrial))
        log.warn('Block #%d could not be run again: %s', next.block.number, messageOf(error));
    });
  };

  async #replay(sealed: Waiting): Promise<void> {
    const chain = this.#chain;
    const { hash, header } = sealed.block;
    if (!chain.hasState(hash) || !chain.hasState(header.parentHash)) return;
    const parent = chain.state(header.parentHash);
    const [code, codeHash] = [parent.get(CODE_KEY), shown(parent.codeHash())];
    if (!code || codeHash === this.#reported) return;
    const runtime = loadRuntime(code, {
      signatures: cachedChecks(chain.signatures),
      guard: fullGuard,
      logEnabled: () => false,
      log() {},
      tryCode() {
        throw new NeedsTrial();
      },
    });
    // The second run shows state that this block is the first to change.
    const difference = this.#run(runtime, sealed) ?? this.#run(runtime, sealed);
    if (!difference) return;
    this.#reported = codeHash;
    const names = await itemNames(runtime.metadata);
    const lines = difference.entries.map(
      ({ key, was, is }) =>
        `${names.get(key.slice(0, 32)) ?? `The key ${shown(keyBytes(key))}`} was ${shown(was)}, and is now ${shown(is)}`,
    );
    this.#report(sealed.block, lines.length > 0 ? lines : [difference.failure]);
  }

  #run(runtime: Runtime, { block: { hash, header }, body, changes }: Waiting) {
    const overlay = new Overlay(this.#chain.state(header.parentHash));
    const input = Block.encode({ header: withoutSeal(header), extrinsics: [...body] });
    try {
      runtime.call(overlay, 'Core_execute_block', input, { timeLimit: TIME_LIMIT_MS });
      return undefined;
    } catch (error) {
      if (!(error instanceof ExecutionError) || error.code !== 'RuntimeFailed') throw error;
      // Only a block that ran to its end has a state to compare.
      const keys = /state root/.test(error.message)
        ? new Set([...changes.keys(), ...overlay.changes().keys()])
        : [];
      const state = this.#chain.state(hash);
      const entries = Array.from(keys, (key) => ({ key, was: state.read(key), is: overlay.read(key) }))
        .filter(({ was, is }) => (was && is ? Buffer.compare(was, is) !== 0 : was !== is))
        .slice(0, MAX_LISTED);
      return { failure: error.message, entries };
    }
  }

  #report({ number }: BlockInfo, differences: readonly string[]): void {
    const causes = this.warnings
      .flatMap(({ state }) =>
        state ? [`It may be ${state.name}, at ${state.file}:${state.line}, which outlives a call`] : [],
      )
      .slice(0, MAX_LISTED);
    log.error(
      `Block #${number} has another result when it is run again, so a node that restarts would fork:`,
    );
    for (const line of [...differences, ...causes]) log.error('%s', line);
    if (causes.length === 0)
      log.error('Look for a variable, a closure or an object that a call changes, and keep that in storage');
  }
}
