// Listening on loopback does not keep a browser out. The Origin rule refuses other sites' pages, and the Host
// rule a site that has pointed its own name at this machine.
import type { IncomingHttpHeaders } from 'node:http';
import { quote } from '../params.ts';

export type AllowList = readonly string[] | 'all';

export const DEFAULT_ORIGINS = [
  'http://localhost:*',
  'https://localhost:*',
  'http://127.0.0.1:*',
  'https://127.0.0.1:*',
  'https://polkadot.js.org',
];
/** Always allowed, on any port: a container or a tunnel changes the port that a client sees. */
const LOOPBACK_HOSTS = ['localhost:*', '127.0.0.1:*', '[::1]:*'];

/** In an entry, a final `:*` is any port or none, and another `*` is any part of a name. */
function matcher(entries: readonly string[]): (value: string) => boolean {
  if (entries.includes('*')) return () => true;
  const patterns = entries.map((entry) => {
    const anyPort = entry.endsWith(':*');
    const name = (anyPort ? entry.slice(0, -2) : entry).replace(/\/$/, '');
    const parts = name.split('*').map((part) => part.replace(/[^\w-]/g, '\\$&'));
    return new RegExp(`^${parts.join('[\\w.-]*')}${anyPort ? '(:\\d+)?' : ''}$`, 'i');
  });
  return (value) => patterns.some((pattern) => pattern.test(value));
}

/** The returned function gives the reason to refuse a request, if there is one. */
export function accessRules(origins: AllowList, hosts: AllowList) {
  const withAnyPort = (host: string) => (/(^\*|:\*|:\d+)$/.test(host) ? host : `${host}:*`);
  const originAllowed = matcher(origins === 'all' ? ['*'] : origins);
  const hostAllowed = matcher(hosts === 'all' ? ['*'] : [...LOOPBACK_HOSTS, ...hosts.map(withAnyPort)]);
  return ({ origin, host = '' }: IncomingHttpHeaders): string | undefined => {
    if (!hostAllowed(host)) return `The Host header ${quote(host)} is not allowed; add it to --rpc-hosts`;
    if (origin === undefined || originAllowed(origin)) return undefined;
    return `The Origin header ${quote(origin)} is not allowed; add it to --rpc-cors`;
  };
}
