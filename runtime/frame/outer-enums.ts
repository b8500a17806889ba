// How calls, events, errors and reasons are described to clients: an enum for each pallet, within one for the runtime.
import * as scale from '../../primitives/scale/index.ts';
import { context } from './context.ts';
import { snakeCase } from './names.ts';
import type { PalletDefinition } from './pallet.ts';
import type { ReasonKind } from './reasons.ts';

export type EnumKind = 'Call' | 'Event' | 'Error' | ReasonKind;

/** A type that appears in the metadata, but whose values are coded by other means. */
export function describedOnly(type: () => scale.TypeInfo): scale.Codec<unknown> {
  const refuse = () => {
    throw new Error(`${type().path} only describes a type`);
  };
  return scale.custom({ type, write: refuse, read: refuse });
}

function variantsOf(pallet: PalletDefinition, kind: EnumKind): scale.Variant[] {
  if (kind === 'HoldReason' || kind === 'FreezeReason') {
    return pallet.reasons[kind].map(({ name, docs }, index) => ({ name, index, docs, fields: [] }));
  }
  if (kind === 'Error') {
    return pallet.errors.map(({ name, docs, reason }, index) => {
      return { name, index, docs, fields: reason ? [{ codec: reason }] : [] };
    });
  }
  if (kind === 'Event') {
    return pallet.events.map(({ name, docs, codec }, index) => {
      return { name, index, docs, fields: scale.fieldsOf(codec) };
    });
  }
  return Object.values(pallet.callsByIndex).map(({ name, call: { index, docs, codec } }) => {
    return { name: snakeCase(name), index, docs, fields: scale.fieldsOf(codec) };
  });
}

/** Nothing if the pallet has none of that kind. */
export function palletEnum(pallet: PalletDefinition, kind: EnumKind): scale.Codec<unknown> | undefined {
  const variants = variantsOf(pallet, kind);
  if (variants.length === 0) return undefined;
  const crate = pallet.name === 'System' ? 'frame_system' : `pallet_${snakeCase(pallet.name)}`;
  return describedOnly(() => ({ path: `${crate}::pallet::${kind}`, def: { kind: 'variant', variants } }));
}

/** Its variants are found on each use, since one process may hold several runtimes. */
export function outerEnumType(kind: EnumKind): scale.TypeInfo {
  return {
    path: `loam_runtime::Runtime${kind}`,
    def: {
      kind: 'variant',
      get variants() {
        return context().runtime.pallets.flatMap(({ pallet, index }) => {
          const codec = palletEnum(pallet, kind);
          return codec ? [{ name: pallet.name, index, fields: [{ codec }] }] : [];
        });
      },
    },
  };
}
