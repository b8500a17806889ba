// Why tokens are held or frozen. Each pallet declares its own reasons, and the runtime joins them into one enum
// of each kind. A reason is stored as two bytes: its pallet's index, then its place in the declaration.
import * as scale from '../../primitives/scale/index.ts';
import { context } from './context.ts';
import { outerEnumType } from './outer-enums.ts';

export type ReasonKind = 'HoldReason' | 'FreezeReason';

export interface Reason<Kind extends ReasonKind> {
  readonly kind: Kind;
  readonly pallet: string;
  readonly name: string;
}

export interface ReasonDefinition {
  readonly name: string;
  readonly docs: string;
}

function reasonCodec<Kind extends ReasonKind>(kind: Kind): scale.Codec<Reason<Kind>> {
  return scale.custom<Reason<Kind>>({
    type: () => outerEnumType(kind),
    write(writer, { kind: given, pallet, name }) {
      const mount = context().runtime.mount(pallet);
      const index = mount.pallet.reasons[kind].findIndex((reason) => reason.name === name);
      if (given !== kind || index < 0) throw new scale.ScaleError(`${pallet}.${name} is not a ${kind}`);
      writer.u8(mount.index);
      writer.u8(index);
    },
    read(reader) {
      const [palletIndex, index] = [reader.u8(), reader.u8()];
      const pallet = context().runtime.mountAt(palletIndex)?.pallet;
      const reason = pallet?.reasons[kind][index];
      if (!pallet || !reason)
        throw new scale.ScaleError(`There is no ${kind} ${index} in pallet ${palletIndex}`);
      return { kind, pallet: pallet.name, name: reason.name };
    },
  });
}

export type RuntimeHoldReason = Reason<'HoldReason'>;
export const RuntimeHoldReason = reasonCodec('HoldReason');

export type RuntimeFreezeReason = Reason<'FreezeReason'>;
export const RuntimeFreezeReason = reasonCodec('FreezeReason');

export function sameReason<Kind extends ReasonKind>(a: Reason<Kind>, b: Reason<Kind>): boolean {
  return a.pallet === b.pallet && a.name === b.name;
}

/** How many the running runtime has. */
export function countReasons(kind: ReasonKind): number {
  return context().runtime.pallets.reduce((count, { pallet }) => count + pallet.reasons[kind].length, 0);
}
