import { generateKeyPairSync } from 'node:crypto';
import { base58 } from '@scure/base';
import { concatBytes } from '../../../primitives/bytes.ts';
import type { PeersBackend } from '../../../rpc/peers.ts';

/** An identity multihash of 36 bytes, then the start of libp2p's message for an ed25519 public key. */
const PEER_ID_PREFIX = Uint8Array.of(0x00, 0x24, 0x08, 0x01, 0x12, 0x20);

function newPeerId(): string {
  const der = generateKeyPairSync('ed25519').publicKey.export({ type: 'spki', format: 'der' });
  return base58.encode(concatBytes(PEER_ID_PREFIX, der.subarray(-32)));
}

/** A node that opens no peer port. Clients still ask for its peer id, so it has one for this run. */
export function lonePeers(): PeersBackend {
  let peerId: string | undefined;
  const refuse = () => {
    throw new Error('This node has no peer port; start it with --port');
  };
  return {
    shouldHavePeers: false,
    localPeerId() {
      peerId ??= newPeerId();
      return peerId;
    },
    listenAddresses: () => [],
    peers: () => [],
    syncStatus: () => ({ isSyncing: false, highestBlock: undefined }),
    reservedPeers: () => [],
    addReservedPeer: refuse,
    removeReservedPeer: refuse,
  };
}
