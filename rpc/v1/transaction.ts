// transaction_v1. A broadcast tells its client nothing: the client looks for the transaction in blocks.
// One that the pool refuses or drops may yet become valid, so it is offered again at each new best block.
// Taking a dev chain back ends that: what was undone must stay undone.
import { randomUUID } from 'node:crypto';
import { type Backend, isFinal, type Refusal } from '../backend.ts';
import { invalidParam } from '../errors.ts';
import { memoized } from '../json.ts';
import {
  BROADCAST_RETRY_BLOCKS,
  MAX_BROADCASTS_PER_CONNECTION,
  MAX_RETRIED_BROADCAST_BYTES,
  MAX_RETRIED_BROADCASTS,
} from '../limits.ts';
import { type Caller, type Cleanup, type MethodGroup, method } from '../method.ts';
import * as p from '../params.ts';
import { quotaOf } from '../quota.ts';

interface Broadcast {
  retriesLeft: number;
  stopped: boolean;
  /** Whether the transaction is final or given up on. Its id is kept, for `stop`, while there is room. */
  ended: boolean;
  /** Set while it waits to be offered again. */
  withdraw?: Cleanup;
}

function mayBecomeValid(refusal: Refusal): boolean {
  if (refusal.type !== 'invalid') return refusal.type === 'full' || refusal.type === 'tooLowPriority';
  const { type } = refusal.error.value;
  return type === 'Payment' || type === 'Future';
}

export function transactionMethods(backend: Backend): MethodGroup {
  const { pool } = backend;
  const broadcastsOf = memoized((_: Caller) => new Map<string, Broadcast>());
  const quota = quotaOf('broadcasts', backend.limits);
  let waiting = 0;
  let waitingBytes = 0;

  function retry(broadcast: Broadcast, transaction: Uint8Array): void {
    const room =
      waiting < MAX_RETRIED_BROADCASTS && waitingBytes + transaction.length <= MAX_RETRIED_BROADCAST_BYTES;
    if (!room || broadcast.stopped || broadcast.retriesLeft-- === 0) {
      end(broadcast);
      return;
    }
    waiting++;
    waitingBytes += transaction.length;
    const leave = () => {
      waiting--;
      waitingBytes -= transaction.length;
      broadcast.withdraw = undefined;
      unwatch();
    };
    const unwatch = backend.watch({
      reverted() {
        leave();
        end(broadcast);
      },
      best() {
        leave();
        // The chain is in the middle of a change, which the pool has to see first.
        queueMicrotask(() => void offer(broadcast, transaction));
      },
    });
    broadcast.withdraw = leave;
  }

  function end(broadcast: Broadcast): void {
    broadcast.ended = true;
    broadcast.withdraw = undefined;
  }

  async function offer(broadcast: Broadcast, transaction: Uint8Array): Promise<void> {
    try {
      const submission = await pool.submit(transaction, (status) => {
        if (status.type === 'dropped' && !status.reverted) retry(broadcast, transaction);
        else if (isFinal(status)) end(broadcast);
      });
      if (!('refusal' in submission)) return;
      if (mayBecomeValid(submission.refusal)) retry(broadcast, transaction);
      else end(broadcast);
    } catch {
      end(broadcast);
    }
  }

  /** A new place for a broadcast, or else that of one which has ended. */
  function findPlace(caller: Caller): boolean {
    const broadcasts = broadcastsOf(caller);
    if (broadcasts.size < MAX_BROADCASTS_PER_CONNECTION && quota.take(caller, 1)) return true;
    for (const [id, { ended }] of broadcasts) if (ended) return broadcasts.delete(id);
    return false;
  }

  return {
    transaction_v1_broadcast: method({
      params: { transaction: p.bytes },
      async run({ transaction }, { caller }) {
        if (!findPlace(caller)) return null;
        const id = randomUUID();
        const broadcast = { retriesLeft: BROADCAST_RETRY_BLOCKS, stopped: false, ended: false };
        broadcastsOf(caller).set(id, broadcast);
        // Waiting means that a block asked for next holds the transaction.
        await offer(broadcast, transaction);
        return id;
      },
    }),

    // What has reached the pool stays there, as it would in the pools of the node's peers.
    transaction_v1_stop: method({
      params: { operationId: p.string },
      run({ operationId }, { caller }) {
        const broadcast = broadcastsOf(caller).get(operationId);
        if (!broadcast) throw invalidParam('operationId', 'names no broadcast of this connection');
        broadcastsOf(caller).delete(operationId);
        quota.giveBack(caller, 1);
        broadcast.stopped = true;
        broadcast.withdraw?.();
      },
    }),
  };
}
