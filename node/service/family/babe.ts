// BABE's part of a block. Every claim is a secondary plain one: a runtime checks neither the kind nor the seal.
import { BABE_INHERENT } from '../../../primitives/block/index.ts';
import { BABE_KEY_TYPE, babePreDigestItem, babeSealItem } from '../../../primitives/consensus/babe.ts';
import * as scale from '../../../primitives/scale/index.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import { Claims } from '../authoring/claims.ts';
import type { Claim, Inherent } from '../authoring/types.ts';
import { type Babe, slotOf } from '../import/babe.ts';
import type { Keystore } from '../keystore/index.ts';
import type { Engine } from './types.ts';

export const slotInherent = ({ slot }: Claim): Inherent => [BABE_INHERENT, scale.u64.encode(slot)];

export function babeEngine(chain: Chain, keystore: Keystore, babe: Babe): Engine {
  const { slotDuration, standIn } = babe;
  const node = { chain, keystore, babe };
  return {
    slotDuration,
    babe,
    claims: (parent, leftOut) => new Claims(node, parent, leftOut),
    slotStart: ({ header }) => Number(slotOf(header)) * slotDuration,
    preDigest: ({ authorityIndex, slot }) => [babePreDigestItem(authorityIndex, slot)],
    seal: ({ key }, hash) =>
      babeSealItem(
        standIn && !keystore.has(BABE_KEY_TYPE, key)
          ? standIn.sign(hash)
          : keystore.sign(BABE_KEY_TYPE, key, hash),
      ),
  };
}
