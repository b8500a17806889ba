// The subscribed clients of the soak.
import { z } from 'zod';
import { prefixOf } from '../../node/service/well-known.ts';
import { toHex } from '../../primitives/hex.ts';
import { BareClient } from '../bare-client.ts';

const EVENTS_KEY = toHex(prefixOf('System', 'Events'));
/** Enough to fill the socket's buffers within a few blocks. */
const STUCK_SUBSCRIPTIONS = 200;
const HeaderJson = z.object({ number: z.string().transform(Number) });

/** Follows heads, finality and events, as a wallet or an indexer does. */
export class Subscriber {
  readonly client: BareClient;
  /** When it heard that each height was final. */
  readonly finalizedAt = new Map<number, number>();
  finalized = 0;
  eventUpdates = 0;

  private constructor(client: BareClient) {
    this.client = client;
  }

  static async connect(url: string): Promise<Subscriber> {
    const subscriber = new Subscriber(await BareClient.connect(url));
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

/** Subscribes to a great deal, and from then on reads nothing. */
export async function connectStuckClient(url: string): Promise<BareClient> {
  const client = await BareClient.connect(url);
  await Promise.all(
    Array.from({ length: STUCK_SUBSCRIPTIONS }, () =>
      client.subscribe('state_subscribeStorage', [[EVENTS_KEY]], () => {}),
    ),
  );
  client.socket.pause();
  return client;
}
