// The subscribed clients of the soak.
import { on, once } from 'node:events';
import { WebSocket } from 'ws';
import { z } from 'zod';
import { field, RpcClient } from '../../cli/tools/client/rpc-client.ts';
import { prefixOf } from '../../node/service/well-known.ts';
import { toHex } from '../../primitives/hex.ts';

const EVENTS_KEY = toHex(prefixOf('System', 'Events'));
/** Enough to fill the socket's buffers within a few blocks. */
const STUCK_SUBSCRIPTIONS = 200;
const HeaderJson = z.object({ number: z.string().transform(Number) });

/** Follows heads, finality and events, as a wallet or an indexer does. */
export class Subscriber {
  readonly client: RpcClient;
  /** When it heard that each height was final. */
  readonly finalizedAt = new Map<number, number>();
  finalized = 0;
  eventUpdates = 0;

  private constructor(client: RpcClient) {
    this.client = client;
  }

  static async connect(url: string): Promise<Subscriber> {
    const subscriber = new Subscriber(await RpcClient.connect(url));
    const { client, finalizedAt } = subscriber;
    await client.subscribe('chain_subscribeNewHeads', [], () => {});
    await client.subscribe('state_subscribeStorage', [[EVENTS_KEY]], () => subscriber.eventUpdates++);
    await client.subscribe('chain_subscribeFinalizedHeads', [], (header) => {
      const { number } = HeaderJson.parse(header);
      while (subscriber.finalized < number) finalizedAt.set(++subscriber.finalized, performance.now());
    });
    return subscriber;
  }
}

/** Subscribes to a great deal, and from then on reads nothing. `RpcClient` would hang up on the silence. */
export async function connectStuckClient(url: string): Promise<WebSocket> {
  const socket = new WebSocket(url, { perMessageDeflate: false });
  await once(socket, 'open');
  socket.on('error', () => socket.terminate());
  const request = { jsonrpc: '2.0', method: 'state_subscribeStorage', params: [[EVENTS_KEY]] };
  for (let id = 1; id <= STUCK_SUBSCRIPTIONS; id++) socket.send(JSON.stringify({ ...request, id }));
  let subscribed = 0;
  for await (const [text] of on(socket, 'message', { close: ['close'] })) {
    const message: unknown = JSON.parse(String(text));
    if (field(message, 'error')) throw new Error(`The stuck client was refused: ${text}`);
    if (field(message, 'id') && ++subscribed === STUCK_SUBSCRIPTIONS) {
      socket.pause();
      return socket;
    }
  }
  throw new Error('The stuck client was cut off while it subscribed');
}
