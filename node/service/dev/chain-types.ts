// polkadot-js's view of a block's metadata. It is slow to load, so import this lazily.
import { expandMetadata, type TypeRegistry } from '@polkadot/types';
import * as scale from '../../../primitives/scale/index.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import { readMetadata } from '../../support/type-registry.ts';

export interface ChainTypes {
  readonly registry: TypeRegistry;
  /** Storage items by pallet, in camel case. */
  readonly query: ReturnType<typeof expandMetadata>['query'];
}

const known = new WeakMap<Uint8Array, ChainTypes>();

/** Those of the runtime in a block's state. */
export function chainTypes(chain: Chain, hash: Uint8Array): ChainTypes {
  const output = chain.metadata(hash);
  let types = known.get(output);
  if (!types) {
    const { registry, metadata } = readMetadata(scale.bytes.decode(output), chain.runtimeVersion(hash));
    types = { registry, query: expandMetadata(registry, metadata).query };
    known.set(output, types);
  }
  return types;
}
