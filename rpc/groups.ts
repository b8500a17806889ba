import type { Backend } from './backend.ts';
import { authorMethods } from './legacy/author.ts';
import { chainMethods } from './legacy/chain.ts';
import { childStateMethods } from './legacy/child-state.ts';
import { runtimeQueryMethods } from './legacy/runtime-queries.ts';
import { stateMethods } from './legacy/state.ts';
import { storageSubscription } from './legacy/storage-subscription.ts';
import { systemMethods } from './legacy/system.ts';
import type { MethodGroup } from './method.ts';
import { archiveMethods } from './v1/archive.ts';
import { chainHeadMethods } from './v1/chain-head.ts';
import { chainSpecMethods } from './v1/chain-spec.ts';
import { transactionMethods } from './v1/transaction.ts';
import { transactionWatchMethods } from './v1/transaction-watch.ts';

/** The methods that every node serves, whatever its consensus. */
export function standardGroups(backend: Backend): MethodGroup[] {
  return [
    authorMethods,
    chainMethods,
    childStateMethods,
    runtimeQueryMethods,
    stateMethods,
    storageSubscription,
    systemMethods,
    chainHeadMethods,
    chainSpecMethods,
    transactionMethods,
    transactionWatchMethods,
    ...(backend.info.isArchive ? [archiveMethods] : []),
  ].map((group) => group(backend));
}
