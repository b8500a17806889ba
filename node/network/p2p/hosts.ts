// Where connections come from. Peer ids cost nothing and addresses do, so each address gets a share of the node.
//
// A local address may stand for many honest nodes: a testnet on one machine, or all who come through a proxy or
// a container's published port. It may fill the node, as long as it leaves a way in for others.
import net from 'node:net';
import os from 'node:os';
import { getNetConfig } from '@libp2p/utils';
import type { Multiaddr } from '@multiformats/multiaddr';
import * as limits from './limits.ts';
import { Pace } from './pace.ts';

export interface Host {
  /** An IPv4 address, an IPv6 /64 (what one subscriber is given) or a DNS name. */
  readonly name: string;
  /** This machine, or a private network. */
  readonly isLocal: boolean;
}

const PRIVATE_NETWORKS = [
  ['127.0.0.0', 8],
  ['10.0.0.0', 8],
  ['172.16.0.0', 12],
  ['192.168.0.0', 16],
  ['169.254.0.0', 16],
  ['100.64.0.0', 10],
  ['::1', 128],
  ['fc00::', 7],
  ['fe80::', 10],
] as const;

const familyOf = (ip: string) => (net.isIPv6(ip) ? 'ipv6' : 'ipv4');

const LOCAL = new net.BlockList();
for (const [ip, bits] of PRIVATE_NETWORKS) LOCAL.addSubnet(ip, bits, familyOf(ip));
for (const { address } of Object.values(os.networkInterfaces()).flatMap((each) => each ?? []))
  LOCAL.addAddress(address, familyOf(address));

function networkOf(ipv6: string): string {
  const [head = [], tail = []] = ipv6.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array.from({ length: 8 - head.length - tail.length }, () => '0'), ...tail];
  const prefix = groups.slice(0, 4).map((group) => Number.parseInt(group, 16).toString(16));
  return `${prefix.join(':')}::/64`;
}

const LOOPBACK_NAME = /(^|\.)localhost\.?$/i;

export function hostNamed(name: string): Host {
  if (!net.isIP(name)) return { name: name.toLowerCase(), isLocal: LOOPBACK_NAME.test(name) };
  const isLocal = LOCAL.check(name, familyOf(name));
  return { name: net.isIPv6(name) && !isLocal ? networkOf(name) : name, isLocal };
}

export function hostOf(address: Multiaddr): Host {
  return hostNamed(getNetConfig(address).host);
}

/** Counts the inbound sockets of each address, from before they have said a word. */
export class SocketGate {
  readonly #maxLocal: number;
  readonly #maxPublic: number;
  readonly #open = new Map<string, number>();
  readonly #pace = new Pace((1000 * limits.PUBLIC_SOCKET_BURST) / limits.PUBLIC_SOCKETS_PER_SECOND);
  refused = 0;

  /** Reserved nodes may all share an address, and a socket does not yet show who is behind it. */
  constructor(maxConnections: number, reservedNodes: number) {
    this.#maxLocal = maxConnections - limits.CONNECTIONS_LEFT_TO_OTHERS;
    this.#maxPublic = limits.MAX_SOCKETS_PER_ADDRESS + reservedNodes;
  }

  /** Gives the function to call once when the socket has closed, or nothing if it must be refused. */
  enter({ name, isLocal }: Host, now: number): (() => void) | undefined {
    const open = this.#open.get(name) ?? 0;
    if (open >= (isLocal ? this.#maxLocal : this.#maxPublic) || this.#pace.wait(name, now) > 0) {
      this.refused++;
      return undefined;
    }
    if (!isLocal) this.#pace.spend(name, 1000 / limits.PUBLIC_SOCKETS_PER_SECOND, now);
    this.#open.set(name, open + 1);
    return () => {
      const left = (this.#open.get(name) ?? 1) - 1;
      if (left > 0) this.#open.set(name, left);
      else this.#open.delete(name);
    };
  }
}
