import { once } from 'node:events';
import fc from 'fast-check';
import { afterEach, expect, it } from 'vitest';
import { WebSocketServer } from 'ws';
import { ConnectionError, RpcClient } from '../../../../cli/tools/client/rpc-client.ts';
import { fuzz } from '../../../support/fuzz.ts';

let server;
afterEach(() => {
  for (const socket of server.clients) socket.terminate();
  server.close();
});

/** `reply` is given each request and the socket that it came on. */
async function connect(reply) {
  server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  server.on('connection', (socket) => socket.on('message', (text) => reply(JSON.parse(text), socket)));
  await once(server, 'listening');
  return RpcClient.connect(`ws://127.0.0.1:${server.address().port}/hush`);
}

it("passes on the node's refusal", async () => {
  const error = { code: 1010, message: 'Invalid Transaction', data: 'Stale' };
  const client = await connect(({ id }, socket) => socket.send(JSON.stringify({ id, error })));
  await expect(client.call('x')).rejects.toMatchObject({ code: 1010, message: 'Invalid Transaction: Stale' });
});

it('misses no notification that comes right behind the subscription', async () => {
  const client = await connect(({ id }, socket) => {
    socket.send(JSON.stringify({ id, result: 's' }));
    socket.send(JSON.stringify({ params: { subscription: 's', result: 7 } }));
  });
  expect(await new Promise((resolve) => client.subscribe('x', [], resolve))).toBe(7);
});

it.each([
  ['the connection closed', (socket) => socket.close()],
  ['it sent something other than JSON', (socket) => socket.send('<html>')],
  ['Max payload size exceeded', (socket) => socket.send(Buffer.alloc(64 * 1024 * 1024 + 1))],
  ['Too big', (socket) => socket.send('{"id":null,"error":{"code":-32007,"message":"Too big"}}')],
])('fails what is waiting and what follows when %s, naming no more than the origin', async (cause, act) => {
  const client = await connect((_, socket) => act(socket));
  const lost = new RegExp(`^Lost the node at ws://127.0.0.1:\\d+: ${cause}$`);
  await expect(client.call('x')).rejects.toThrow(lost);
  await expect(client.call('x')).rejects.toThrow(ConnectionError);
});

it('does not connect once it has been told to stop', async () => {
  await connect(() => {});
  const url = `ws://127.0.0.1:${server.address().port}`;
  await expect(RpcClient.connect(url, AbortSignal.abort())).rejects.toThrow('aborted');
});

it('is not thrown by any JSON that answers nothing', async () => {
  const shapes = fc.oneof(fc.jsonValue(), fc.record({ params: fc.jsonValue(), result: fc.jsonValue() }));
  const noise = fc.sample(shapes, fuzz(4, 200));
  const client = await connect(({ id }, socket) => {
    for (const value of [...noise, { id, result: 'done' }]) socket.send(JSON.stringify(value));
  });
  expect(await client.call('x')).toBe('done');
});
