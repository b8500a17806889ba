// The wire format of metadata, versions 14 and 15.
import * as scale from '../../../primitives/scale/index.ts';

const { bytes, option, plainEnum, str, struct, u8, u32, variant, vec } = scale;

const id = scale.compactU32;
const docs = vec(str);
const fields = vec(struct({ name: option(str), type: id, typeName: option(str), docs }));

const Primitive = plainEnum(
  ['bool', 'str', 'u8', 'u16', 'u32', 'u64', 'u128', 'i8', 'i16', 'i32', 'i64', 'i128'],
  { indices: { str: 2, i8: 9 } },
);

export type PortableType = scale.Infer<typeof PortableType>;
export const PortableType = struct({
  path: vec(str),
  params: vec(struct({ name: str, type: option(id) })),
  def: variant({
    composite: fields,
    variant: vec(struct({ name: str, fields, index: u8, docs })),
    sequence: id,
    array: struct({ length: u32, item: id }),
    tuple: vec(id),
    primitive: Primitive,
    compact: id,
  }),
  docs,
});

const Hasher = plainEnum([
  'Blake2_128',
  'Blake2_256',
  'Blake2_128Concat',
  'Twox128',
  'Twox256',
  'Twox64Concat',
  'Identity',
]);

export type PortableEntry = scale.Infer<typeof PortableEntry>;
const PortableEntry = struct({
  name: str,
  modifier: plainEnum(['Optional', 'Default']),
  type: variant({ Plain: id, Map: struct({ hashers: vec(Hasher), key: id, value: id }) }),
  fallback: bytes,
  docs,
});

const pallet = {
  name: str,
  storage: option(struct({ prefix: str, entries: vec(PortableEntry) })),
  calls: option(id),
  events: option(id),
  constants: vec(struct({ name: str, type: id, value: bytes, docs })),
  errors: option(id),
  index: u8,
};

const head = { magic: u32, version: u8, types: vec(struct({ id, type: PortableType })) };
const extensions = vec(struct({ name: str, type: id, implicit: id }));

/** ASCII `meta`. */
export const MAGIC = 0x6174_656d;

export const MetadataV14 = struct({
  ...head,
  pallets: vec(struct(pallet)),
  extrinsic: struct({ type: id, version: u8, extensions }),
  runtime: id,
});

export const MetadataV15 = struct({
  ...head,
  pallets: vec(struct({ ...pallet, docs })),
  extrinsic: struct({ version: u8, address: id, call: id, signature: id, extra: id, extensions }),
  runtime: id,
  apis: vec(
    struct({
      name: str,
      methods: vec(struct({ name: str, inputs: vec(struct({ name: str, type: id })), output: id, docs })),
      docs,
    }),
  ),
  outerEnums: struct({ call: id, event: id, error: id }),
  custom: vec(struct({ name: str, type: id, value: bytes })),
});
