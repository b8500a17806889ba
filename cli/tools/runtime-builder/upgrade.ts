// `loam upgrade`: tries a runtime on a copy of a chain's state, and then sends it through Sudo.
import { bytesEqual, bytesKey } from '../../../primitives/bytes.ts';
import { CODE_KEY } from '../../../primitives/code.ts';
import { decodeAddress, encodeAddress, type KeyPair } from '../../../primitives/crypto/index.ts';
import { toHex } from '../../../primitives/hex.ts';
import { ChainClient } from '../client/chain-client.ts';
import { RpcClient } from '../client/rpc-client.ts';
import { runtimeFrom } from './project.ts';
import { withSpecVersion } from './spec-version.ts';
import { type ChainCopy, copyChain } from './state-copy.ts';
import { Trial } from './trial.ts';

export interface UpgradeOptions {
  /** A bundle's file, or a project's folder. Without one, the chain keeps its code. */
  readonly source: string | undefined;
  readonly url: string;
  /** Without one, only the trial runs. */
  readonly signer: KeyPair | undefined;
  readonly set: readonly string[];
  readonly report: (line: string) => void;
}

async function ensureSudoKey(client: ChainClient, { accountId }: KeyPair): Promise<void> {
  const key = await (await client.at()).query('Sudo', 'Key');
  if (typeof key === 'string' && bytesEqual(decodeAddress(key).publicKey, accountId)) return;
  throw new Error(
    `The signer is ${encodeAddress(accountId)}, and the chain's sudo key is ${key ?? 'not set'}`,
  );
}

/** A chain takes no code, and so no parameters, without a higher version. */
function ownCodeAgain({ storage, specVersion }: ChainCopy): Uint8Array {
  const code = storage.get(bytesKey(CODE_KEY));
  if (!code) throw new Error("The node's state has no runtime");
  return withSpecVersion(code, specVersion + 1);
}

async function tryAndSend(
  rpc: RpcClient,
  bundle: Uint8Array | undefined,
  options: UpgradeOptions,
): Promise<void> {
  const { signer, set, report } = options;
  const trial = new Trial();
  const client = new ChainClient(rpc);
  if (signer) await ensureSudoKey(client, signer);

  const chain = await copyChain(rpc);
  report(`Trying the upgrade on a copy of block #${chain.number} (${chain.storage.size} entries)`);
  const stop = (cause: string) => new Error(`The trial failed, and nothing was sent. ${cause}`);
  const { code, specName, specVersion, newProblems, oldProblems } = await trial
    .run({ code: bundle ?? ownCodeAgain(chain), chain, set })
    .catch((error) => {
      throw stop(error.message);
    });
  if (newProblems.length > 0) throw stop(newProblems.join('\n'));
  for (const problem of oldProblems) report(`As before the upgrade: ${problem}`);
  report(`The migrations ran, and the ${oldProblems.length > 0 ? 'other ' : ''}invariants hold`);
  if (!signer) return;

  const at = await client.at();
  if (at.version.specVersion !== chain.specVersion) throw stop('The chain was upgraded in the meantime');
  const call = at.call('Sudo', 'sudo', at.call('System', 'set_code', toHex(code)));
  report('Sending it through Sudo, and waiting until its block is final');
  const { error, blockNumber, blockHash } = await client.submit(call, signer, { at, until: 'finalized' });
  if (error) throw new Error(`The chain refused the upgrade in block #${blockNumber}: ${error}`);
  report(
    `Upgraded ${specName} from version ${chain.specVersion} to ${specVersion} in block #${blockNumber} (${blockHash})`,
  );
}

export async function upgrade(options: UpgradeOptions): Promise<void> {
  const bundle = options.source === undefined ? undefined : await runtimeFrom(options.source);
  const rpc = await RpcClient.connect(options.url);
  try {
    await tryAndSend(rpc, bundle, options);
  } finally {
    rpc.close();
  }
}
