// dev_dryRun and dev_runBlock, which show what running something would write, and store nothing. Import it lazily.
import type { Extrinsic, RuntimeVersion } from '@polkadot/types/interfaces';
import { create } from 'jsondiffpatch';
import { ApplyExtrinsicResult, Header } from '../../../primitives/block/index.ts';
import { bytesEqual, bytesKey, keyBytes } from '../../../primitives/bytes.ts';
import { toHex } from '../../../primitives/hex.ts';
import { LOG_LEVELS } from '../../../primitives/host.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { invalidParam } from '../../../rpc/errors.ts';
import { hexOrNull } from '../../../rpc/json.ts';
import { isRecord } from '../../../rpc/params.ts';
import { applyEdits } from '../../chain/blocks/edit-digest.ts';
import type { BlockInfo, Chain } from '../../chain/blocks/types.ts';
import { divertingRuntimeLog } from '../../chain/executor/runtime-log.ts';
import { cachedChecks } from '../../chain/executor/signature-checks.ts';
import type { CallOptions } from '../../chain/executor/types.ts';
import { Overlay } from '../../chain/state/overlay.ts';
import { errorName } from '../pool/index.ts';
import { prefixOf, timestamp } from '../well-known.ts';
import { chainTypes } from './chain-types.ts';
import { type ControlContext, repeat } from './control.ts';
import { decodeItem, eventsAndExtrinsics, storageTree } from './decoded.ts';
import { controlError } from './errors.ts';
import { encoding } from './json-values.ts';
import type { DryRunOptions, RunBlockOptions } from './params.ts';
import type { Sealer } from './sealer.ts';

/** A pallet may log in a loop. */
const MAX_LOG_LINES_PER_STEP = 1024;
const EVENTS_KEY = prefixOf('System', 'Events');
const BULKY_PREFIXES = [EVENTS_KEY, prefixOf('System', 'ExtrinsicData')].map(bytesKey);

function blockAt(chain: Chain, hash: Uint8Array): BlockInfo {
  const block = chain.block(hash);
  if (block) return block;
  throw controlError(`Block not found: ${toHex(hash)}`);
}

/** Runs one entry point on the overlay. Gives its output, the keys that it wrote, and what it logged. */
function step(
  chain: Chain,
  overlay: Overlay,
  parent: BlockInfo,
  name: string,
  input: Uint8Array,
  options?: CallOptions,
) {
  const logs: { level: number; target: string; message: string }[] = [];
  overlay.start();
  const output = divertingRuntimeLog(
    (level, target, message) => {
      if (logs.length < MAX_LOG_LINES_PER_STEP)
        logs.push({ level: LOG_LEVELS.indexOf(level) + 1, target, message });
    },
    () => chain.callOn(overlay, parent.hash, name, input, options),
  );
  const written = [...overlay.keysInTransaction()].sort();
  overlay.commit();
  return { output, written, logs };
}

function refusalIn(output: Uint8Array): string | undefined {
  // How the call itself went is no concern here, and older runtimes encode that otherwise.
  if (output[0] === 0) return undefined;
  const result = ApplyExtrinsicResult.decode(output);
  return result.ok ? undefined : errorName(result.error);
}

/** A transaction from any account, and the checks under which its made-up signature holds. */
function asIfSigned(chain: Chain, parent: BlockInfo, call: Uint8Array, address: Uint8Array) {
  const { registry } = chainTypes(chain, parent.hash);
  const nonce = scale.u32.decode(chain.call(parent.hash, 'AccountNonceApi_account_nonce', address));
  const { specVersion, transactionVersion } = chain.runtimeVersion(parent.hash);
  const extrinsic = encoding('options.extrinsic.call', () => {
    const decoded = registry.createTypeUnsafe('Call', [call]);
    if (!bytesEqual(decoded.toU8a(), call)) throw new Error('it is cut short, or has bytes left over');
    return registry.createTypeUnsafe<Extrinsic>('Extrinsic', [decoded]);
  });
  const { hash } = chain.genesis;
  const runtimeVersion = registry.createType<RuntimeVersion>('RuntimeVersion', {
    specVersion,
    transactionVersion,
  });
  extrinsic.signFake(toHex(address), { nonce, runtimeVersion, genesisHash: hash, blockHash: hash });
  const madeUp = extrinsic.signature.toU8a();
  const real = cachedChecks(chain.signatures);
  const signatures: CallOptions['signatures'] = {
    sr25519Verify: (signature, message, key) =>
      (bytesEqual(signature, madeUp) && bytesEqual(key, address)) ||
      real.sr25519Verify(signature, message, key),
  };
  return { bytes: new Uint8Array(extrinsic.toU8a()), signatures };
}

/** The writes of one extrinsic, as the first transaction of the block after `at`. */
export function dryRun(sealer: Sealer, { extrinsic, at, raw }: DryRunOptions): unknown {
  const { chain, timeLimit } = sealer.node;
  const parent = at ? blockAt(chain, at) : chain.best;
  const { bytes, signatures } =
    extrinsic instanceof Uint8Array
      ? { bytes: extrinsic, signatures: {} }
      : asIfSigned(chain, parent, extrinsic.call, extrinsic.address);
  const { state } = sealer.propose(sealer.nextClaim({ parent }));
  const { output, written } = step(chain, state, parent, 'BlockBuilder_apply_extrinsic', bytes, {
    timeLimit,
    signatures,
  });
  const refusal = refusalIn(output);
  if (refusal) throw controlError(`The extrinsic is not valid: ${refusal}`);
  const keys = written.map(keyBytes);
  if (raw) return keys.map((key) => [toHex(key), hexOrNull(state.get(key))]);

  const types = chainTypes(chain, parent.hash);
  const treeOf = (of: Pick<Overlay, 'get'>) =>
    storageTree(
      types,
      keys.map((key) => [key, of.get(key)]),
    );
  const [before, after] = [treeOf(chain.state(parent.hash)), treeOf(state)];
  // The parent's events are those of another block, so all of these count as added.
  const base = isRecord(before.system) ? { ...before, system: { ...before.system, events: [] } } : before;
  return { old: before, new: after, delta: create({ arrays: { detectMove: false } }).diff(base, after) };
}

/** Runs a block's steps one by one, and gives what each changed and logged. */
export async function runBlock(context: ControlContext, options: RunBlockOptions): Promise<unknown> {
  const { chain, timeLimit } = context.sealer.node;
  const { block, includeRaw = true, includeParsed, includeBlockDetails } = options;
  const header = encoding('options.block.header', () => {
    const { registry } = chainTypes(chain, chain.best.hash);
    return Header.decode(registry.createTypeUnsafe('Header', [block.header]).toU8a());
  });
  const parent = options.parent
    ? blockAt(chain, options.parent)
    : (chain.block(header.parentHash) ?? chain.best);
  const types = chainTypes(chain, parent.hash);
  const parentState = chain.state(parent.hash);
  const overlay = new Overlay(parentState);
  const reported = new Map<string, string | null>();
  const phases: object[] = [];

  function run(phase: string | number, name: string, input: Uint8Array, limits?: CallOptions): Uint8Array {
    const { output, written, logs } = step(chain, overlay, parent, name, input, limits);
    const storageDiff = written.flatMap((packed) => {
      if (BULKY_PREFIXES.some((prefix) => packed.startsWith(prefix))) return [];
      const key = keyBytes(packed);
      const stored = overlay.get(key);
      const value = hexOrNull(stored);
      if (value === (reported.has(packed) ? reported.get(packed) : hexOrNull(parentState.get(key))))
        return [];
      reported.set(packed, value);
      return {
        raw: includeRaw ? { key: toHex(key), value } : undefined,
        parsed: includeParsed ? decodeItem(types, key, stored, 'toJSON') : undefined,
      };
    });
    phases.push({ phase, storageDiff, logs });
    return output;
  }

  // The other digest items are results of running the block.
  const digest = header.digest.filter(({ type }) => type === 'PreRuntime');
  if (chain.honoursEdits) applyEdits(overlay, digest);
  run('Initialization', 'Core_initialize_block', Header.encode({ ...header, digest }));
  const waiting = block.extrinsics.entries();
  let next = waiting.next();
  await repeat(context, {
    done: () => next.done === true,
    progress: () => `Running a block: ${phases.length - 1} of ${block.extrinsics.length} extrinsics`,
    step() {
      if (next.done) return;
      const [index, extrinsic] = next.value;
      const refusal = refusalIn(run(index, 'BlockBuilder_apply_extrinsic', extrinsic, { timeLimit }));
      if (refusal) throw invalidParam(`options.block.extrinsics[${index}]`, `is not valid: ${refusal}`);
      next = waiting.next();
    },
  });
  run('Finalization', 'BlockBuilder_finalize_block', new Uint8Array());
  if (!includeBlockDetails) return { phases };
  const details = eventsAndExtrinsics(types, overlay.get(EVENTS_KEY), block.extrinsics);
  return { phases, blockDetails: { timestamp: timestamp(overlay)?.toString(), ...details } };
}
