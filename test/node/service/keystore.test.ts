import fs from 'node:fs';
import path from 'node:path';
import { signatureVerify } from '@polkadot/util-crypto';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { Keystore, KeystoreError, MAX_KEYS } from '../../../node/service/keystore/index.ts';
import { toHex } from '../../../primitives/hex.ts';
import { fuzz } from '../../support/fuzz.ts';
import { tempFolder } from '../../support/node.ts';
import { devPair } from '../../support/polkadot-js.ts';

const PHRASE = 'legal winner thank year wave sausage worth useful legal winner thank yellow';
const babe = devPair(PHRASE).publicKey;
const gran = devPair(PHRASE, 'ed25519').publicKey;
const BABE_FILE = `62616265${toHex(babe).slice(2)}`;

function folderWith(content) {
  const directory = tempFolder();
  fs.writeFileSync(path.join(directory, BABE_FILE), content);
  return directory;
}

describe('the keystore', () => {
  it("writes Substrate's files, for their owner alone, and signs with them after a restart", () => {
    const directory = path.join(tempFolder(), 'keystore');
    new Keystore({ directory }).insert('babe', PHRASE, babe);
    new Keystore({ directory }).insert('gran', PHRASE, gran);
    expect(fs.readdirSync(directory)).toEqual([BABE_FILE, `6772616e${toHex(gran).slice(2)}`]);
    expect(fs.readFileSync(path.join(directory, BABE_FILE), 'utf8')).toBe(`"${PHRASE}"`);
    expect(fs.statSync(path.join(directory, BABE_FILE)).mode & 0o777).toBe(0o600);

    const reopened = new Keystore({ directory });
    const message = Uint8Array.of(1, 2, 3);
    expect(signatureVerify(message, reopened.sign('babe', babe, message), babe).crypto).toBe('sr25519');
    expect(signatureVerify(message, reopened.sign('gran', gran, message), gran).crypto).toBe('ed25519');
    expect(reopened.has('gran', babe)).toBe(false);
  });

  it('refuses a public key that the phrase does not give, and stores nothing', () => {
    const directory = tempFolder();
    expect(() => new Keystore({ directory }).insert('babe', PHRASE, gran)).toThrow(
      /does not give the sr25519/,
    );
    expect(fs.readdirSync(directory)).toEqual([]);
  });

  it('applies a password without storing it, and names it when it is wrong', () => {
    const directory = tempFolder();
    const key = new Keystore({ directory, password: 'hunter2' }).generate('babe', PHRASE);
    expect(key).toEqual(devPair(`${PHRASE}///hunter2`).publicKey);
    expect(fs.readFileSync(path.join(directory, fs.readdirSync(directory)[0]), 'utf8')).not.toContain(
      'hunter2',
    );
    expect(() => new Keystore({ directory })).toThrow(/is --password right/);
  });

  it('keeps dev keys off the disk', () => {
    const directory = tempFolder();
    const keystore = new Keystore({ directory });
    keystore.addDevKeys('//Alice');
    keystore.addDevKeys('//Bob');
    expect(keystore.has('gran', devPair('//Bob', 'ed25519').publicKey)).toBe(true);
    expect(keystore.publicKeys('babe')).toEqual([devPair('//Alice').publicKey, devPair('//Bob').publicKey]);
    expect(fs.readdirSync(directory)).toEqual([]);
  });

  it('holds a bounded number of keys', () => {
    const keystore = new Keystore();
    const add = (index) => keystore.generate('gran', `0x${String(index).padStart(64, '0')}`);
    for (let index = 0; index < MAX_KEYS; index++) add(index);
    expect(() => add(MAX_KEYS)).toThrow(`limit of ${MAX_KEYS} keys`);
    expect(add(0)).toHaveLength(32);
  });

  it('finds a file that is added while it is open', async () => {
    const directory = tempFolder();
    const keystore = new Keystore({ directory });
    new Keystore({ directory }).insert('babe', PHRASE, babe);
    await vi.waitFor(() => expect(keystore.has('babe', babe)).toBe(true), 5000);
  });

  const text = `"${PHRASE}"\r\n`;
  it.each([
    ['CRLF', Buffer.from(text)],
    ['a byte-order mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ])('reads a file saved with %s', (_, content) => {
    expect(new Keystore({ directory: folderWith(content) }).has('babe', babe)).toBe(true);
  });

  it.each([
    ['empty', '', /in double quotes/],
    ['cut short', `"${PHRASE.slice(0, 30)}`, /in double quotes/],
    ['misspelt', `"${PHRASE.replace('sausage', 'sausagf')}"`, /word 6/],
    ['for another key', '"//Bob"', /does not give the public key/],
    ['huge', ' '.repeat(70_000), /over 65536 bytes/],
  ])('names a file that is %s, quotes no secret and leaves it alone', (_, content, cause) => {
    const directory = folderWith(content);
    const open = () => new Keystore({ directory });
    expect(open).toThrow(cause);
    expect(open).toThrow(BABE_FILE);
    expect(open).not.toThrow(/winner|sausag/);
    expect(fs.readFileSync(path.join(directory, BABE_FILE), 'utf8')).toBe(content);
  });

  it('gives its own error for any bytes in a key file', () => {
    const directory = tempFolder();
    const content = fc.oneof(fc.uint8Array(), fc.json(), fc.string().map(JSON.stringify));
    const property = fc.property(content, (bytes) => {
      fs.writeFileSync(path.join(directory, BABE_FILE), bytes);
      expect(() => new Keystore({ directory })).toThrow(KeystoreError);
    });
    fc.assert(property, fuzz(3, 100));
  });
});
