// The work of `loam key generate-node-key` and `inspect-node-key`.
import fs from 'node:fs';
import * as nodeKeys from '../../../node/network/p2p/node-key.ts';
import { chainFolder } from '../../../node/service/genesis/folder.ts';
import { readSpec } from '../../../node/service/genesis/load-spec.ts';
import { chainChoice, defaultBasePath } from '../flags/chain-options.ts';
import { readPipedBytes, readStandardInput } from './secret-input.ts';

interface KeyFileOptions {
  readonly file?: string;
  readonly bin?: boolean;
}

interface GenerateOptions extends KeyFileOptions {
  readonly chain?: string;
  readonly basePath?: string;
  readonly defaultBasePath?: boolean;
}

async function fileInChainFolder(options: GenerateOptions): Promise<string | undefined> {
  const basePath = options.defaultBasePath ? defaultBasePath() : options.basePath;
  if (basePath === undefined) return undefined;
  return nodeKeys.nodeKeyFileIn(chainFolder(basePath, await readSpec(chainChoice(options).chain)));
}

export async function generateNodeKey(options: GenerateOptions): Promise<void> {
  const key = nodeKeys.generateNodeKey();
  const file = options.file ?? (await fileInChainFolder(options));
  if (file === undefined) process.stdout.write(options.bin ? key : `${nodeKeys.formatNodeKey(key)}\n`);
  else if (fs.existsSync(file)) throw new Error(`${JSON.stringify(file)} exists, and is left as it is`);
  else nodeKeys.writeNodeKey(file, key, options.bin ? 'bytes' : 'hex');
  if (file !== options.file) console.error(`Stored the key in ${JSON.stringify(file)}`);
  console.error(nodeKeys.peerIdOf(key));
}

async function keyFromStandardInput(isBytes: boolean): Promise<Uint8Array> {
  if (!isBytes) return nodeKeys.parseNodeKey('Standard input', await readStandardInput('Node key: '));
  const bytes = await readPipedBytes();
  if (bytes.length !== 32) throw new Error(`--bin needs 32 bytes, and standard input has ${bytes.length}`);
  return bytes;
}

export async function inspectNodeKey({ file, bin = false }: KeyFileOptions): Promise<void> {
  const key = file === undefined ? await keyFromStandardInput(bin) : nodeKeys.readNodeKey(file);
  console.log(nodeKeys.peerIdOf(key));
}
