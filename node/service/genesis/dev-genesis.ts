// What a genesis state says about being a dev chain.
import { DEV_ACCOUNTS, WAITING_VALIDATORS } from '../../../chain-spec/dev-accounts.ts';
import { PRESET_VALIDATOR_SURIS } from '../../../chain-spec/presets.ts';
import type { ChainInfo } from '../../../chain-spec/types.ts';
import { decodeAddress, pairFromSuri } from '../../../primitives/crypto/index.ts';
import { bool } from '../../../primitives/scale/index.ts';
import type { StateReader } from '../../chain/state/types.ts';
import { account, storedValue } from '../well-known.ts';

type Genesis = Pick<StateReader, 'get'>;

const enabled = storedValue('DevControls', 'Enabled', bool);
const validatorSuri = (index: number) => `//Validator//${index}`;

export function hasDevControls(genesis: Genesis): boolean {
  return enabled(genesis) ?? false;
}

/** `--dev-stakers` numbers its validators from 0 with no gap, so a search finds how many a genesis has. */
export function countDevValidators(genesis: Genesis): number {
  const isFunded = (index: number) =>
    account(genesis, pairFromSuri('sr25519', validatorSuri(index)).accountId) !== undefined;
  let count = 0;
  for (let step = 1; step > 0; ) {
    const found = isFunded(count + step - 1);
    if (found) count += step;
    step = found ? step * 2 : step >> 1;
  }
  return count;
}

/** The secrets of the session keys that a dev node holds. */
export function devSuris(genesis: Genesis, devValidators: number): string[] {
  const waiting = WAITING_VALIDATORS.filter(({ stash }) => account(genesis, decodeAddress(stash).publicKey));
  return [
    ...PRESET_VALIDATOR_SURIS,
    ...waiting.map(({ suri }) => suri),
    ...Array.from({ length: devValidators }, (_, index) => validatorSuri(index)),
  ];
}

/** Those that the SDK's presets give their validators. */
export const FRAME_DEV_SURIS = Object.keys(DEV_ACCOUNTS).map((name) => `//${name}`);

/** A dev chain shares only its genesis with the chain that a spec describes, and none of its peers or blocks. */
export function apartFromNetwork(info: ChainInfo): ChainInfo {
  const { codeSubstitutes, badBlocks, forkBlocks, lightSyncState, ...description } = info;
  return { ...description, bootNodes: [], telemetryEndpoints: null };
}
