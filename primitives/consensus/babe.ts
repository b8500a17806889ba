// BABE's digests, proofs and runtime API types: all that the runtime and the node must agree on.
import { type DigestItem, engineMessages, Header, withoutSeal } from '../block/header.ts';
import { bytesEqual } from '../bytes.ts';
import * as scale from '../scale/index.ts';
import type { SignatureTools } from './tools.ts';

export const BABE_ENGINE = 'BABE';
export const BABE_KEY_TYPE = 'babe';

export const Slot = scale.named('sp_consensus_slots::Slot', scale.u64);
export const BabeKey = scale.named('sp_consensus_babe::app::Public', scale.fixedBytes(32));
export const Randomness = scale.fixedBytes(32);

/** A key and its weight. */
export type BabeAuthority = scale.Infer<typeof BabeAuthority>;
export const BabeAuthority = scale.tuple(BabeKey, scale.u64);
export const BabeAuthorities = scale.vec(BabeAuthority);

export const AllowedSlots = scale.named(
  'sp_consensus_babe::AllowedSlots',
  scale.plainEnum(['PrimarySlots', 'PrimaryAndSecondaryPlainSlots', 'PrimaryAndSecondaryVRFSlots']),
);

const configFields = { c: scale.tuple(scale.u64, scale.u64), allowedSlots: AllowedSlots };

export type BabeEpochConfig = scale.Infer<typeof BabeEpochConfig>;
export const BabeEpochConfig = scale.named(
  'sp_consensus_babe::BabeEpochConfiguration',
  scale.struct(configFields),
);

/** The one configuration that Loam runs: no slot is ever won by VRF. */
export function plainSlotsConfig(): BabeEpochConfig {
  return { c: [0n, 1n], allowedSlots: 'PrimaryAndSecondaryPlainSlots' };
}

export function isPlainSlotsConfig({ c, allowedSlots }: BabeEpochConfig): boolean {
  return c[0] === 0n && c[1] === 1n && allowedSlots === 'PrimaryAndSecondaryPlainSlots';
}

export type NextConfigDescriptor = scale.Infer<typeof NextConfigDescriptor>;
export const NextConfigDescriptor = scale.named(
  'sp_consensus_babe::digests::NextConfigDescriptor',
  scale.variant({ V1: scale.struct(configFields) }, { indices: { V1: 1 } }),
);

const claimFields = { authorityIndex: scale.u32, slot: Slot };
const vrfClaimFields = {
  ...claimFields,
  vrfSignature: scale.named(
    'sp_core::sr25519::vrf::VrfSignature',
    scale.struct({ preOutput: scale.fixedBytes(32), proof: scale.fixedBytes(64) }),
  ),
};

export type BabePreDigest = scale.Infer<typeof BabePreDigest>;
export const BabePreDigest = scale.named(
  'sp_consensus_babe::digests::PreDigest',
  scale.variant(
    {
      Primary: scale.named('sp_consensus_babe::digests::PrimaryPreDigest', scale.struct(vrfClaimFields)),
      SecondaryPlain: scale.named(
        'sp_consensus_babe::digests::SecondaryPlainPreDigest',
        scale.struct(claimFields),
      ),
      SecondaryVRF: scale.named(
        'sp_consensus_babe::digests::SecondaryVRFPreDigest',
        scale.struct(vrfClaimFields),
      ),
    },
    { indices: { Primary: 1 } },
  ),
);

export type NextEpochData = scale.Infer<typeof NextEpochData>;
export const NextEpochData = scale.struct({ authorities: BabeAuthorities, randomness: Randomness });

export type BabeLog = scale.Infer<typeof BabeLog>;
export const BabeLog = scale.variant(
  { NextEpochData, OnDisabled: scale.u32, NextConfigData: NextConfigDescriptor },
  { indices: { NextEpochData: 1 } },
);

export function babePreDigestItem(authorityIndex: number, slot: bigint): DigestItem {
  const data = BabePreDigest.encode({ type: 'SecondaryPlain', value: { authorityIndex, slot } });
  return { type: 'PreRuntime', value: { engine: BABE_ENGINE, data } };
}

export function babeLogItem(log: BabeLog): DigestItem {
  return { type: 'Consensus', value: { engine: BABE_ENGINE, data: BabeLog.encode(log) } };
}

export function babeSealItem(signature: Uint8Array): DigestItem {
  return { type: 'Seal', value: { engine: BABE_ENGINE, data: signature } };
}

/** Undefined unless there is exactly one, and it decodes. */
export function findBabePreDigest(digest: readonly DigestItem[]): BabePreDigest | undefined {
  const [data, another] = engineMessages(digest, 'PreRuntime', BABE_ENGINE);
  if (data === undefined || another !== undefined) return undefined;
  try {
    return BabePreDigest.decode(data);
  } catch (error) {
    if (error instanceof scale.ScaleError) return undefined;
    throw error;
  }
}

/** Throws a `ScaleError` if one is malformed. */
export function babeLogs(digest: readonly DigestItem[]): BabeLog[] {
  return engineMessages(digest, 'Consensus', BABE_ENGINE).map((data) => BabeLog.decode(data));
}

/** The signature in the last digest item, if that is a BABE seal. */
export function findBabeSeal(digest: readonly DigestItem[]): Uint8Array | undefined {
  const last = digest.at(-1);
  const isSeal = last?.type === 'Seal' && last.value.engine === BABE_ENGINE && last.value.data.length === 64;
  return isSeal ? last.value.data : undefined;
}

export function isSealedBy(header: Header, key: Uint8Array, { hash, verify }: SignatureTools): boolean {
  const seal = findBabeSeal(header.digest);
  return seal !== undefined && verify(seal, hash(Header.encode(withoutSeal(header))), key);
}

export type BabeEquivocationProof = scale.Infer<typeof BabeEquivocationProof>;
export const BabeEquivocationProof = scale.named(
  'sp_consensus_slots::EquivocationProof',
  scale.struct({ offender: BabeKey, slot: Slot, firstHeader: Header, secondHeader: Header }),
  { Header, Id: BabeKey },
);

/** `tools.verify` checks sr25519. */
export function checkBabeEquivocation(proof: BabeEquivocationProof, tools: SignatureTools): boolean {
  const { offender, slot, firstHeader, secondHeader } = proof;
  const first = findBabePreDigest(firstHeader.digest)?.value;
  const second = findBabePreDigest(secondHeader.digest)?.value;
  return (
    first?.slot === slot &&
    second?.slot === slot &&
    first.authorityIndex === second.authorityIndex &&
    !bytesEqual(Header.encode(firstHeader), Header.encode(secondHeader)) &&
    isSealedBy(firstHeader, offender, tools) &&
    isSealedBy(secondHeader, offender, tools)
  );
}

/** The result of `BabeApi_configuration`. */
export type BabeConfiguration = scale.Infer<typeof BabeConfiguration>;
export const BabeConfiguration = scale.named(
  'sp_consensus_babe::BabeConfiguration',
  scale.struct({
    slotDuration: scale.u64,
    epochLength: scale.u64,
    c: configFields.c,
    authorities: BabeAuthorities,
    randomness: Randomness,
    allowedSlots: AllowedSlots,
  }),
);

/** The result of `BabeApi_current_epoch` and `BabeApi_next_epoch`. */
export type BabeEpoch = scale.Infer<typeof BabeEpoch>;
export const BabeEpoch = scale.named(
  'sp_consensus_babe::Epoch',
  scale.struct({
    epochIndex: scale.u64,
    startSlot: Slot,
    duration: scale.u64,
    authorities: BabeAuthorities,
    randomness: Randomness,
    config: BabeEpochConfig,
  }),
);

/** An encoded `MembershipProof`. */
export const BabeOwnershipProof = scale.named('sp_consensus_babe::OpaqueKeyOwnershipProof', scale.bytes);
