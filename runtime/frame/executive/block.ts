// A block runs in this order: migrations, if the runtime is new; each pallet's `onInitialize`; the inherents;
// the transactions; each pallet's `onFinalize`.
import { Digest, type Header } from '../../../primitives/block/index.ts';
import { bytesEqual } from '../../../primitives/bytes.ts';
import { toHex } from '../../../primitives/hex.ts';
import { context } from '../context.ts';
import { parseExtrinsic } from '../extrinsic.ts';
import { applyOrInvalidateBlock, isInherent } from './transactions.ts';
import { blaming, migrate } from './upgrade.ts';

export function initializeBlock(header: Header): void {
  const running = context();
  const { core, pallets } = running.runtime;
  running.phase = { type: 'Initialization' };
  core.beginBlock(header);
  let weight = core.takeUpgrade() ? migrate() : 0n;
  for (const { pallet } of pallets) {
    if (pallet.onInitialize)
      weight += blaming(pallet, 'onInitialize', () => pallet.onInitialize?.(header.number)) ?? 0n;
  }
  core.addHookWeight(weight);
}

export function finalizeBlock(): Header {
  const running = context();
  const { core, pallets } = running.runtime;
  running.phase = { type: 'Finalization' };
  core.endExtrinsics();
  const number = core.blockNumber();
  for (const { pallet } of pallets) {
    if (pallet.onFinalize) blaming(pallet, 'onFinalize', () => pallet.onFinalize?.(number));
  }
  return core.endBlock();
}

function expectSame(what: string, claimed: Uint8Array, computed: Uint8Array): void {
  if (bytesEqual(claimed, computed)) return;
  throw new Error(`The header's ${what} is ${toHex(claimed)}, but execution gives ${toHex(computed)}`);
}

/** Throws unless the block is valid. The header has no seal. */
export function executeBlock(header: Header, body: readonly Uint8Array[]): void {
  initializeBlock({ ...header, digest: header.digest.filter(({ type }) => type === 'PreRuntime') });
  let pastInherents = false;
  for (const [index, bytes] of body.entries()) {
    const extrinsic = parseExtrinsic(bytes);
    if (!isInherent(extrinsic)) pastInherents = true;
    else if (pastInherents) throw new Error(`Extrinsic ${index} is an inherent, but follows a transaction`);
    applyOrInvalidateBlock(extrinsic, index);
  }
  const computed = finalizeBlock();
  expectSame('digest', Digest.encode(header.digest), Digest.encode(computed.digest));
  expectSame('extrinsics root', header.extrinsicsRoot, computed.extrinsicsRoot);
  expectSame('state root', header.stateRoot, computed.stateRoot);
}
