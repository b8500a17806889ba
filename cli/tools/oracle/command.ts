// `loam oracle`: checks the flags and runs the operator until it is interrupted.

import { logger } from '../../../node/support/log.ts';
import { decodeAddress } from '../../../primitives/crypto/index.ts';
import { fromHex, isHex } from '../../../primitives/hex.ts';
import { field, nodeOrigin } from '../client/rpc-client.ts';
import { type SecretOptions, signerFrom } from '../client/secret.ts';
import type { Decimal } from './decimal.ts';
import { parsePath } from './source.ts';

export interface OracleOptions extends SecretOptions {
  readonly url: string;
  readonly feed: number;
  readonly source: string;
  readonly path?: string;
  readonly deviation: Decimal;
  /** These three in seconds. */
  readonly heartbeat: number;
  readonly interval: number;
  readonly timeout: number;
  readonly proxyFor?: string;
}

// Neither of these quotes what it refuses: an address may hold an API key, and a secret is easily misplaced.
function sourceUrl(text: string): URL {
  if (/^https?:/i.test(text) && URL.canParse(text)) return new URL(text);
  throw new Error('--source must be an http:// or https:// address');
}

function oracleAccount(text: string): Uint8Array {
  try {
    const account = isHex(text) ? fromHex(text) : decodeAddress(text).publicKey;
    if (account.length !== 32) throw new Error('an account has 32 bytes');
    return account;
  } catch (error) {
    throw new Error(`--proxy-for must be the oracle's public address: ${String(field(error, 'message'))}`);
  }
}

export function untilInterrupted(): AbortSignal {
  const interrupted = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => interrupted.abort());
  return interrupted.signal;
}

export async function runOracleCommand(options: OracleOptions): Promise<void> {
  nodeOrigin(options.url);
  const millis = (seconds: number) => Math.round(seconds * 1000);
  const config = {
    url: options.url,
    feedId: options.feed,
    proxyFor: options.proxyFor === undefined ? undefined : oracleAccount(options.proxyFor),
    source: {
      url: sourceUrl(options.source),
      path: parsePath(options.path ?? ''),
      timeoutMs: millis(options.timeout),
    },
    signer: await signerFrom(options),
    intervalMs: millis(options.interval),
    deviationPercent: options.deviation,
    heartbeatMs: millis(options.heartbeat),
  };
  const stop = untilInterrupted();
  // Loaded last, because it is slow to load and a wrong flag should be told at once.
  const { runOperator } = await import('./operator.ts');
  await runOperator(config, logger('oracle'), stop);
}
