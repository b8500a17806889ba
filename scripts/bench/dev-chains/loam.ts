import { LOAM_COMMAND } from '../../loam-process.ts';
import { endowments, senderKeys, signerFor, transferCall } from '../senders.ts';
import { type Command, type Contender, cyclic, launch, SENDERS } from './contender.ts';
import { substrateCalls } from './substrate.ts';

/** The presets fund 13 accounts, and an index one past the end of a list adds an item. */
const FUNDED_BY_PRESET = 13;

const command = (port: number): Command => [
  process.execPath,
  LOAM_COMMAND,
  '--dev',
  '--rpc-port',
  String(port),
];

export const loam: Contender = {
  name: 'Loam',
  slowness: 1,
  command,
  firstMethod: 'system_chain',
  async open(sealing) {
    const keys = senderKeys(SENDERS);
    const funding = endowments(keys).flatMap((row, index) => [
      '--set',
      `balances.balances[${FUNDED_BY_PRESET + index}]=${JSON.stringify(row)}`,
    ]);
    const node = await launch((port) => [...command(port), '--sealing', sealing, ...funding], 'system_chain');
    const sign = await signerFor(node.client);
    return {
      ...substrateCalls(
        node,
        keys.map((key) => key.accountId),
      ),
      signTransfers: async (count) =>
        Array.from({ length: count }, (_, index) =>
          sign(cyclic(keys, index), transferCall(cyclic(keys, index + 1).accountId, 1000n)),
        ),
    };
  },
};
