import { call, declarePallet, ensureSigned, scale, stored } from '../frame/index.ts';

const { named, plainEnum, struct, u16, unit, variant } = scale;

// A plain enum's values are its names. One with data has values such as `{ type: 'Square', value: 3 }`.
const Colour = named('enums::Colour', plainEnum(['Red', 'Green', 'Blue']));
const Shape = named(
  'enums::Shape',
  variant({ Dot: unit, Square: u16, Box: struct({ width: u16, height: u16 }) }),
);

function areaOf(shape: scale.Infer<typeof Shape>): number {
  if (shape.type === 'Dot') return 0;
  return shape.type === 'Square' ? shape.value * shape.value : shape.value.width * shape.value.height;
}

const { storage, events, implement } = declarePallet('Enums', {
  storage: { colour: stored.value(Colour).orDefault('Blue'), shape: stored.value(Shape) },
  events: { Drawn: { fields: { colour: Colour, shape: Shape, area: scale.u32 } } },
});

export const Enums = implement({
  calls: {
    draw: call({
      index: 0,
      args: { colour: Colour, shape: Shape },
      weight: 15_000_000n,
      run(origin, { colour, shape }) {
        ensureSigned(origin);
        storage.colour.put(colour);
        storage.shape.put(shape);
        events.Drawn({ colour, shape, area: areaOf(shape) });
      },
    }),
  },
});
