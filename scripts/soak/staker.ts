// A nominator who keeps changing its mind, and claims the validators' rewards.
import { z } from 'zod';
import { DEV_ACCOUNTS } from '../../chain-spec/dev-accounts.ts';
import { ChainClient } from '../../cli/tools/client/chain-client.ts';
import { RpcClient } from '../../cli/tools/client/rpc-client.ts';
import { pairFromSuri } from '../../primitives/crypto/index.ts';
import { LOAM } from '../bench/senders.ts';

export const STAKER_SURI = '//Eve';
const { Alice, Bob, Charlie, Dave } = DEV_ACCOUNTS;
const VALIDATORS = [Alice, Bob, Charlie, Dave].map(({ stash }) => stash);

/** Gives the number of calls that it made, each of which succeeded and became final. */
export async function stakeUntil(
  url: string,
  isOver: () => boolean,
): Promise<{ calls: number; payouts: number }> {
  const rpc = await RpcClient.connect(url);
  const client = new ChainClient(rpc);
  const signer = pairFromSuri('sr25519', STAKER_SURI);
  const done = { calls: 0, payouts: 0 };
  const atFinalized = async () => client.at(String(await rpc.call('chain_getFinalizedHead')));
  const staking = async (name: string, ...args: unknown[]) => {
    const at = await atFinalized();
    const { error } = await client.submit(at.call('Staking', name, ...args), signer, {
      at,
      until: 'finalized',
    });
    if (error) throw new Error(`Staking.${name} failed: ${error}`);
    done.calls++;
  };
  try {
    await staking('bond', 1000n * LOAM, 'Staked');
    for (let round = 0, unpaidEra = 0; round === 0 || !isOver(); round++) {
      const validator = VALIDATORS[round % VALIDATORS.length];
      await staking('nominate', [validator]);
      await staking('unbond', 10n * LOAM);
      const activeEra = z
        .object({ index: z.coerce.number() })
        .parse(await (await atFinalized()).query('Staking', 'ActiveEra')).index;
      if (activeEra > unpaidEra) {
        await staking('payout_stakers', validator, activeEra - 1);
        unpaidEra = activeEra;
        done.payouts++;
      }
      await staking('rebond', 10n * LOAM);
    }
    return done;
  } finally {
    rpc.close();
  }
}
