import { once } from 'node:events';
import net from 'node:net';

/** For a program that does not take port 0, or whose port must be known before it starts. */
export async function freePort(): Promise<number> {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const address = server.address();
  await once(server.close(), 'close');
  if (typeof address !== 'object' || address === null) throw new Error('No free port');
  return address.port;
}
