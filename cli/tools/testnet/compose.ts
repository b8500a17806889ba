// `loam testnet --compose`: writes a private network's chain spec, keys and compose file.
import fs from 'node:fs';
import path from 'node:path';
import { parseChainSpec } from '../../../chain-spec/read.ts';
import { formatChainSpec } from '../../../chain-spec/write.ts';
import { generateNodeKey, peerIdOf, writeNodeKey } from '../../../node/network/p2p/node-key.ts';
import { PACKAGE_ROOT } from '../../../node/support/assets.ts';
import { parseLogFilter } from '../../../node/support/log-filter.ts';
import { printable } from '../../../node/support/log-line.ts';
import { generatePhrase } from '../../../primitives/crypto/index.ts';
import { nodeName } from '../flags/values.ts';
import { composeFile, PEER_PORT, prometheusTargets } from './compose-file.ts';
import {
  addressOf,
  buildGenesis,
  privateSpec,
  rpcPorts,
  type TestnetOptions,
  writeSessionKeys,
} from './plan.ts';

const PRIVATE_FOLDER = 0o700;
const PRIVATE_FILE = 0o600;

/** Containers run as users of their own, and read what is mounted whatever the folders above it allow. */
function makeReadable(file: string): void {
  const isFolder = fs.statSync(file).isDirectory();
  fs.chmodSync(file, isFolder ? 0o755 : 0o644);
  if (isFolder) for (const name of fs.readdirSync(file)) makeReadable(path.join(file, name));
}

function numbered(prefix: string, number: number): string {
  try {
    return nodeName(`${prefix}-${number}`);
  } catch {
    throw new Error("--node-name is too long: with its number, a node's name has at most 64 characters");
  }
}

export async function writeCompose(folder: string, options: TestnetOptions): Promise<void> {
  const { chainName = 'Loam Testnet', chainId = 'loam_testnet', image = 'loam', log = [] } = options;
  if (fs.existsSync(folder) && fs.readdirSync(folder).length > 0) {
    throw new Error(`${JSON.stringify(folder)} is not empty, and may hold keys. Name a new folder.`);
  }
  parseLogFilter(log.join(','));
  const nodes = rpcPorts(options).map((rpcPort, index) => ({
    service: `validator-${index + 1}`,
    name: numbered(options.nodeName ?? 'validator', index + 1),
    rpcPort,
    nodeKey: generateNodeKey(),
    stashSuri: generatePhrase(),
    sessionSuri: generatePhrase(),
  }));
  const sudoSuri = generatePhrase();
  const plain = privateSpec(nodes, sudoSuri, options.set);
  const spec = formatChainSpec({
    ...plain,
    name: chainName,
    id: chainId,
    chainType: 'Live',
    bootNodes: nodes.map(
      ({ service, nodeKey }) => `/dns4/${service}/tcp/${PEER_PORT}/p2p/${peerIdOf(nodeKey)}`,
    ),
    genesis: { kind: 'raw', top: await buildGenesis(plain) },
  });
  // What a node would refuse, such as an id that is no folder name, is refused before anything is written.
  parseChainSpec(spec);

  const at = (...parts: string[]) => path.join(folder, ...parts);
  fs.mkdirSync(folder, { recursive: true });
  fs.mkdirSync(at('secrets'), { mode: PRIVATE_FOLDER });
  fs.writeFileSync(at('.gitignore'), 'secrets\n');
  const account = (phrase: string) => ({ address: addressOf(phrase), phrase });
  const stashes = Object.fromEntries(nodes.map(({ service, stashSuri }) => [service, account(stashSuri)]));
  const accounts = `${JSON.stringify({ sudo: account(sudoSuri), stashes }, null, 2)}\n`;
  fs.writeFileSync(at('secrets', 'accounts.json'), accounts, { mode: PRIVATE_FILE, flush: true });
  for (const node of nodes) {
    writeSessionKeys(at('secrets', node.service, 'keystore'), node);
    writeNodeKey(at('secrets', node.service, 'node-key'), node.nodeKey);
    makeReadable(at('secrets', node.service));
  }
  const flags = [
    ...(nodes.length === 1 ? ['--force-authoring'] : []),
    ...log.map((filter) => `--log=${filter}`),
  ];
  fs.writeFileSync(at('chain-spec.json'), spec);
  fs.writeFileSync(at('docker-compose.yml'), composeFile(nodes, image, flags));
  fs.cpSync(path.join(PACKAGE_ROOT, 'docker'), at('docker'), { recursive: true });
  fs.writeFileSync(at('docker', 'prometheus', 'targets.json'), prometheusTargets(nodes));
  for (const mounted of ['chain-spec.json', 'docker']) makeReadable(at(mounted));

  const lines = [
    `Wrote a network of ${nodes.length} to ${folder}. Run "docker compose up" there; it needs the image ${image}.`,
    `The phrases of the sudo and stash accounts are in ${at('secrets', 'accounts.json')}. No node needs that file.`,
  ];
  for (const line of lines) console.log(printable(line));
}
