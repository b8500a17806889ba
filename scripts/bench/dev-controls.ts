// How long a test waits for an era, and for a way back from it.
import type { RpcClient } from '../../cli/tools/client/rpc-client.ts';
import { withNode } from '../with-node.ts';
import { milliseconds, repeat } from './measure.ts';
import type { Row } from './report.ts';

const SAMPLES = 21;
const DEV = ['--dev', '--sealing', 'manual'];

const era = (client: RpcClient, sparse = false) =>
  milliseconds(() => client.call('dev_advance', { eras: 1, sparse }));

export default async function (): Promise<Row[]> {
  const preset = await withNode(DEV, async (client) => {
    const eras = await repeat(SAMPLES, () => era(client));
    const returns = await repeat(SAMPLES, async () => {
      let id: unknown;
      const taking = await milliseconds(async () => (id = await client.call('dev_snapshot')));
      await era(client);
      return taking + (await milliseconds(() => client.call('dev_revert', id)));
    });
    return { eras, returns };
  });
  const longEra = ['--set', 'babe.epochDuration=2400', '--set', 'staking.sessionsPerEra=6'];
  const sparse = await withNode([...DEV, ...longEra], (client) => repeat(SAMPLES, () => era(client, true)));
  return [
    { job: 'An era of the dev preset', unit: 'ms', samples: preset.eras, atMost: 50 },
    { job: "A new node's first era", unit: 'ms', samples: preset.eras.slice(0, 1) },
    { job: 'A snapshot, and a revert across an era', unit: 'ms', samples: preset.returns, atMost: 50 },
    { job: 'A sparse era of 14,400 slots', unit: 'ms', samples: sparse, atMost: 1000 },
  ];
}
