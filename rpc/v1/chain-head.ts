// chainHead_v1. A subscription id that has ended is no error, because `stop` may be on its way to the client.
import { bytesKey } from '../../primitives/bytes.ts';
import { toHex } from '../../primitives/hex.ts';
import type { Backend } from '../backend.ts';
import { RpcError } from '../errors.ts';
import { hexOrNull, memoized } from '../json.ts';
import { MAX_FOLLOWS_PER_CONNECTION, MAX_ITEMS_PER_CALL, MAX_QUERIES_PER_OPERATION } from '../limits.ts';
import { type Call, type Caller, type MethodGroup, method, subscription } from '../method.ts';
import { andThen } from '../pacer.ts';
import * as p from '../params.ts';
import { quotaOf } from '../quota.ts';
import { Follow } from './follow.ts';
import { memoryOf, storageItems, storageQueries, stream } from './storage-query.ts';

const TOO_MANY_FOLLOWS = -32800;
const NOT_PINNED = -32801;
const NO_RUNTIME = -32802;
const NOT_WAITING = -32803;
const DUPLICATE_HASHES = -32804;

const hashList = p.array(p.hash, MAX_ITEMS_PER_CALL);
const hashOrHashes: p.Param<Uint8Array[]> = (value, name) =>
  Array.isArray(value) ? hashList(value, name) : [p.hash(value, name)];

function requirePinned(follow: Follow, hash: Uint8Array): void {
  if (follow.isPinned(hash)) return;
  throw new RpcError(NOT_PINNED, 'Invalid block hash', `${toHex(hash)} is not pinned by this subscription`);
}

function tooManyFollows(why: string): RpcError {
  return new RpcError(TOO_MANY_FOLLOWS, 'Maximum number of chainHead_follow has been reached', why);
}

function outcome(operationId: string | undefined, fields?: object) {
  return operationId === undefined
    ? { result: 'limitReached' }
    : { result: 'started', operationId, ...fields };
}

export function chainHeadMethods(backend: Backend): MethodGroup {
  const { chain } = backend;
  const followsOf = memoized((_: Caller) => new Map<string, Follow>());
  const followQuota = quotaOf('follows', backend.limits);
  const pinQuota = quotaOf('pins', backend.limits);
  const onBlock = { followSubscription: p.string, hash: p.hash };
  const onOperation = { followSubscription: p.string, operationId: p.string };

  function pinning({ followSubscription, hash }: p.Values<typeof onBlock>, { caller }: Call) {
    const follow = followsOf(caller).get(followSubscription);
    if (follow) requirePinned(follow, hash);
    return follow;
  }

  function operationOf({ followSubscription, operationId }: p.Values<typeof onOperation>, { caller }: Call) {
    return followsOf(caller).get(followSubscription)?.operation(operationId);
  }

  return {
    chainHead_v1_follow: subscription({
      unsubscribe: ['chainHead_v1_unfollow'],
      idName: 'followSubscription',
      unsubscribed: () => null,
      notification: 'chainHead_v1_followEvent',
      params: { withRuntime: p.boolean },
      start({ withRuntime }, sink) {
        const follows = followsOf(sink.caller);
        if (follows.size >= MAX_FOLLOWS_PER_CONNECTION) {
          throw tooManyFollows(`The limit is ${MAX_FOLLOWS_PER_CONNECTION} a connection`);
        }
        if (!followQuota.take(sink.caller, 1)) {
          throw tooManyFollows(
            `All connections share ${followQuota.shared}, which grows with --rpc-max-connections`,
          );
        }
        const follow = new Follow(backend, pinQuota, sink, withRuntime);
        const stop = follow.start();
        follows.set(sink.id, follow);
        return () => {
          follows.delete(sink.id);
          followQuota.giveBack(sink.caller, 1);
          stop();
        };
      },
    }),

    chainHead_v1_header: method({
      params: onBlock,
      run: (args, call) => pinning(args, call) && hexOrNull(chain.block(args.hash)?.encodedHeader),
    }),

    chainHead_v1_body: method({
      params: onBlock,
      run: (args, call) =>
        outcome(
          pinning(args, call)?.startOperation(args.hash, call, ({ emit }) => {
            const body = chain.body(args.hash);
            if (body) emit('operationBodyDone', { value: body.map(toHex) });
            else emit('operationInaccessible');
          }),
        ),
    }),

    chainHead_v1_call: method({
      params: { ...onBlock, function: p.entryPoint, callParameters: p.bytes },
      run(args, call) {
        const follow = pinning(args, call);
        if (follow?.withRuntime === false) {
          throw new RpcError(NO_RUNTIME, 'Runtime calls need a subscription made with withRuntime true');
        }
        return outcome(
          follow?.startOperation(args.hash, call, ({ emit }) =>
            andThen(backend.call(args.hash, args.function, args.callParameters), (output) =>
              emit('operationCallDone', { output: toHex(output) }),
            ),
          ),
        );
      },
    }),

    chainHead_v1_storage: method({
      params: { ...onBlock, items: storageQueries, childTrie: p.optional(p.bytes) },
      run({ followSubscription, hash, items, childTrie }, call) {
        const follow = pinning({ followSubscription, hash }, call);
        const taken = items.slice(0, MAX_QUERIES_PER_OPERATION);
        const operationId = follow?.startOperation(
          hash,
          call,
          (operation) => {
            const sent = stream(
              storageItems(chain.state(hash), taken, childTrie),
              follow.sink,
              operation,
              (page) => operation.emit('operationStorageItems', { items: page }),
            );
            return andThen(sent, () => operation.emit('operationStorageDone'));
          },
          memoryOf([...taken, { childTrie }]),
        );
        return outcome(operationId, { discardedItems: items.length - taken.length });
      },
    }),

    // Storage is sent as fast as the socket takes it, so an operation never waits for this call.
    chainHead_v1_continue: method({
      params: onOperation,
      run(args, call) {
        if (operationOf(args, call))
          throw new RpcError(NOT_WAITING, 'The operation is not waiting to continue');
      },
    }),

    chainHead_v1_stopOperation: method({
      params: onOperation,
      run(args, call) {
        const operation = operationOf(args, call);
        if (operation) operation.closed = true;
      },
    }),

    chainHead_v1_unpin: method({
      params: { followSubscription: p.string, hashOrHashes },
      run({ followSubscription, hashOrHashes: hashes }, { caller }) {
        const follow = followsOf(caller).get(followSubscription);
        if (!follow) return;
        if (new Set(hashes.map(bytesKey)).size < hashes.length) {
          throw new RpcError(DUPLICATE_HASHES, 'The list holds a hash twice');
        }
        for (const hash of hashes) requirePinned(follow, hash);
        for (const hash of hashes) follow.unpin(hash);
      },
    }),
  };
}
