import fs from 'node:fs';
import path from 'node:path';
import { encodeAddress, mnemonicToMiniSecret } from '@polkadot/util-crypto';
import { describe, expect, it } from 'vitest';
import { toHex } from '../../primitives/hex.ts';
import { RpcClient, runLoam, startLoam, tempFolder } from '../support/node.ts';
import { devPair } from '../support/polkadot-js.ts';

const PHRASE = 'legal winner thank year wave sausage worth useful legal winner thank yellow';
const key = (args, input) => runLoam(['key', ...args], { input });
const json = async (args, input) => JSON.parse((await key([...args, '--output-type', 'json'], input)).stdout);

describe('loam key', () => {
  it('generates a phrase that polkadot-js reads the same', async () => {
    const made = await json(['generate', '--scheme', 'Ed25519', '--words', '24', '--password', 'pw']);
    expect(made.secretPhrase.split(' ')).toHaveLength(24);
    expect(made.secretSeed).toBe(toHex(mnemonicToMiniSecret(made.secretPhrase, 'pw')));
    expect(made.ss58Address).toBe(devPair(`${made.secretPhrase}///pw`, 'ed25519').address);
  });

  it('inspects a secret URI, an address and a public key', async () => {
    const { address, publicKey } = devPair('//Alice', 'ecdsa');
    expect((await key(['inspect', '//Alice', '--scheme', 'ecdsa'])).stdout).toMatch(
      new RegExp(`^SS58 Address: +${address}$`, 'm'),
    );
    expect((await json(['inspect', '--public', toHex(publicKey)])).ss58Address).toBe(address);
    expect((await json(['inspect', address, '--network', 'polkadot'])).ss58Address).toBe(
      encodeAddress(address, 0),
    );
  });

  it('reads a secret from a file as Windows saves one, or from standard input', async () => {
    const saved = Buffer.from(`\ufeff${PHRASE}\r\n`, 'utf16le');
    const file = path.join(tempFolder(), 'secret.txt');
    fs.writeFileSync(file, saved);
    expect((await json(['inspect', file])).ss58Address).toBe(devPair(PHRASE).address);
    expect((await json(['inspect'], saved)).ss58Address).toBe(devPair(PHRASE).address);
  });

  it.each([
    [['inspect', PHRASE.replace('sausage', 'sausagf')], /word 6/],
    [['inspect', '/no/such/file'], /no file of that name/],
    [['insert', '--key-type', 'gran', '--scheme', 'sr25519', '--suri', PHRASE], /gran key is ed25519/],
    [['insert', '--key-type', 'babe'], /empty/],
  ])('refuses %j without showing the secret', async (args, cause) => {
    const { code, stdout, stderr } = await key(args);
    expect([code, stdout, stderr]).toEqual([1, '', expect.stringMatching(cause)]);
    expect(stderr).not.toContain('winner');
  });

  it('stores keys where the node finds them, and a damaged one stops its start', async () => {
    const place = ['--chain', 'dev', '--base-path', tempFolder()];
    const gran = toHex(devPair(PHRASE, 'ed25519').publicKey);
    expect((await key(['insert', '--key-type', 'gran', ...place], PHRASE)).stdout).toBe(`${gran}\n`);
    const node = await startLoam(['--dev', ...place]);
    const rpc = await RpcClient.connect(node.url);
    expect(await rpc.call('author_hasKey', gran, 'gran')).toBe(true);
    const rotated = await rpc.call('author_rotateKeys');
    expect(await rpc.call('author_hasSessionKeys', rotated)).toBe(true);
    expect((await node.stop()).stderr).not.toContain('winner');

    const file = path.join(place[3], 'chains', 'dev', 'keystore', `62616265${rotated.slice(2, 66)}`);
    fs.truncateSync(file, 20);
    const { code, stderr } = await runLoam(['--dev', '--rpc-port', '0', ...place]);
    expect([code, stderr]).toEqual([1, expect.stringContaining(`${file} cannot be used`)]);
    expect(fs.statSync(file).size).toBe(20);
  });

  it('makes a node key, gives its peer id, and never overwrites one', async () => {
    const file = path.join(tempFolder(), 'node-key');
    const made = await key(['generate-node-key', '--file', file]);
    expect((await key(['generate-node-key', '--file', file])).code).toBe(1);
    expect((await key(['inspect-node-key', '--file', file])).stdout).toBe(made.stderr);
    // The pair that Substrate's tutorials use.
    const known = await key(['inspect-node-key'], '1'.padStart(64, '0'));
    expect(known.stdout).toBe('12D3KooWEyoppNCUx8Yx66oV9fJnriXwCcXwDDUA2kj6vnc6iDEp\n');
  });
});
