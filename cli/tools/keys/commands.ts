// The work of `loam key`. Labels and JSON fields are those of Substrate's `key` command, which scripts parse.
import fs from 'node:fs';
import path from 'node:path';
import { chainFolder } from '../../../node/service/genesis/folder.ts';
import { readSpec } from '../../../node/service/genesis/load-spec.ts';
import { readSecretText } from '../../../node/service/keystore/files.ts';
import { Keystore, withPassword } from '../../../node/service/keystore/index.ts';
import { bytesEqual } from '../../../primitives/bytes.ts';
import {
  decodeAddress,
  encodeAddress,
  generatePhrase,
  pairFromSeed,
  pairFromSuri,
  parseSuri,
  type SignatureScheme,
} from '../../../primitives/crypto/index.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { fromHex, toHex } from '../../../primitives/hex.ts';
import { type ChainOptions, chainChoice, storageConfig } from '../flags/chain-options.ts';
import { derivedPublicKey, derivedSeed } from './derivation.ts';
import { type Network, networkNamed, networkOfPrefix } from './networks.ts';
import { checkedSecret, passwordFrom } from './secret-doubts.ts';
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

const ADDRESS_AND_PATH = /^([1-9A-HJ-NP-Za-km-z]{40,})(\/.*)?$/s;

const LABELS = {
  secretPhrase: 'Secret phrase',
  secretKeyUri: 'Secret Key URI',
  publicKeyUri: 'Public Key URI',
  networkId: 'Network ID',
  secretSeed: 'Secret seed',
  publicKey: 'Public key (hex)',
  accountId: 'Account ID',
  ss58PublicKey: 'Public key (SS58)',
  ss58Address: 'SS58 Address',
};

/** The secret itself, a file that holds it, or else standard input. */
async function secretOf(given: string | undefined): Promise<string> {
  if (given === undefined)
    return checkedSecret(unquoted(await readStandardInput('Secret URI: ')), 'standard input');
  // `//tmp` is a derivation path even where it also names a file.
  const isFile = !given.startsWith('//') && fs.existsSync(given) && fs.statSync(given).isFile();
  if (isFile) return checkedSecret(unquoted(readSecretText(given)), 'that file');
  // A path reads as soft junctions of the public dev phrase, so a mistyped one would give a key that anyone has.
  if (/^\/[^/]/.test(given))
    throw new Error('There is no file of that name. To derive from the dev phrase, spell it out');
  return checkedSecret(given, 'the argument');
}

function print(
  publicKey: Uint8Array,
  { prefix, name }: Network,
  { outputType }: OutputOptions,
  more = {},
): void {
  const accountId = publicKey.length === 33 ? blake2_256(publicKey) : publicKey;
  const fields: Record<string, string> = {
    ...more,
    networkId: name,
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
  const { scheme = 'sr25519', network } = options;
  const suri = withPassword(uri, options.password);
  const { publicKey } = pairFromSuri(scheme, suri);
  const seed = derivedSeed(scheme, parseSuri(suri));
  print(publicKey, networkNamed(network), options, { ...shown, secretSeed: seed ? toHex(seed) : 'n/a' });
}

export function generate(options: OutputOptions & { words: number }): void {
  const secretPhrase = generatePhrase(options.words);
  printSecret(secretPhrase, { ...options, password: passwordFrom(options) }, { secretPhrase });
}

function publicKeyInHex(text: string): Uint8Array | undefined {
  const digits = /^(?:0x)?([0-9a-f]{64}|[0-9a-f]{66})$/i.exec(text)?.[1];
  return digits === undefined ? undefined : fromHex(`0x${digits}`);
}

/** As in Substrate, it is the key before any junction that is compared: this checks the phrase and password. */
function requireRootKey(uri: string, expected: string, options: SecretOptions): void {
  const { seed } = parseSuri(withPassword(uri, options.password));
  const { publicKey } = pairFromSeed(options.scheme ?? 'sr25519', seed);
  if (bytesEqual(publicKey, publicKeyInHex(expected) ?? decodeAddress(expected).publicKey)) return;
  throw new Error('The secret, without its junctions, does not give the key of --expect-public');
}

interface InspectOptions extends OutputOptions {
  readonly public?: boolean;
  readonly expectPublic?: string;
}

export async function inspect(given: string | undefined, flags: InspectOptions): Promise<void> {
  const options = { ...flags, password: passwordFrom(flags) };
  const { scheme = 'sr25519', network, expectPublic } = options;
  const uri = await secretOf(given);
  if (expectPublic !== undefined) requireRootKey(uri, expectPublic, options);
  const [, address, derivation] = ADDRESS_AND_PATH.exec(uri) ?? [];
  if (options.public) {
    const publicKey = publicKeyInHex(uri);
    if (!publicKey) throw new Error('--public needs a public key of 32 or 33 bytes in hex');
    print(publicKey, networkNamed(network), options);
  } else if (address !== undefined) {
    if (derivation?.includes('///')) throw new Error('An address takes no ///password');
    const { publicKey, prefix } = decodeAddress(address);
    const derived = derivedPublicKey(scheme, publicKey, derivation ? parseSuri(derivation).junctions : []);
    const shownFor = network === undefined ? networkOfPrefix(prefix) : networkNamed(network);
    print(derived, shownFor, options, { publicKeyUri: uri });
  } else {
    // A phrase that was kept off the command line is kept off the screen too.
    const field = /^0x|\//.test(uri) ? 'secretKeyUri' : 'secretPhrase';
    printSecret(uri, options, uri === given ? { [field]: uri } : {});
  }
}

interface InsertOptions extends SecretOptions, ChainOptions {
  readonly keyType: string;
  readonly suri?: string;
  readonly keystorePath?: string;
}

export async function insert(options: InsertOptions): Promise<void> {
  const { basePath = '' } = storageConfig(options);
  const directory =
    options.keystorePath ??
    path.join(chainFolder(basePath, await readSpec(chainChoice(options).chain)), 'keystore');
  // Opening it checks the keys already there, so that one keystore never mixes passwords.
  const keystore = new Keystore({ directory, password: passwordFrom(options) });
  const publicKey = keystore.generate(options.keyType, await secretOf(options.suri), options.scheme);
  console.error(`Stored a ${options.keyType} key in ${directory}`);
  console.log(toHex(publicKey));
}
