import { execFileSync } from 'node:child_process';
import { inspect } from 'node:util';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { Keyring } from '@polkadot/api';
import * as pjs from '@polkadot/util-crypto';
import * as scure from '@scure/sr25519';
import fc from 'fast-check';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import {
  DEV_PHRASE,
  decodeAddress,
  ed25519Verify,
  encodeAddress,
  generatePhrase,
  KeyError,
  pairFromSeed,
  pairFromSuri,
  parseSuri,
  SIGNATURE_SCHEMES,
  Ss58Error,
  seedFromPhrase,
  sr25519Verify,
  verifySignature,
} from '../../../primitives/crypto/index.ts';
import { fromHex, toHex } from '../../../primitives/hex.ts';
import { fuzz } from '../../support/fuzz.ts';

const message = new TextEncoder().encode('a message');
const bytes = (length) => fc.uint8Array({ minLength: length, maxLength: length });
const thrown = (action) => {
  try {
    action();
  } catch (error) {
    return error;
  }
};

beforeAll(() => pjs.cryptoWaitReady());

describe('secret URIs', () => {
  it('give the well-known dev keys', () => {
    const alice = pairFromSuri('sr25519', '//Alice');
    expect(encodeAddress(alice.accountId)).toBe('5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY');
    expect(toHex(pairFromSuri('ed25519', '//Bob').publicKey)).toBe(
      '0xd17c2d7823ebf260fd138f2d7e27d114c0145d968b5ff5006125f2414fadae69',
    );
  });

  it('stretch the dev phrase to the seed that is kept for it', () => {
    expect(seedFromPhrase(` ${DEV_PHRASE}\n`)).toEqual(seedFromPhrase(DEV_PHRASE));
  });

  it.each(SIGNATURE_SCHEMES)('agree with polkadot-js on %s keys and signatures', (scheme) => {
    const phrase = generatePhrase(24);
    const suris = [
      `${DEV_PHRASE}//Alice//stash`,
      phrase,
      `${phrase}//18446744073709551615//${'long'.repeat(8)}//é///pass/word`,
      `0x${'12'.repeat(32)}//0`,
      ...(scheme === 'sr25519' ? [`${phrase}/soft//hard/7`] : []),
    ];
    for (const suri of suris) {
      const ours = pairFromSuri(scheme, suri);
      const theirs = new Keyring({ type: scheme }).addFromUri(suri);
      expect(ours.publicKey).toEqual(theirs.publicKey);
      expect(encodeAddress(ours.accountId)).toBe(theirs.address);
      expect(pjs.signatureVerify(message, ours.sign(message), theirs.address).isValid).toBe(true);
      expect(verifySignature(scheme, theirs.sign(message), message, ours.accountId)).toBe(true);
      expect(verifySignature(scheme, theirs.sign(message), message.subarray(1), ours.accountId)).toBe(false);
    }
  });

  it.each([
    ['sr25519', '', 'InvalidFormat'],
    ['sr25519', '//Alice//', 'InvalidFormat'],
    ['sr25519', '//a'.repeat(2000), 'InvalidFormat'],
    ['sr25519', '0xsecret', 'InvalidSeed'],
    ['sr25519', 'secret words', 'InvalidPhrase'],
    ['sr25519', DEV_PHRASE.replace('lake', 'secrett'), 'InvalidPhrase'],
    ['sr25519', DEV_PHRASE.replace('lake', 'secret'), 'InvalidPhrase'],
    ['ed25519', '/secret', 'SoftJunction'],
    ['ecdsa', `0x${'00'.repeat(32)}`, 'InvalidSeed'],
  ])('refuse a bad %s secret without quoting it (%#)', (scheme, suri, code) => {
    const error = thrown(() => pairFromSuri(scheme, suri));
    expect(error.code).toBe(code);
    expect(error.message.replace('secret URI', '').replace('k1 secret', '')).not.toContain('secret');
  });

  it('parse or fail with a KeyError, whatever the text', () => {
    const piece = fc.oneof(
      fc.constantFrom('/', '//', '///', '0x', DEV_PHRASE, '+1'),
      fc.string({ unit: 'binary' }),
    );
    fc.assert(
      fc.property(fc.array(piece), (pieces) => {
        const error = thrown(() => parseSuri(pieces.join('')));
        return error === undefined || error instanceof KeyError;
      }),
      fuzz(1, 500),
    );
  });

  it('leave no secret on the pair', () => {
    const pair = pairFromSeed('ed25519', new Uint8Array(32).fill(171));
    expect(inspect(pair, { showHidden: true, breakLength: Infinity, compact: true })).not.toContain(
      '171, 171',
    );
  });
});

describe('verification', () => {
  it.each(SIGNATURE_SCHEMES)('of %s refuses noise and single flipped bits', (scheme) => {
    const pair = pairFromSuri(scheme, '//Alice');
    const good = pair.sign(message);
    fc.assert(
      fc.property(bytes(good.length), bytes(32), fc.nat(good.length * 8 - 1), (noise, key, bit) => {
        const flipped = good.with(bit >> 3, good[bit >> 3] ^ (1 << (bit & 7)));
        expect(verifySignature(scheme, noise, message, pair.accountId)).toBe(false);
        expect(verifySignature(scheme, noise.with(-1, 0), message, key)).toBe(false);
        expect(verifySignature(scheme, good, message, key)).toBe(false);
        expect(verifySignature(scheme, flipped, message, pair.accountId)).toBe(false);
        expect(verifySignature(scheme, good.subarray(1), message, pair.accountId)).toBe(false);
      }),
      { seed: 2, numRuns: 25 },
    );
  });

  it('of sr25519 outlives thousands of keys that do not parse, in silence', () => {
    const printed = vi.spyOn(console, 'error');
    const secret = scure.secretFromSeed(new Uint8Array(32).fill(7));
    const signature = scure.sign(secret, message);
    const publicKey = scure.getPublicKey(secret);
    for (let i = 0; i < 2500; i++) {
      expect(sr25519Verify(signature, message, new Uint8Array(32).fill(255))).toBe(false);
      if (i < 70) expect(sr25519Verify(signature, message, publicKey)).toBe(true);
    }
    expect(sr25519Verify(signature, message, publicKey)).toBe(true);
    expect(printed).not.toHaveBeenCalled();
  });

  it('of ed25519 accepts small-order and non-canonical points, as ZIP-215 does', () => {
    const identity = fromHex(`0x01${'00'.repeat(31)}`);
    const identityPlusPrime = fromHex(`0xee${'ff'.repeat(30)}7f`);
    for (const key of [identity, identityPlusPrime]) {
      for (const r of [identity, identityPlusPrime]) {
        expect(ed25519Verify(Uint8Array.of(...r, ...new Uint8Array(32)), message, key)).toBe(true);
      }
    }
  });

  it('of ecdsa accepts a high s and an Ethereum recovery id, as Substrate does', () => {
    const pair = pairFromSuri('ecdsa', '//Alice');
    const signature = pair.sign(message);
    const highS = secp256k1.Point.Fn.ORDER - BigInt(toHex(signature.subarray(32, 64)));
    const mirrored = signature.with(64, signature[64] ^ 1);
    mirrored.set(fromHex(`0x${highS.toString(16)}`), 32);
    expect(verifySignature('ecdsa', mirrored, message, pair.publicKey)).toBe(true);
    expect(verifySignature('ecdsa', signature.with(64, signature[64] + 27), message, pair.accountId)).toBe(
      true,
    );
  });

  it('and signing give the same results with native addons turned off', () => {
    const script = `
      import { pairFromSuri, ed25519Verify } from './primitives/crypto/index.ts';
      const pair = pairFromSuri('ed25519', '//Alice');
      const signature = pair.sign(pair.publicKey);
      console.log(String(signature), ed25519Verify(signature, pair.publicKey, pair.publicKey));`;
    const flags = ['--no-addons', '--import', 'tsx', '--input-type', 'module', '--eval', script];
    const pair = pairFromSuri('ed25519', '//Alice');
    expect(execFileSync(process.execPath, flags, { encoding: 'utf8' })).toBe(
      `${pair.sign(pair.publicKey)} true\n`,
    );
  }, 60_000);
});

describe('SS58', () => {
  it('agrees with polkadot-js for any prefix', () => {
    const prefixes = fc.oneof(fc.nat(45), fc.integer({ min: 48, max: 16383 }));
    fc.assert(
      fc.property(fc.oneof(bytes(32), bytes(33)), prefixes, (publicKey, prefix) => {
        const address = pjs.encodeAddress(publicKey, prefix);
        expect(encodeAddress(publicKey, prefix)).toBe(address);
        expect(decodeAddress(address)).toEqual({ publicKey, prefix });
      }),
      { seed: 3 },
    );
  });

  it('names what is wrong with an address', () => {
    const good = encodeAddress(new Uint8Array(32).fill(1));
    expect(thrown(() => decodeAddress(`${good.slice(0, -1)}1`)).code).toBe('BadChecksum');
    expect(thrown(() => decodeAddress(`${good.slice(0, -1)}0`)).code).toBe('BadBase58');
    expect(thrown(() => decodeAddress(good.slice(9))).code).toBe('BadLength');
    expect(thrown(() => encodeAddress(new Uint8Array(32), 16384)).code).toBe('BadPrefix');
    fc.assert(
      fc.property(
        fc.string({ size: 'medium' }),
        (text) => thrown(() => decodeAddress(text)) instanceof Ss58Error,
      ),
      fuzz(4, 500),
    );
  });
});
