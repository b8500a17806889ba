import { AccountId, Balance, scale } from '../../frame/index.ts';

const { fixedBytes, named, option, struct, tuple, u32, u64, unit, vec } = scale;

export const MAX_RAW_BYTES = 32;
export const MAX_ADDITIONAL_FIELDS = 100;

const HASHES = ['BlakeTwo256', 'Sha256', 'Keccak256', 'ShaThree256'] as const;

/** Nothing, up to 32 bytes, or the hash of something longer. */
export type Data = { type: 'None' } | { type: 'Raw' | (typeof HASHES)[number]; value: Uint8Array };

/** The tag of raw bytes is also their length, so there is a variant for each: `Raw0` to `Raw32`. */
const TaggedData = scale.variant<Record<string, scale.Codec<unknown>>>({
  None: unit,
  ...Object.fromEntries(Array.from({ length: MAX_RAW_BYTES + 1 }, (_, n) => [`Raw${n}`, fixedBytes(n)])),
  ...Object.fromEntries(HASHES.map((name) => [name, fixedBytes(32)])),
});

export const Data = named(
  'pallet_identity::types::Data',
  scale.mapped(
    TaggedData,
    ({ type, value }): Data =>
      value instanceof Uint8Array
        ? { type: HASHES.find((name) => name === type) ?? 'Raw', value }
        : { type: 'None' },
    (data) => {
      if (data.type === 'None') return { type: data.type, value: null };
      return { type: data.type === 'Raw' ? `Raw${data.value.length}` : data.type, value: data.value };
    },
  ),
);

export type IdentityInfo = scale.Infer<typeof IdentityInfo>;
export const IdentityInfo = named(
  'pallet_identity::legacy::IdentityInfo',
  struct({
    additional: scale.boundedVec(tuple(Data, Data), MAX_ADDITIONAL_FIELDS),
    display: Data,
    legal: Data,
    web: Data,
    riot: Data,
    email: Data,
    pgpFingerprint: option(fixedBytes(20)),
    image: Data,
    twitter: Data,
  }),
  { FieldLimit: undefined },
);

/** `FeePaid` is a request that awaits its answer. */
export type Judgement = scale.Infer<typeof Judgement>;
export const Judgement = named(
  'pallet_identity::types::Judgement',
  scale.variant({
    Unknown: unit,
    FeePaid: Balance,
    Reasonable: unit,
    KnownGood: unit,
    OutOfDate: unit,
    LowQuality: unit,
    Erroneous: unit,
  }),
  { Balance },
);

export type Registration = scale.Infer<typeof Registration>;
export const Registration = named(
  'pallet_identity::types::Registration',
  struct({ judgements: vec(tuple(u32, Judgement)), deposit: Balance, info: IdentityInfo }),
  { Balance, MaxJudgements: undefined, IdentityInfo },
);

export type RegistrarInfo = scale.Infer<typeof RegistrarInfo>;
export const RegistrarInfo = named(
  'pallet_identity::types::RegistrarInfo',
  struct({ account: AccountId, fee: Balance, fields: u64 }),
  { Balance, AccountId, IdField: u64 },
);
