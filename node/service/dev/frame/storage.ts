// dev_setStorage, as an edit in the header. The block runs after it, and may overwrite it.
import { bytesEqual, bytesKey } from '../../../../primitives/bytes.ts';
import { CODE_KEY } from '../../../../primitives/code.ts';
import type { StorageEdits } from '../../../../primitives/dev-controls.ts';
import { messageOf } from '../../../../primitives/errors.ts';
import { toHex } from '../../../../primitives/hex.ts';
import * as scale from '../../../../primitives/scale/index.ts';
import { invalidParam } from '../../../../rpc/errors.ts';
import { faultOfEdits } from '../../../chain/blocks/edit-digest.ts';
import { loadNewRuntime } from '../../../chain/executor/load.ts';
import { failedWith } from '../../../chain/executor/types.ts';
import { isWasm } from '../../../chain/executor/wasm/blob.ts';
import type { Overlay } from '../../../chain/state/overlay.ts';
import { logger } from '../../../support/log.ts';
import type { Proposal } from '../../authoring/proposer.ts';
import type { Claim } from '../../authoring/types.ts';
import { prefixOf } from '../../well-known.ts';
import { LATEST_TIME } from '../clock.ts';
import { sealEdit } from '../edits.ts';
import { controlError } from '../errors.ts';
import type { Sealer } from '../sealer.ts';

const log = logger('dev');

const NOW = prefixOf('Timestamp', 'Now');
/** It holds the edit itself. */
const DIGEST = bytesKey(prefixOf('System', 'Digest'));
const MAX_NAMED_KEYS = 4;

const same = (a: Uint8Array | undefined, b: Uint8Array | undefined) => (a && b ? bytesEqual(a, b) : a === b);

function checkCode(code: Uint8Array): void {
  if (!isWasm(code)) throw invalidParam('values', 'must leave a Wasm runtime under `:code`');
  try {
    loadNewRuntime(code).version;
  } catch (error) {
    if (failedWith(error, 'Stopping')) throw error;
    throw invalidParam('values', `has a \`:code\` that is of no use: ${messageOf(error)}`);
  }
}

/** The runtime holds the time to the block's slot, so a later time is reached by taking a later slot. */
function claimAt(sealer: Sealer, stored: Uint8Array | undefined): Claim {
  if (stored?.length !== 8) throw invalidParam('values', 'must leave 8 bytes under Timestamp.Now');
  const time = Number(scale.u64.decode(stored));
  if (time > LATEST_TIME) throw controlError('Timestamp.Now must stay before the year 10000');
  if (time > sealer.headTime()) return sealer.nextClaim({ time });
  throw invalidParam('values', "must set Timestamp.Now after the best block's time; dev_revert goes back");
}

function finished(sealer: Sealer, claim: Claim, edits: StorageEdits): Proposal {
  try {
    return sealer.propose(claim, { edits }).finish();
  } catch (error) {
    if (failedWith(error, 'Stopping')) throw error;
    // If a block without the edit fails too, that failure is the one to report.
    sealer.propose(claim).finish();
    throw invalidParam('values', `was refused by the runtime: ${messageOf(error)}`);
  }
}

function sameOutcome(a: Overlay, b: Overlay): boolean {
  const written = [...a.changes().keys(), ...b.changes().keys()];
  return written.every((key) => key === DIGEST || same(a.read(key), b.read(key)));
}

async function namesOf(sealer: Sealer, keys: readonly Uint8Array[]): Promise<string> {
  const [{ chainTypes }, { itemName }] = await Promise.all([
    import('../chain-types.ts'),
    import('../decoded.ts'),
  ]);
  const { chain } = sealer.node;
  const types = chainTypes(chain, chain.best.hash);
  const names = [...new Set(keys.map((key) => itemName(types, key) ?? toHex(key)))];
  return names.slice(0, MAX_NAMED_KEYS).join(', ') + (names.length > MAX_NAMED_KEYS ? ' and more' : '');
}

export async function setStorage(sealer: Sealer, asked: StorageEdits): Promise<void> {
  const fault = faultOfEdits(asked);
  if (fault) throw invalidParam('values', fault);
  // Of several edits of one key, the last one counts.
  const latest = new Map(asked.items.map((item) => [bytesKey(item[0]), item]));
  const code = latest.get(bytesKey(CODE_KEY))?.[1];
  if (code) checkCode(code);
  const time = latest.get(bytesKey(NOW));
  latest.delete(bytesKey(NOW));
  const claim = time ? claimAt(sealer, time[1]) : sealer.nextClaim();
  const items = [...latest.values()];
  const proposal = finished(sealer, claim, { removePrefixes: asked.removePrefixes, items });

  const overwritten = items
    .filter(([key, value]) => !same(proposal.state.get(key), value))
    .map(([key]) => key);
  if (overwritten.length > 0) {
    const names = await namesOf(sealer, overwritten);
    // What the block consumes, such as a task for the scheduler, is gone too, but has had its effect.
    if (!time && sameOutcome(proposal.state, sealer.propose(claim).finish().state))
      throw controlError(
        `The edit would do nothing: it is made as a block begins, and the block writes ${names}`,
      );
    log.info(`After the edit, its block wrote ${names} again`);
  }
  sealEdit(sealer, proposal);
}
