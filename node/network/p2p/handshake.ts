// The names of the protocols, and what a node says of itself when it opens one.
import { Hash } from '../../../primitives/block/index.ts';
import { toHex } from '../../../primitives/hex.ts';
import * as scale from '../../../primitives/scale/index.ts';
import type { Role } from './types.ts';

export type ProtocolNames = ReturnType<typeof protocolNames>;

export function protocolNames(genesisHash: Uint8Array, forkId?: string) {
  const prefix = `/${toHex(genesisHash).slice(2)}${forkId ? `/${forkId}` : ''}`;
  return {
    blockAnnounces: `${prefix}/block-announces/1`,
    transactions: `${prefix}/transactions/1`,
    grandpa: `${prefix}/grandpa/1`,
    sync: `${prefix}/sync/2`,
    kad: `${prefix}/kad`,
  };
}

/** The genesis hash, and the fork id if there is one, that a list of protocol names speaks of. */
export function chainOfProtocols(protocols: readonly string[]): string | undefined {
  for (const protocol of protocols) {
    const [, genesis, forkId] = /^\/([0-9a-f]{64})(?:\/(.{1,64}))?\/block-announces\/1$/.exec(protocol) ?? [];
    if (genesis) return `0x${genesis}${forkId ? ` (fork id ${forkId})` : ''}`;
  }
  return undefined;
}

export const ROLE_BITS: Record<Role, number> = { full: 1, light: 2, authority: 4 };

function roleOfBits(bits: number): Role {
  if (bits & ROLE_BITS.authority) return 'authority';
  return bits & ROLE_BITS.full ? 'full' : 'light';
}

/** The handshake of block-announces/1. */
export type Status = scale.Infer<typeof Status>;
export const Status = scale.struct({
  role: scale.mapped(scale.u8, roleOfBits, (role) => ROLE_BITS[role]),
  bestNumber: scale.u32,
  bestHash: Hash,
  genesisHash: Hash,
});
