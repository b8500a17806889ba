// The secret behind a node's peer id: 32 bytes of an ed25519 seed. Nothing here loads libp2p.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { base58 } from '@scure/base';
import { concatBytes } from '../../../primitives/bytes.ts';
import { pairFromSeed } from '../../../primitives/crypto/index.ts';
import { fromHex, toHex } from '../../../primitives/hex.ts';
import { readTextFile } from '../../support/text-file.ts';
import type { NetworkConfig } from './config.ts';
import type { PeerId } from './types.ts';

const KEY_BYTES = 32;
const MAX_KEY_FILE_BYTES = 1024;
/** An identity multihash of 36 bytes, which are libp2p's protobuf for an ed25519 public key. */
const PEER_ID_PREFIX = Uint8Array.of(0x00, 0x24, 0x08, 0x01, 0x12, 0x20);

export function generateNodeKey(): Uint8Array {
  return Uint8Array.from(randomBytes(KEY_BYTES));
}

export function peerIdOf(nodeKey: Uint8Array): PeerId {
  return base58.encode(concatBytes(PEER_ID_PREFIX, pairFromSeed('ed25519', nodeKey).publicKey));
}

/** As Substrate writes one: hex without `0x`. */
export function formatNodeKey(nodeKey: Uint8Array): string {
  return toHex(nodeKey).slice(2);
}

/** `source` names where the text came from; an error never quotes the text itself. */
export function parseNodeKey(source: string, text: string): Uint8Array {
  const digits = /^(?:0x)?([0-9a-f]{64})$/i.exec(text.trim())?.[1];
  if (!digits) throw new Error(`${source} does not hold a node key: expected 64 hex digits`);
  return fromHex(`0x${digits}`);
}

/** Takes hex as an editor saves it, or the 32 bare bytes. */
export function readNodeKey(file: string): Uint8Array {
  const { size } = fs.statSync(file);
  const bare = size === KEY_BYTES ? fs.readFileSync(file) : undefined;
  // Hex that was cut in half has the same size.
  if (bare && !/^(0x)?[0-9a-f]+\s*$/i.test(bare.toString('latin1'))) return Uint8Array.from(bare);
  return parseNodeKey(file, size > MAX_KEY_FILE_BYTES ? '' : readTextFile(file));
}

/** The file appears whole or not at all. */
export function writeNodeKey(file: string, nodeKey: Uint8Array, form: 'hex' | 'bytes' = 'hex'): void {
  fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  const draft = `${file}.${process.pid}.tmp`;
  try {
    fs.writeFileSync(draft, form === 'hex' ? formatNodeKey(nodeKey) : nodeKey, { mode: 0o600, flush: true });
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

export const nodeKeyFileIn = (folder: string): string => path.join(folder, 'network', 'secret_ed25519');

/** The key that the flags name, or else the one in the chain's folder. A missing file is made. */
export function loadNodeKey(
  folder: string,
  config?: Pick<NetworkConfig, 'nodeKey' | 'nodeKeyFile'>,
): Uint8Array {
  if (config?.nodeKey !== undefined) return parseNodeKey('--node-key', config.nodeKey);
  const file = config?.nodeKeyFile ?? nodeKeyFileIn(folder);
  if (!fs.existsSync(file)) writeNodeKey(file, generateNodeKey());
  return readNodeKey(file);
}
