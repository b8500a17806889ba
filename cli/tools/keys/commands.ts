// The work of `loam key`. Labels and JSON fields are those of Substrate's `key` command, which scripts parse.
import fs from 'node:fs';
import path from 'node:path';
import * as nodeKeys from '../../../node/network/p2p/node-key.ts';
import { chainFolder } from '../../../node/service/genesis/folder.ts';
import { readSpec } from '../../../node/service/genesis/load-spec.ts';
import { readSecretText } from '../../../node/service/keystore/files.ts';
import { Keystore, withPassword } from '../../../node/service/keystore/index.ts';
import { readTextFile } from '../../../node/support/text-file.ts';
import {
  decodeAddress,
  encodeAddress,
  generatePhrase,
  pairFromSuri,
  parseSuri,
  type SignatureScheme,
} from '../../../primitives/crypto/index.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { fromHex, toHex } from '../../../primitives/hex.ts';
import { storageConfig } from '../flags/chain-options.ts';
import { readStandardInput, unquoted } from './secret-input.ts';

interface SecretOptions {
  readonly scheme?: SignatureScheme;
  readonly password?: string;
  readonly passwordFilename?: string;
}

interface OutputOptions extends SecretOptions {
  readonly network?: string;
  readonly outputType: 'text' | 'json';
}

const NETWORKS = new Map([
  ['polkadot', 0],
  ['kusama', 2],
  ['substrate', 42],
]);

const LABELS = {
  secretPhrase: 'Secret phrase',
  networkId: 'Network ID',
  secretSeed: 'Secret seed',
  publicKey: 'Public key (hex)',
  accountId: 'Account ID',
  ss58PublicKey: 'Public key (SS58)',
  ss58Address: 'SS58 Address',
};

function passwordOf({ password, passwordFilename }: SecretOptions): string | undefined {
  return passwordFilename === undefined ? password : readTextFile(passwordFilename).replace(/\n+$/, '');
}

function prefixOf(network: string): number {
  const prefix = NETWORKS.get(network) ?? (/^\d{1,5}$/.test(network) ? Number(network) : Number.NaN);
  if (prefix < 16_384) return prefix;
  throw new Error(
    `--network must be an SS58 prefix below 16384, or one of ${[...NETWORKS.keys()].join(', ')}`,
  );
}

/** The secret itself, a file that holds it, or else standard input. */
async function secretOf(given: string | undefined): Promise<string> {
  if (given === undefined) return unquoted(await readStandardInput('Secret URI: '));
  // `//tmp` is a derivation path even where it also names a file.
  const isFile = !given.startsWith('//') && fs.existsSync(given) && fs.statSync(given).isFile();
  if (isFile) return unquoted(readSecretText(given));
  // A path reads as soft junctions of the public dev phrase, so a mistyped one would give a key that anyone has.
  if (/^\/[^/]/.test(given))
    throw new Error('There is no file of that name. To derive from the dev phrase, spell it out');
  return given;
}

function print(publicKey: Uint8Array, prefix: number, { outputType }: OutputOptions, secrets = {}): void {
  const accountId = publicKey.length === 33 ? blake2_256(publicKey) : publicKey;
  const fields: Record<string, string> = {
    ...secrets,
    networkId: [...NETWORKS].find(([, known]) => known === prefix)?.[0] ?? String(prefix),
    publicKey: toHex(publicKey),
    accountId: toHex(accountId),
    ss58PublicKey: encodeAddress(publicKey, prefix),
    ss58Address: encodeAddress(accountId, prefix),
  };
  const lines = Object.entries(LABELS).flatMap(([name, label]) =>
    name in fields ? `${label}:`.padEnd(19) + fields[name] : [],
  );
  console.log(outputType === 'json' ? JSON.stringify(fields, undefined, 2) : lines.join('\n'));
}

function printSecret(uri: string, options: OutputOptions, shown = {}): void {
  const suri = withPassword(uri, passwordOf(options));
  const { seed, junctions } = parseSuri(suri);
  const { publicKey } = pairFromSuri(options.scheme ?? 'sr25519', suri);
  // A derived key's seed is not this one.
  const secrets = junctions.length === 0 ? { ...shown, secretSeed: toHex(seed) } : shown;
  print(publicKey, prefixOf(options.network ?? 'substrate'), options, secrets);
}

export function generate(options: OutputOptions & { words: number }): void {
  const secretPhrase = generatePhrase(options.words);
  printSecret(secretPhrase, options, { secretPhrase });
}

export async function inspect(given: string | undefined, options: OutputOptions & { public?: boolean }) {
  const uri = await secretOf(given);
  if (options.public) {
    const digits = /^(?:0x)?([0-9a-f]{64}|[0-9a-f]{66})$/i.exec(uri)?.[1];
    if (!digits) throw new Error('--public needs a public key of 32 or 33 bytes in hex');
    print(fromHex(`0x${digits}`), prefixOf(options.network ?? 'substrate'), options);
  } else if (/^[1-9A-HJ-NP-Za-km-z]{40,}$/.test(uri)) {
    const { publicKey, prefix } = decodeAddress(uri);
    print(publicKey, options.network === undefined ? prefix : prefixOf(options.network), options);
  } else printSecret(uri, options);
}

interface InsertOptions extends SecretOptions {
  readonly keyType: string;
  readonly suri?: string;
  readonly chain: string;
  readonly basePath?: string;
  readonly keystorePath?: string;
}

export async function insert(options: InsertOptions): Promise<void> {
  const { basePath = '' } = storageConfig(options);
  const directory =
    options.keystorePath ?? path.join(chainFolder(basePath, await readSpec(options.chain)), 'keystore');
  // Opening it checks the keys already there, so that one keystore never mixes passwords.
  const keystore = new Keystore({ directory, password: passwordOf(options) });
  const publicKey = keystore.generate(options.keyType, await secretOf(options.suri), options.scheme);
  console.error(`Stored a ${options.keyType} key in ${directory}`);
  console.log(toHex(publicKey));
}

export function generateNodeKey({ file }: { file?: string }): void {
  const key = nodeKeys.generateNodeKey();
  if (file === undefined) console.log(nodeKeys.formatNodeKey(key));
  else if (fs.existsSync(file)) throw new Error(`${JSON.stringify(file)} exists, and is left as it is`);
  else nodeKeys.writeNodeKey(file, key);
  console.error(nodeKeys.peerIdOf(key));
}

export async function inspectNodeKey({ file }: { file?: string }): Promise<void> {
  const key =
    file === undefined
      ? nodeKeys.parseNodeKey('Standard input', await readStandardInput('Node key: '))
      : nodeKeys.readNodeKey(file);
  console.log(nodeKeys.peerIdOf(key));
}
