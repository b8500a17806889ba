import { connectApi } from '../../support/polkadot-js.ts';

export const FAST = { slotMs: 400, epochSlots: 6 };

export async function withApi(node, use) {
  const api = await connectApi(node.url);
  try {
    return await use(api);
  } finally {
    await api.disconnect();
  }
}

export async function setId(node) {
  return (await node.call('grandpa_roundState')).setId;
}

/** Waits until every running node has finalized a block that none of them has yet. */
export async function finalityMoves(net) {
  const heights = await Promise.all(net.running.map((node) => node.best()));
  await net.untilFinalized(Math.max(...heights) + 1);
}

/** The events of the blocks up to `last`, as `{ name, data }`. */
export async function eventsUpTo(api, last) {
  const events = [];
  for (let number = 1; number <= last; number++) {
    const stored = await api.query.system.events.at(await api.rpc.chain.getBlockHash(number));
    for (const { event } of stored)
      events.push({ name: `${event.section}.${event.method}`, data: event.data });
  }
  return events;
}
