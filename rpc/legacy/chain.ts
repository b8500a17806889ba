import { bytesEqual, keyBytes } from '../../primitives/bytes.ts';
import { toHex } from '../../primitives/hex.ts';
import type { Backend, BlockInfo } from '../backend.ts';
import { headerJson, hexOrNull } from '../json.ts';
import { MAX_ITEMS_PER_CALL } from '../limits.ts';
import { type MethodGroup, method, subscription } from '../method.ts';
import { gather } from '../pacer.ts';
import * as p from '../params.ts';

const numberList = p.array(p.u32, MAX_ITEMS_PER_CALL);
const blockNumbers: p.Param<number | number[]> = (value, name) =>
  Array.isArray(value) ? numberList(value, name) : p.u32(value, name);

export function chainMethods(backend: Backend): MethodGroup {
  const { chain } = backend;
  const blockAt = (at: Uint8Array | undefined) => (at ? chain.block(at) : chain.best);

  // Every subscriber is sent the same block in turn, so one remembered text serves them all.
  let last: { block: BlockInfo; text: string } | undefined;
  function headerText(block: BlockInfo): string {
    if (last?.block !== block) last = { block, text: JSON.stringify(headerJson(block.header)) };
    return last.text;
  }

  function* hashesAt(numbers: number[]) {
    for (const number of numbers) yield hexOrNull(chain.hashAt(number));
  }

  return {
    chain_getBlockHash: method({
      aliases: ['chain_getHead'],
      params: { number: p.optional(blockNumbers) },
      run({ number }, { caller }) {
        if (Array.isArray(number)) return gather(backend, caller, chain.best.hash, hashesAt(number));
        return hexOrNull(number === undefined ? chain.best.hash : chain.hashAt(number));
      },
    }),

    chain_getFinalizedHead: method({
      aliases: ['chain_getFinalisedHead'],
      params: {},
      run: () => toHex(chain.finalized.hash),
    }),

    chain_getHeader: method({
      params: { hash: p.optional(p.hash) },
      run({ hash }) {
        const block = blockAt(hash);
        return block && headerJson(block.header);
      },
    }),

    chain_getBlock: method({
      params: { hash: p.optional(p.hash) },
      run({ hash }) {
        const block = blockAt(hash);
        const body = block && chain.body(block.hash);
        if (!block || !body) return null;
        const justifications = chain
          .justifications(block.hash)
          .map(({ engine, data }) => [[...keyBytes(engine)], [...data]]);
        return {
          block: { header: headerJson(block.header), extrinsics: body.map(toHex) },
          justifications: justifications.length > 0 ? justifications : null,
        };
      },
    }),

    chain_subscribeNewHeads: subscription({
      aliases: ['chain_subscribeNewHead', 'subscribe_newHead'],
      unsubscribe: ['chain_unsubscribeNewHeads', 'chain_unsubscribeNewHead', 'unsubscribe_newHead'],
      notification: 'chain_newHead',
      params: {},
      start(_, sink) {
        sink.sendJson(headerText(chain.best));
        return backend.watch({ best: ({ block }) => sink.sendJson(headerText(block)) });
      },
    }),

    chain_subscribeAllHeads: subscription({
      unsubscribe: ['chain_unsubscribeAllHeads'],
      notification: 'chain_allHead',
      params: {},
      start(_, sink) {
        sink.sendJson(headerText(chain.best));
        return backend.watch({
          imported: ({ block }) => sink.sendJson(headerText(block)),
          reverted: ({ best }) => sink.sendJson(headerText(best)),
        });
      },
    }),

    chain_subscribeFinalizedHeads: subscription({
      aliases: ['chain_subscribeFinalisedHeads'],
      unsubscribe: ['chain_unsubscribeFinalizedHeads', 'chain_unsubscribeFinalisedHeads'],
      notification: 'chain_finalizedHead',
      params: {},
      start(_, sink) {
        let sent: BlockInfo | undefined;
        const send = (block: BlockInfo) => {
          if (!sent || !bytesEqual(sent.hash, block.hash)) sink.sendJson(headerText(block));
          sent = block;
        };
        send(chain.finalized);
        return backend.watch({
          finalized: ({ block }) => send(block),
          reverted: ({ finalized }) => send(finalized),
        });
      },
    }),
  };
}
