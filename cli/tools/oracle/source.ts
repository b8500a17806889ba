// Reads one number from a JSON document over HTTP. Whatever goes wrong is a `SourceError` with a plain cause.
// No cause quotes the address or the answer: the one may hold an API key, and the other repeat it.
import { unescape as percentDecode } from 'node:querystring';
import { parse } from 'lossless-json';
import { field } from '../client/rpc-client.ts';
import { type Decimal, parseDecimal } from './decimal.ts';

export const MAX_SOURCE_BYTES = 1024 * 1024;
const MAX_RETRY_AFTER_MS = 3_600_000;

export class SourceError extends Error {
  /** How long the source asked to be left alone. */
  readonly retryAfterMs: number;

  constructor(cause: string, retryAfterMs = 0) {
    super(cause);
    this.retryAfterMs = retryAfterMs;
  }
}

export interface Source {
  readonly url: URL;
  readonly path: readonly string[];
  readonly timeoutMs: number;
}

/** Splits `data.0.usd` at its dots. `\.` is a dot within a key, and the empty path is the whole document. */
export function parsePath(text: string): string[] {
  return text === '' ? [] : text.split(/(?<!\\)\./).map((key) => key.replaceAll('\\.', '.'));
}

function describe(value: unknown): string {
  if (typeof value === 'string') return value === '' ? 'empty' : 'text';
  if (typeof value !== 'object' || value === null) return String(value);
  return Array.isArray(value) ? 'a list' : 'an object';
}

function child(parent: unknown, key: string): unknown {
  if (typeof parent !== 'object' || parent === null || !Object.hasOwn(parent, key)) return undefined;
  return Array.isArray(parent) && key === 'length' ? undefined : field(parent, key);
}

export function numberAt(json: string, path: readonly string[]): Decimal {
  let value: unknown;
  try {
    value = parse(json, undefined, (digits) => digits);
  } catch (error) {
    if (error instanceof RangeError) throw new SourceError('its JSON is nested too deeply');
    throw new SourceError(`its answer is not JSON${/^\s*</.test(json) ? ', but HTML or XML' : ''}`);
  }
  for (const [depth, key] of path.entries()) {
    value = child(value, key);
    if (value === undefined) throw new SourceError(`its JSON has no ${path.slice(0, depth + 1).join('.')}`);
  }
  const number = typeof value === 'string' ? parseDecimal(value) : undefined;
  if (number) return number;
  throw new SourceError(`${path.join('.') || 'its answer'} is ${describe(value)}, not a number`);
}

function retryAfter(header: string | null): number {
  const wait = /^\d+$/.test(header ?? '') ? Number(header) * 1000 : Date.parse(header ?? '') - Date.now();
  return wait > 0 ? Math.min(wait, MAX_RETRY_AFTER_MS) : 0;
}

function checkStatus({ status, headers }: Response): void {
  if (status === 200) return;
  const wait = retryAfter(headers.get('retry-after'));
  if (status === 429) throw new SourceError('it is limiting our rate (HTTP 429)', wait);
  const hint = status >= 300 && status < 400 ? '; redirects are not followed' : '';
  throw new SourceError(`it answered HTTP ${status}${hint}`, wait);
}

async function readBody({ body }: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > MAX_SOURCE_BYTES) throw new SourceError(`its answer is larger than ${MAX_SOURCE_BYTES} bytes`);
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

function request(url: URL, signal: AbortSignal): Promise<Response> {
  const headers = new Headers({ accept: 'application/json', 'cache-control': 'no-cache' });
  const bare = Object.assign(new URL(url), { username: '', password: '' });
  if (bare.href !== url.href) {
    const credentials = percentDecode(`${url.username}:${url.password}`);
    headers.set('authorization', `Basic ${Buffer.from(credentials).toString('base64')}`);
  }
  return fetch(bare, { headers, redirect: 'manual', signal });
}

export async function readSource({ url, path, timeoutMs }: Source, stop?: AbortSignal): Promise<Decimal> {
  const attempt = new AbortController();
  const abort = () => attempt.abort();
  const timer = setTimeout(abort, timeoutMs);
  stop?.addEventListener('abort', abort);
  try {
    stop?.throwIfAborted();
    const response = await request(url, attempt.signal);
    checkStatus(response);
    return numberAt(await readBody(response), path);
  } catch (error) {
    if (error instanceof SourceError) throw error;
    if (attempt.signal.aborted) throw new SourceError(`it gave no whole answer within ${timeoutMs / 1000} s`);
    // The messages of fetch can quote the address.
    const code = field(field(error, 'cause'), 'code');
    throw new SourceError(`the connection failed${typeof code === 'string' ? ` (${code})` : ''}`);
  } finally {
    clearTimeout(timer);
    stop?.removeEventListener('abort', abort);
    abort();
  }
}
