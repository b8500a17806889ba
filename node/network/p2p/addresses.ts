import { peerIdFromString } from '@libp2p/peer-id';
import { type Multiaddr, multiaddr } from '@multiformats/multiaddr';
import { describe } from './errors.ts';
import type { PeerId } from './types.ts';

/** The protocols of an address that our transports take, in order. */
const SUPPORTED = /^(ip4|ip6|dns|dns4|dns6) tcp( ws| wss| tls ws)?$/;
const EXAMPLE = '/ip4/127.0.0.1/tcp/30333';

export function isSupported(address: Multiaddr): boolean {
  return SUPPORTED.test(
    address
      .getComponents()
      .map(({ name }) => name)
      .join(' '),
  );
}

export function isLoopback(address: Multiaddr): boolean {
  return /^\/(ip4\/127\.|ip6\/::1\/)/.test(address.toString());
}

export function withoutPeerId(address: Multiaddr): Multiaddr {
  return multiaddr(address.getComponents().filter(({ name }) => name !== 'p2p'));
}

export function parsePeerId(text: string): PeerId {
  try {
    return peerIdFromString(text).toString();
  } catch {
    throw new Error(`${JSON.stringify(text)} is not a peer id`);
  }
}

/** `what` names the address in an error, as in "boot node". */
export function parseAddress(what: string, text: string): { address: string; peer: PeerId | undefined } {
  try {
    const whole = multiaddr(text);
    const address = withoutPeerId(whole);
    if (!isSupported(address))
      throw new Error(`expected TCP or WebSocket, as in ${EXAMPLE} or ${EXAMPLE}/ws`);
    const id = whole.getComponents().find(({ name }) => name === 'p2p')?.value;
    return { address: address.toString(), peer: id === undefined ? undefined : parsePeerId(id) };
  } catch (error) {
    throw new Error(`The ${what} ${JSON.stringify(text)} is not valid: ${describe(error)}`);
  }
}

export function parsePeerAddress(what: string, text: string): { address: string; peer: PeerId } {
  const { address, peer } = parseAddress(what, text);
  if (!peer) throw new Error(`The ${what} ${JSON.stringify(text)} must end in /p2p/<peer id>`);
  return { address, peer };
}

export function parseListenAddress(text: string): string {
  const { address } = parseAddress('listen address', text);
  if (/^\/ip[46]\/[^/]+\/tcp\/\d+(\/ws)?$/.test(address)) return address;
  throw new Error(
    `Cannot listen on ${address}: give an IP address and no TLS. A name or a TLS proxy goes in --public-addr.`,
  );
}
