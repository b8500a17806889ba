// The dev_* methods. Those that Chopsticks has take its arguments.
import { bytesEqual } from '../../../primitives/bytes.ts';
import type { StorageEdits } from '../../../primitives/dev-controls.ts';
import { toHex } from '../../../primitives/hex.ts';
import { LOG_LEVELS } from '../../../primitives/host.ts';
import { invalidParam } from '../../../rpc/errors.ts';
import { hexOrNull } from '../../../rpc/json.ts';
import { MAX_PROOF_KEYS } from '../../../rpc/limits.ts';
import type { MethodGroup } from '../../../rpc/method.ts';
import * as p from '../../../rpc/params.ts';
import { setRuntimeLogLevel } from '../../chain/executor/runtime-log.ts';
import { logger } from '../../support/log.ts';
import { describeBlock, failureText } from '../authoring/proposer.ts';
import { type Control, type ControlContext, repeat } from './control.ts';
import { controlError } from './errors.ts';
import { reorg, Snapshots, setHead } from './history.ts';
import * as dev from './params.ts';
import type { Sealer } from './sealer.ts';

const log = logger('dev');

const BILLION = 1_000_000_000;

async function newBlocks(context: ControlContext, options: dev.NewBlockOptions | undefined) {
  const { sealer } = context;
  const { chain } = sealer.node;
  const { count = 1, to, transactions, unsafeBlockHeight } = options ?? {};
  const next = chain.best.number + 1;
  if (unsafeBlockHeight !== undefined && unsafeBlockHeight !== next) {
    throw invalidParam(
      'unsafeBlockHeight',
      'would leave a gap, and a Loam chain stays valid: use `to` instead',
    );
  }
  const goal = Math.max(next, to || chain.best.number + count);
  if (transactions) {
    const proposal = sealer.propose();
    for (const [index, transaction] of transactions.entries()) {
      const failure = proposal.apply(transaction);
      if (failure) throw invalidParam(`transactions[${index}]`, `is not valid: ${failureText(failure)}`);
    }
    sealer.seal(proposal);
  }
  await repeat(context, {
    done: () => chain.best.number >= goal,
    step: () => sealer.sealFromPool(),
    progress: () => `Sealing: at #${chain.best.number} of ${goal}`,
  });
}

export function devMethods(sealer: Sealer, control: Control): MethodGroup {
  const { chain } = sealer.node;
  const { steering } = sealer.node.family;
  const snapshots = new Snapshots(sealer);

  /** Logs what a control did, and gives the hash of the head that it left. */
  function report(deed: string): string {
    log.info(`${deed}; the head is ${describeBlock(chain.best, 0)}`);
    return toHex(chain.best.hash);
  }

  async function editsOf(values: unknown): Promise<StorageEdits> {
    if (Array.isArray(values))
      return { removePrefixes: [], items: p.array(dev.storageEdit)(values, 'values') };
    if (!p.isRecord(values)) p.refuse('values', 'a list of [key, value] or an object of pallets', values);
    const { NamedStorage } = await import('./named-storage.ts');
    const { hash } = chain.best;
    return new NamedStorage(chain, hash).edits(values, chain.state(hash));
  }

  return {
    dev_newBlock: control({ options: p.optional(dev.newBlockOptions) }, async ({ options }, context) => {
      const from = chain.best.number;
      await newBlocks(context, options);
      const sealed = chain.best.number - from;
      return report(sealed === 1 ? 'Sealed a block' : `Sealed ${sealed} blocks`);
    }),

    dev_advance: control(
      {
        options: p.object({
          eras: p.optional(p.u32),
          sessions: p.optional(p.u32),
          sparse: p.optional(p.boolean),
        }),
      },
      async ({ options }, context) => {
        if ((options.eras ?? options.sessions) === undefined)
          throw invalidParam('options', 'needs eras or sessions');
        const { eras = 0, sessions = 0, sparse = false } = options;
        const { era, session } = await steering.advance(context, { eras, sessions, sparse });
        const hash = report(`Advanced to session ${session}${era === null ? '' : ` in era ${era}`}`);
        return { hash, number: chain.best.number, era, session };
      },
    ),

    dev_timeTravel: control({ date: dev.date }, ({ date }) => {
      const now = sealer.headTime();
      if (date <= now) {
        const shown = new Date(now).toISOString();
        throw invalidParam('date', `must be after the best block's time, ${shown}; dev_revert goes back`);
      }
      const claim = sealer.nextClaim({ time: date });
      sealer.seal(sealer.propose(claim));
      sealer.rewindClock();
      report(`Travelled to ${new Date(claim.timestamp).toISOString()}`);
      return claim.timestamp;
    }),

    dev_setStorage: control(
      { values: p.json, blockHash: p.optional(p.hash) },
      async ({ values, blockHash }, context) => {
        if (blockHash && !bytesEqual(blockHash, chain.best.hash)) {
          throw invalidParam(
            'blockHash',
            'must be the best block, as an edit makes a new block: call dev_setHead first',
          );
        }
        await steering.setStorage(context, await editsOf(values));
        return report('Edited storage');
      },
    ),

    dev_dispatch: control(
      { options: p.object({ origin: dev.origin, call: p.bytes }) },
      async ({ options }, context) => {
        const error = await steering.dispatch(context, options.origin, options.call);
        const hash = report(`Dispatched a call${error === undefined ? '' : `, which failed with ${error}`}`);
        return { hash, success: error === undefined, error };
      },
    ),

    dev_offend: control(
      { options: p.object({ validator: dev.account, perbill: p.integer(0, BILLION) }) },
      async ({ options }, context) => {
        await steering.offend(context, options.validator, options.perbill);
        return report('Reported an offence');
      },
    ),

    dev_setOffline: control(
      { options: p.object({ validator: dev.account, offline: p.boolean }) },
      ({ options }, context) => steering.setOffline(context, options.validator, options.offline),
    ),

    dev_setBlockBuildMode: control({ mode: dev.buildMode }, ({ mode }) => {
      sealer.mode = mode;
    }),

    dev_setHead: control({ hashOrNumber: dev.hashOrNumber }, ({ hashOrNumber: target }) => {
      const number = typeof target === 'number' && target <= 0 ? chain.best.number + target : target;
      const hash = typeof number !== 'number' ? number : number < 0 ? undefined : chain.hashAt(number);
      const block = hash && chain.block(hash);
      if (!block)
        throw controlError(`Block not found: ${typeof target === 'number' ? target : toHex(target)}`);
      setHead(sealer, block);
      return report('Moved the head');
    }),

    dev_setRuntimeLogLevel: control({ level: p.integer(0, LOG_LEVELS.length) }, ({ level }) =>
      setRuntimeLogLevel(level),
    ),

    dev_dryRun: control({ options: dev.dryRunOptions }, async ({ options }) =>
      (await import('./dry-run.ts')).dryRun(sealer, options),
    ),

    dev_runBlock: control({ options: dev.runBlockOptions }, async ({ options }, context) =>
      (await import('./dry-run.ts')).runBlock(context, options),
    ),

    dev_getReadProof: control(
      { keys: p.array(p.bytes, MAX_PROOF_KEYS), at: p.optional(p.hash) },
      ({ keys, at = chain.best.hash }) => ({
        at: toHex(at),
        proof: chain.state(at).readProof(keys).map(toHex),
        stateRoot: hexOrNull(chain.block(at)?.header.stateRoot),
      }),
    ),

    dev_snapshot: control({}, () => snapshots.take()),

    dev_revert: control({ id: p.integer(0, Number.MAX_SAFE_INTEGER) }, ({ id }) => {
      snapshots.revert(id);
      return report(`Reverted to snapshot ${id}`);
    }),

    dev_reorg: control(
      { options: p.object({ depth: p.integer(1, 0xffff_ffff) }) },
      async ({ options }, context) => {
        await reorg(context, options.depth);
        return report(`Replaced the last ${options.depth === 1 ? 'block' : `${options.depth} blocks`}`);
      },
    ),
  };
}
