import { messageOf } from '../../primitives/errors.ts';
import { toHex } from '../../primitives/hex.ts';
import type { Backend, TransactionStatus } from '../backend.ts';
import { invalidParam } from '../errors.ts';
import { type MethodGroup, subscription } from '../method.ts';
import * as p from '../params.ts';
import { refusalText } from '../refusal.ts';

interface WatchEvent {
  event: string;
  block?: { hash: string; index: number } | null;
  error?: string;
}

function eventOf(status: TransactionStatus): WatchEvent | undefined {
  switch (status.type) {
    case 'future':
    case 'ready':
      return { event: 'validated' };
    case 'broadcast':
      return undefined;
    case 'inBlock':
      return { event: 'bestChainBlockIncluded', block: { hash: toHex(status.block), index: status.index } };
    case 'retracted':
      return { event: 'bestChainBlockIncluded', block: null };
    case 'finalized':
      return { event: 'finalized', block: { hash: toHex(status.block), index: status.index } };
    case 'finalityTimeout':
      return { event: 'dropped', error: 'Its block has waited too long for finality' };
    case 'dropped':
    case 'invalid':
      return { event: status.type, error: status.reason };
    case 'usurped':
      return { event: 'invalid', error: `It was replaced by ${toHex(status.by)}` };
  }
}

export function transactionWatchMethods({ pool }: Backend): MethodGroup {
  return {
    transactionWatch_v1_submitAndWatch: subscription({
      unsubscribe: ['transactionWatch_v1_unwatch'],
      unsubscribed(found) {
        if (!found) throw invalidParam('subscription', 'names no transaction that this connection watches');
        return null;
      },
      notification: 'transactionWatch_v1_watchEvent',
      params: { transaction: p.bytes },
      async start({ transaction }, sink) {
        const send = (event: WatchEvent | undefined) => {
          if (event) sink.send(event);
          if (event?.event === 'finalized' || event?.error !== undefined) sink.close();
        };
        try {
          const submission = await pool.submit(transaction, (status) => send(eventOf(status)));
          if ('unwatch' in submission) return submission.unwatch;
          const { refusal } = submission;
          send({ event: refusal.type === 'full' ? 'dropped' : 'invalid', error: refusalText(refusal) });
        } catch (error) {
          send({ event: 'error', error: messageOf(error) });
        }
        return () => {};
      },
    }),
  };
}
