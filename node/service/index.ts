// Puts a node together from its parts, and takes it apart again in the reverse order.
import '../network/p2p/promise-with-resolvers.ts';
import path from 'node:path';
import { asError } from '../../primitives/errors.ts';
import { shortHex } from '../../primitives/hex.ts';
import type { MethodGroup } from '../../rpc/method.ts';
import { databaseFolder } from '../chain/blocks/open.ts';
import type { Chain } from '../chain/blocks/types.ts';
import { VERSION } from '../support/assets.ts';
import { logger } from '../support/log.ts';
import { timeLimits } from './authoring/time-limits.ts';
import type { Authoring } from './authoring/types.ts';
import type { NodeConfig } from './config.ts';
import { startDevChain } from './dev/index.ts';
import { openFamily } from './family/index.ts';
import type { Family } from './family/types.ts';
import { type OpenedChain, openChain } from './genesis/open-chain.ts';
import { Keystore } from './keystore/index.ts';
import { joinNetwork } from './networked.ts';
import { followChain, runtimeValidator, TransactionPool } from './pool/index.ts';
import { Verifier } from './pool/verifier/index.ts';
import { type RpcServer, startRpc } from './rpc-backend/index.ts';
import { Teardown } from './teardown.ts';

const log = logger('node');

export interface RunningNode {
  /** `ws://127.0.0.1:PORT`. */
  readonly url: string;
  readonly chain: Chain;
  /** Resolves with the cause if the node cannot go on. Its owner should then stop it. */
  readonly failure: Promise<Error>;
  /** May be called more than once. */
  stop(): Promise<void>;
}

/** A dev chain's node seals it, unless it is no validator and is told where to find the one that does. */
function sealsDevChain({ validator, network }: NodeConfig, { devControls, info }: OpenedChain): boolean {
  const others = network
    ? network.bootNodes.length + network.reservedNodes.length + info.bootNodes.length
    : 0;
  return devControls && (validator || others === 0);
}

function refuseDevFlags({ dev }: NodeConfig, { devControls }: OpenedChain): void {
  const flags = {
    '--sealing': dev.sealing,
    '--finality-lag': dev.finalityLag,
    '--genesis-time': dev.genesisTime,
  };
  const [flag] = Object.entries(flags).find(([, value]) => value !== undefined) ?? [];
  if (flag === undefined) return;
  const lack = devControls ? 'this node only follows its peers' : 'this chain has no dev controls';
  throw new Error(`${flag} is for a node that seals a dev chain, such as --dev, and ${lack}`);
}

/** Anyone can seal a block of such a chain, and its genesis hash may be that of a live one. */
function withoutPeers(config: NodeConfig): NodeConfig {
  const { bootNodes = [], reservedNodes = [] } = config.network ?? {};
  const flag = (bootNodes.length > 0 && '--bootnodes') || (reservedNodes.length > 0 && '--reserved-nodes');
  if (flag) throw new Error(`${flag} is of no use here: a dev chain of a Wasm runtime joins no network`);
  return { ...config, network: undefined };
}

function describeAlone(chain: Chain, { description }: Family): void {
  const { specName, specVersion } = chain.runtimeVersion(chain.best.hash);
  log.info(
    `The runtime is ${specName} ${specVersion}, in Wasm: ${description}. This node seals for every validator, and joins no network`,
  );
}

/** Test runners wait for the words of the database's and the server's lines, which are Substrate's. */
function announce(
  config: NodeConfig,
  { chain, info, folder, isAlone }: OpenedChain,
  { url, port }: RpcServer,
): void {
  const { best, finalized, genesis } = chain;
  log.info(`Loam ${VERSION}, on ${info.name} (genesis ${shortHex(genesis.hash)})`);
  const lifetime = config.storage.basePath === undefined ? ' (until the node stops)' : '';
  log.info(`Database: LevelDB at ${databaseFolder(folder)}${lifetime}`);
  if (best.number > 0)
    log.info(`Going on from #${best.number} (${shortHex(best.hash)}), finalized #${finalized.number}`);
  // Some runners read up to a comma, and others need the port to be the line's last number.
  const host = config.rpc.external ? '0.0.0.0' : '127.0.0.1';
  log.info(`Running JSON-RPC server: addr=${host}:${port}, for WebSocket and HTTP`);
  log.info(
    `JSON-RPC is at ${url} - open Apps at https://polkadot.js.org/apps/?rpc=${encodeURIComponent(url)}`,
  );
  if (config.chain.chain === 'dev' && !isAlone && best.number === 0)
    log.info('To look around in Apps, add --chain playground: it has nominators, pools and named validators');
}

async function assemble(
  asked: NodeConfig,
  teardown: Teardown,
  fail: (error: unknown) => void,
): Promise<Pick<RunningNode, 'url' | 'chain'>> {
  const opened = await openChain(asked.chain, asked.storage);
  let started = false;
  teardown.add(() => (started ? opened.close() : opened.abandon()));
  const { chain, info, devControls } = opened;
  chain.events.on('fatal', fail);
  const config = opened.isAlone ? withoutPeers(asked) : asked;
  const seals = sealsDevChain(config, opened);
  if (!seals) refuseDevFlags(config, opened);

  const directory = config.keys.keystorePath ?? path.join(opened.folder, 'keystore');
  const keystore = new Keystore({ directory, password: config.keys.password });
  for (const suri of [...config.keys.suris, ...(seals ? opened.devSuris : [])]) keystore.addDevKeys(suri);

  const verifier = new Verifier();
  teardown.add(() => verifier.stop());
  const isAuthority = config.validator || seals;
  const family = await openFamily(opened, keystore);
  const { slotDuration } = family.engine;
  const limits = timeLimits(slotDuration, config.pool.timeLimit);
  const pool = new TransactionPool(runtimeValidator(chain, verifier, limits.validate, family.queries), {
    ...config.pool,
    relaysOnly: !isAuthority,
  });
  teardown.add(() => pool.stop());
  followChain(pool, chain);

  const parts: Authoring = { chain, pool, keystore, family, timeLimit: limits.apply };
  const networked = await joinNetwork({ config, opened, parts, seals, teardown, fail });

  let rpc: RpcServer | undefined;
  const dev = seals ? startDevChain(parts, config.dev, () => rpc?.catchUp()) : undefined;
  teardown.add(() => dev?.stop());
  const groups: MethodGroup[] = [...networked.groups, ...(dev?.groups ?? [])];
  rpc = await startRpc({
    config: config.rpc,
    chain,
    pool,
    keystore,
    info,
    isAuthority,
    hasDevControls: devControls,
    slotDuration,
    queries: family.queries,
    peers: networked.peers,
    groups,
  });
  teardown.add(rpc.close);
  announce(config, opened, rpc);
  if (opened.isAlone) describeAlone(chain, family);
  started = true;
  return { url: rpc.url, chain };
}

export async function startNode(config: NodeConfig): Promise<RunningNode> {
  const teardown = new Teardown();
  let fail: (error: unknown) => void = () => {};
  const failure = new Promise<Error>((resolve) => {
    fail = (error) => resolve(asError(error));
  });
  try {
    return { ...(await assemble(config, teardown, fail)), failure, stop: () => teardown.run() };
  } catch (error) {
    await teardown.run().catch(() => {});
    throw error;
  }
}
