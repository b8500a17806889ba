// A runtime that knows no authors. Its blocks need neither digest nor seal, and slots only pace its clock.
import type { BlockInfo, Chain } from '../../chain/blocks/types.ts';
import { timestamp } from '../well-known.ts';
import { rotaClaims } from './rota.ts';
import type { Engine } from './types.ts';

const SLOT_DURATION = 6000;
const NOBODY = new Uint8Array(32);

export function noEngine(chain: Chain): Engine {
  const timeOf = ({ hash }: BlockInfo) => Number(timestamp(chain.state(hash)) ?? 0n);
  const slotOf = (block: BlockInfo) => Math.floor(timeOf(block) / SLOT_DURATION);
  return {
    slotDuration: SLOT_DURATION,
    babe: undefined,
    claims: (parent) =>
      rotaClaims({
        parent,
        parentSlot: BigInt(slotOf(parent)),
        parentTime: timeOf(parent),
        slotDuration: SLOT_DURATION,
        keys: [NOBODY],
        barred: new Set(),
      }),
    slotStart: (block) => slotOf(block) * SLOT_DURATION,
    preDigest: () => [],
    seal: () => undefined,
  };
}
