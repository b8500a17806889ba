import { Hash } from '../../primitives/block/index.ts';
import * as scale from '../../primitives/scale/index.ts';
import type { Values } from './call.ts';
import { context } from './context.ts';
import { outerEnumType } from './outer-enums.ts';

export type Phase = scale.Infer<typeof Phase>;
export const Phase = scale.named(
  'frame_system::Phase',
  scale.variant({ ApplyExtrinsic: scale.u32, Finalization: scale.unit, Initialization: scale.unit }),
);

export interface EventDeclaration {
  readonly docs?: string;
  readonly fields?: scale.Fields;
}

type Emit<Fields> = keyof Fields extends never
  ? (fields?: Record<string, never>, topics?: Hash[]) => void
  : (fields: Fields, topics?: Hash[]) => void;

/** Records the event. Clients can find it by its `topics`, in `System.EventTopics`. */
export type Emitter<E> = Emit<
  E extends { fields: infer F extends scale.Fields } ? scale.StructValue<F> : unknown
>;

export interface EventDefinition {
  readonly name: string;
  readonly docs: string | undefined;
  readonly codec: scale.Codec<Values>;
}

export interface RuntimeEvent {
  readonly pallet: string;
  readonly name: string;
  readonly fields: Values;
}

export const RuntimeEvent = scale.custom<RuntimeEvent>({
  type: () => outerEnumType('Event'),
  write(writer, { pallet, name, fields }) {
    const mount = context().runtime.mount(pallet);
    const index = mount.pallet.events.findIndex((event) => event.name === name);
    const event = mount.pallet.events[index];
    if (!event) throw new scale.ScaleError(`There is no event ${pallet}.${name}`);
    writer.u8(mount.index);
    writer.u8(index);
    event.codec.write(writer, fields);
  },
  read(reader) {
    const [palletIndex, index] = [reader.u8(), reader.u8()];
    const pallet = context().runtime.mountAt(palletIndex)?.pallet;
    const event = pallet?.events[index];
    if (!pallet || !event) throw new scale.ScaleError(`There is no event ${index} in pallet ${palletIndex}`);
    return { pallet: pallet.name, name: event.name, fields: event.codec.read(reader) };
  },
});

export type EventRecord = scale.Infer<typeof EventRecord>;
export const EventRecord = scale.named(
  'frame_system::EventRecord',
  scale.struct({ phase: Phase, event: RuntimeEvent, topics: scale.vec(Hash) }),
  { E: RuntimeEvent, T: Hash },
);

export function emitter(pallet: string, name: string) {
  return (fields: Values = {}, topics: Hash[] = []): void => {
    const { phase, runtime } = context();
    if (phase) runtime.core.depositEvent({ phase, event: { pallet, name, fields }, topics });
  };
}
