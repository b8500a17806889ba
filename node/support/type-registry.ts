// polkadot-js's types for a runtime. It is slow to load, so import this lazily.
import { Metadata, TypeRegistry } from '@polkadot/types';
import { getSpecTypes } from '@polkadot/types-known';

export interface SpecVersion {
  readonly specName: string;
  readonly specVersion: number;
}

/** The first version whose metadata describes its types. An older one only names them. */
const SELF_DESCRIBING = 14;
const VERSION_OFFSET = 'meta'.length;

/** The names in old metadata meant other things from one runtime to the next, and `spec` says which it is. */
export function readMetadata(encoded: Uint8Array, spec?: SpecVersion) {
  const registry = new TypeRegistry();
  if (spec && (encoded[VERSION_OFFSET] ?? 0) < SELF_DESCRIBING)
    registry.register(getSpecTypes(registry, '', spec.specName, spec.specVersion));
  const metadata = new Metadata(registry, encoded);
  registry.setMetadata(metadata, undefined, undefined, true);
  return { registry, metadata };
}
