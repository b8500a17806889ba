import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Backoff } from '../../../../cli/tools/oracle/backoff.ts';
import {
  MAX_SOURCE_BYTES,
  numberAt,
  parsePath,
  readSource,
  SourceError,
} from '../../../../cli/tools/oracle/source.ts';
import { fuzz } from '../../../support/fuzz.ts';
import { startSource } from '../../../support/price-source.ts';

const at = (json, path) => numberAt(json, parsePath(path));

describe('a path', () => {
  it('finds a number or a string, with every digit', () => {
    const exact = { digits: 12345678901234567890123n, exponent: -3 };
    expect(at('{"data":[{"usd":12345678901234567890.123}]}', 'data.0.usd')).toEqual(exact);
    expect(at('{"data":[{"usd":"12345678901234567890.123"}]}', 'data.0.usd')).toEqual(exact);
    expect(at('{"a.b":{"c":7}}', 'a\\.b.c').digits).toBe(7n);
    expect(at('7', '').digits).toBe(7n);
  });

  it.each([
    ['{"data":[]}', 'data.0.usd', 'its JSON has no data.0'],
    ['{"data":[1]}', 'data.length', 'its JSON has no data.length'],
    ['{"a":"123"}', 'a.0', 'its JSON has no a.0'],
    ['{}', 'constructor.length', 'its JSON has no constructor'],
    ['{"__proto__":{"a":1}}', 'a', 'its JSON has no a'],
    ['{"a":null}', 'a', 'a is null, not a number'],
    ['{"a":true}', 'a', 'a is true, not a number'],
    ['{"a":""}', 'a', 'a is empty, not a number'],
    ['{"a":[1]}', 'a', 'a is a list, not a number'],
    ['{"a":1,"a":2}', 'a', 'not JSON'],
    ['{"a":12', 'a', 'not JSON'],
    ['<html>\n', 'a', 'its answer is not JSON, but HTML or XML'],
    ['No such key: hush', 'a', /^its answer is not JSON$/],
    ['{"a":"No such key: hush"}', 'a', /^a is text, not a number$/],
  ])('in %s, %s gives: %s', (json, path, message) => {
    expect(() => at(json, path)).toThrow(message);
  });

  it('refuses endless nesting', () => {
    expect(() => at('['.repeat(MAX_SOURCE_BYTES), '0')).toThrow('nested too deeply');
  });

  it('gives a number or a plain error for any input', () => {
    fc.assert(
      fc.property(fc.oneof(fc.json(), fc.string()), fc.constantFrom('', '0', 'a', '0.0'), (json, path) => {
        try {
          return typeof at(json, path).digits === 'bigint';
        } catch (error) {
          return error instanceof SourceError;
        }
      }),
      fuzz(4, 300),
    );
  });
});

describe('a source', () => {
  let source;
  beforeAll(async () => {
    source = await startSource({
      '/good': '\ufeff{"usd": 1.5}',
      '/silent': () => {},
      '/stalls': (response) => response.write('{"usd": 1'),
      '/cut': (response) => response.write('{"usd": 1', () => response.destroy()),
      '/limited': (response) => response.writeHead(429, { 'retry-after': '7' }).end('{"usd": 1}'),
      '/banned': (response) => response.writeHead(503, { 'retry-after': '99999999' }).end(),
      '/broken': (response) => response.writeHead(500).end('{"usd": 1}'),
      '/moved': (response) => response.writeHead(302, { location: '/good' }).end(),
      '/large': `{"usd": 1}${' '.repeat(MAX_SOURCE_BYTES)}`,
      '/packed': (response) =>
        response
          .writeHead(200, { 'content-encoding': 'gzip' })
          .end(gzipSync(' '.repeat(8 * MAX_SOURCE_BYTES))),
    });
  });
  afterAll(() => source.close());

  const read = (address, timeoutMs = 30_000) =>
    readSource({ url: new URL(address, source.url), path: ['usd'], timeoutMs });

  it('is read past a byte-order mark, with the credentials of its address', async () => {
    expect(await read(`${source.url.replace('//', '//me:p%40ss%@')}/good`)).toEqual({
      digits: 15n,
      exponent: -1,
    });
    expect(source.requests.at(-1).headers.authorization).toBe(`Basic ${btoa('me:p@ss%')}`);
  });

  it.each([
    ['/cut', 'the connection failed'],
    ['/broken', 'it answered HTTP 500'],
    ['/moved', 'it answered HTTP 302; redirects are not followed'],
    ['/large', 'larger than 1048576 bytes'],
    ['/packed', 'larger than 1048576 bytes'],
  ])('at %s fails with: %s', (path, message) => expect(read(path)).rejects.toThrow(message));

  it.each(['/silent', '/stalls'])('at %s runs out of time', (path) =>
    expect(read(path, 100)).rejects.toThrow('no whole answer within 0.1 s'),
  );

  it('says how long to stay away', () =>
    expect(read('/limited')).rejects.toMatchObject({
      message: expect.stringContaining('429'),
      retryAfterMs: 7000,
    }));

  it('is believed for an hour at most', () =>
    expect(read('/banned')).rejects.toMatchObject({ retryAfterMs: 3_600_000 }));

  it('that is down is named by its code alone', async () => {
    const gone = await startSource();
    await gone.close();
    await expect(read(`${gone.url}/?key=hush`)).rejects.toThrow(/^the connection failed \(ECONNREFUSED\)$/);
  });
});

it('waits double up to a minute, and start over after a success', () => {
  const backoff = new Backoff(10_000);
  expect(Array.from({ length: 5 }, () => backoff.next() / 1000)).toEqual([10, 20, 40, 60, 60]);
  backoff.reset();
  expect(backoff.next()).toBe(10_000);
});
