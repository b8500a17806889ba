// Running blocks: building a new one, and checking one that somebody else built.
import { Block, Body, type DigestItem, Header, withoutSeal } from '../../../primitives/block/index.ts';
import { bytesEqual } from '../../../primitives/bytes.ts';
import { toHex } from '../../../primitives/hex.ts';
import { type Codec, ScaleError } from '../../../primitives/scale/index.ts';
import { withAuthorsTrials } from '../executor/trial-replay.ts';
import { type CallOptions, ExecutionError, type Runtime } from '../executor/types.ts';
import { Overlay } from '../state/overlay.ts';
import type { Changes, ExecutionState } from '../state/types.ts';
import { applyEdits } from './edit-digest.ts';
import { ChainError } from './errors.ts';
import type { BlockBuilder, BlockInfo, BuiltBlock, ImportOptions } from './types.ts';

const NO_INPUT = new Uint8Array(0);
const NO_HASH = new Uint8Array(32);

/** Gives the block's writes. Throws `BadBlock` only for what every node would refuse. */
export function executeBlock(
  runtime: Runtime,
  parent: ExecutionState,
  block: BlockInfo,
  body: readonly Uint8Array[],
  honoursEdits = false,
): Changes {
  return withAuthorsTrials(
    (options) => {
      const overlay = new Overlay(parent);
      if (honoursEdits) applyEdits(overlay, block.header.digest);
      return executeOnce(runtime, overlay, block, body, options);
    },
    (error) => error instanceof ChainError && error.code === 'BadBlock',
  );
}

function executeOnce(
  runtime: Runtime,
  overlay: Overlay,
  block: BlockInfo,
  body: readonly Uint8Array[],
  options: CallOptions,
): Changes {
  const bad = (reason: string, cause?: Error) =>
    new ChainError('BadBlock', `Block #${block.number} (${toHex(block.hash)}) is invalid. ${reason}`, {
      cause,
    });
  try {
    runtime.call(
      overlay,
      'Core_execute_block',
      Block.encode({ header: withoutSeal(block.header), extrinsics: body.slice() }),
      options,
    );
  } catch (error) {
    throw error instanceof ExecutionError && error.code === 'RuntimeFailed'
      ? bad(error.message, error)
      : error;
  }
  const root = overlay.root();
  if (!bytesEqual(root, block.header.stateRoot)) {
    throw bad(`Its state root is ${toHex(block.header.stateRoot)}, but running it gives ${toHex(root)}`);
  }
  return overlay.changes();
}

export type CommitBuilt = (
  header: Header,
  body: readonly Uint8Array[],
  changes: Changes,
  options: ImportOptions,
) => BlockInfo;

export class Builder implements BlockBuilder {
  readonly parent: BlockInfo;
  readonly body: Uint8Array[] = [];
  readonly state: Overlay;
  readonly #runtime: () => Runtime;
  readonly #options: CallOptions | undefined;
  readonly #commit: CommitBuilt;
  #finished = false;

  /** `runtime` is asked for each call, since one that was stopped or ran out of stack is replaced. */
  constructor(
    runtime: () => Runtime,
    parent: BlockInfo,
    state: Overlay,
    digest: readonly DigestItem[],
    options: CallOptions | undefined,
    commit: CommitBuilt,
  ) {
    this.parent = parent;
    this.state = state;
    this.#runtime = runtime;
    this.#options = options;
    this.#commit = commit;
    const number = parent.number + 1;
    const header = {
      parentHash: parent.hash,
      number,
      stateRoot: NO_HASH,
      extrinsicsRoot: NO_HASH,
      digest: digest.slice(),
    };
    this.#call('Core_initialize_block', Header.encode(header));
  }

  inherents(inherentData: Uint8Array): Uint8Array[] {
    this.state.start();
    try {
      return this.#callFor(Body, 'BlockBuilder_inherent_extrinsics', inherentData);
    } finally {
      this.state.rollback();
    }
  }

  apply(extrinsic: Uint8Array, timeLimit?: number): Uint8Array {
    let result: Uint8Array | undefined;
    this.state.start();
    try {
      result = this.#call('BlockBuilder_apply_extrinsic', extrinsic, { ...this.#options, timeLimit });
      return result;
    } finally {
      if (result?.[0] === 0) {
        this.state.commit();
        this.body.push(extrinsic);
      } else {
        this.state.rollback();
      }
    }
  }

  finish(): BuiltBlock {
    const header = this.#callFor(Header, 'BlockBuilder_finalize_block', NO_INPUT);
    this.#finished = true;
    const { parent, body } = this;
    const fits = header.number === parent.number + 1 && bytesEqual(header.parentHash, parent.hash);
    if (!fits || !bytesEqual(header.stateRoot, this.state.root())) {
      throw new ExecutionError(
        'RuntimeFailed',
        "The runtime made a header that does not match the block's parent or state",
      );
    }
    const changes = this.state.changes();
    return {
      header,
      body,
      commit: (seal, options = {}) =>
        this.#commit(seal ? { ...header, digest: [...header.digest, seal] } : header, body, changes, options),
    };
  }

  #call(name: string, input: Uint8Array, options = this.#options): Uint8Array {
    if (this.#finished) throw new Error('The block is already finished');
    return this.#runtime().call(this.state, name, input, options);
  }

  #callFor<T>(codec: Codec<T>, name: string, input: Uint8Array): T {
    try {
      return codec.decode(this.#call(name, input));
    } catch (error) {
      if (!(error instanceof ScaleError)) throw error;
      throw new ExecutionError('RuntimeFailed', `The output of ${name} does not decode: ${error.message}`);
    }
  }
}
