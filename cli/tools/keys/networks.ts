// The networks that `--network` names.
import { loadPackage } from '../../../primitives/crypto/load.ts';

export interface Network {
  readonly prefix: number;
  readonly name: string;
}

const USUAL: readonly Network[] = [
  { prefix: 0, name: 'polkadot' },
  { prefix: 2, name: 'kusama' },
  { prefix: 42, name: 'substrate' },
];

export function networkOfPrefix(prefix: number): Network {
  return USUAL.find((network) => network.prefix === prefix) ?? { prefix, name: String(prefix) };
}

export function networkNamed(text = '42'): Network {
  if (/^\d{1,5}$/.test(text) && Number(text) < 16_384) return networkOfPrefix(Number(text));
  const registry: import('@substrate/ss58-registry').Registry = loadPackage('@substrate/ss58-registry');
  const found = registry.find(({ network }) => network.toLowerCase() === text.toLowerCase());
  if (found) return { prefix: found.prefix, name: found.network };
  throw new Error(
    "--network must be an SS58 prefix below 16384, or a name in Substrate's registry, such as polkadot",
  );
}
