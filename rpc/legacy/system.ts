import { toHex } from '../../primitives/hex.ts';
import type { Backend } from '../backend.ts';
import { ErrorCode } from '../errors.ts';
import { type MethodGroup, method } from '../method.ts';
import * as p from '../params.ts';
import type { PeersBackend } from '../peers.ts';
import type { Health } from '../server/http.ts';
import { failingAs, SYSTEM_ERROR } from './client-error.ts';

const MALFORMED_PEER = SYSTEM_ERROR + 2;

export function healthOf(peers: PeersBackend): Health {
  const { isSyncing } = peers.syncStatus();
  return { peers: peers.peers().length, isSyncing, shouldHavePeers: peers.shouldHavePeers };
}

export function systemMethods({ info, chain, peers, logFilter }: Backend): MethodGroup {
  const startingBlock = chain.best.number;
  const reading = (run: () => unknown) => method({ params: {}, run });

  return {
    system_name: reading(() => info.name),
    system_version: reading(() => info.version),
    system_chain: reading(() => info.chainName),
    system_chainType: reading(() => info.chainType),
    system_properties: reading(() => info.properties),
    system_nodeRoles: reading(() => [info.isAuthority ? 'Authority' : 'Full']),
    system_health: reading(() => healthOf(peers)),
    system_localPeerId: reading(() => peers.localPeerId()),
    system_localListenAddresses: reading(() => peers.listenAddresses()),
    system_reservedPeers: reading(() => peers.reservedPeers()),

    system_syncState: reading(() => {
      const currentBlock = chain.best.number;
      const highestBlock = Math.max(peers.syncStatus().highestBlock ?? 0, currentBlock);
      return { startingBlock, currentBlock, highestBlock };
    }),

    system_peers: method({
      unsafe: true,
      params: {},
      run: () =>
        peers.peers().map(({ peerId, roles, bestHash, bestNumber }) => {
          return { peerId, roles, bestHash: toHex(bestHash), bestNumber };
        }),
    }),

    system_addReservedPeer: method({
      unsafe: true,
      params: { multiaddr: p.string },
      run: ({ multiaddr }) => failingAs(MALFORMED_PEER, '', () => peers.addReservedPeer(multiaddr)),
    }),

    system_removeReservedPeer: method({
      unsafe: true,
      params: { peerId: p.string },
      run: ({ peerId }) => failingAs(MALFORMED_PEER, '', () => peers.removeReservedPeer(peerId)),
    }),

    system_addLogFilter: method({
      unsafe: true,
      params: { directives: p.string },
      run: ({ directives }) =>
        failingAs(ErrorCode.invalidParams, 'Invalid params: directives: ', () => logFilter.add(directives)),
    }),

    system_resetLogFilter: method({ unsafe: true, params: {}, run: () => logFilter.reset() }),
  };
}
