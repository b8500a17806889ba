// polkadot-js's view of a block's metadata. It is slow to load, so import this lazily.
import { expandMetadata, Metadata, TypeRegistry } from '@polkadot/types';
import * as scale from '../../../primitives/scale/index.ts';
import { memoized } from '../../../rpc/json.ts';

export interface ChainTypes {
  readonly registry: TypeRegistry;
  /** Storage items by pallet, in camel case. */
  readonly query: ReturnType<typeof expandMetadata>['query'];
}

/** Takes what `chain.metadata` gives. */
export const chainTypes = memoized((output: Uint8Array): ChainTypes => {
  const registry = new TypeRegistry();
  const metadata = new Metadata(registry, scale.bytes.decode(output));
  registry.setMetadata(metadata, undefined, undefined, true);
  return { registry, query: expandMetadata(registry, metadata).query };
});
