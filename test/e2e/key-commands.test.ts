import fs from 'node:fs';
import path from 'node:path';
import { encodeAddress, mnemonicToMiniSecret } from '@polkadot/util-crypto';
import { describe, expect, it } from 'vitest';
import { toHex } from '../../primitives/hex.ts';
import { ON_LOOPBACK, withNode } from '../../scripts/with-node.ts';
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

  it.each(['sr25519', 'ed25519', 'ecdsa'])(
    'prints a seed that gives the same derived %s key',
    async (scheme) => {
      const uri = `${PHRASE}//stash//7///pw`;
      const { secretSeed, secretKeyUri } = await json(['inspect', uri, '--scheme', scheme]);
      expect(devPair(secretSeed, scheme).address).toBe(devPair(uri, scheme).address);
      expect(secretKeyUri).toBe(uri);
    },
  );

  it('derives soft junctions from a secret, which leaves no seed, and from its address alone', async () => {
    const { address } = devPair('//Alice/shop/0');
    const parent = encodeAddress(devPair('//Alice').address, 2);
    const [fromSecret, fromAddress] = await Promise.all([
      json(['inspect', '//Alice/shop/0', '--network', 'Astar']),
      json(['inspect', `${parent}/shop/0`]),
    ]);
    expect(fromSecret).toMatchObject({
      secretSeed: 'n/a',
      networkId: 'astar',
      ss58Address: encodeAddress(address, 5),
    });
    expect(fromAddress).toMatchObject({ networkId: 'kusama', ss58Address: encodeAddress(address, 2) });
  });

  it('checks a phrase and a typed password against --expect-public', async () => {
    const args = ['inspect', `${PHRASE}//0`, '--expect-public', devPair(`${PHRASE}///pw`).address];
    const { ss58Address } = await json([...args, '--password-interactive'], 'pw\n');
    expect(ss58Address).toBe(devPair(`${PHRASE}//0///pw`).address);
  });

  it('reads a secret from a file as Windows saves one, or from standard input', async () => {
    const saved = Buffer.from(`\ufeff${PHRASE}\r\n`, 'utf16le');
    const file = path.join(tempFolder(), 'secret.txt');
    fs.writeFileSync(file, saved);
    const fromFile = await json(['inspect', file]);
    expect(fromFile.ss58Address).toBe(devPair(PHRASE).address);
    expect(JSON.stringify(fromFile)).not.toContain('winner');
    expect((await json(['inspect'], saved)).ss58Address).toBe(devPair(PHRASE).address);
  });

  it('warns of a comment in a secret file and of an odd password file, and gives the key that it always gave', async () => {
    const file = (text) => {
      const name = path.join(tempFolder(), 'secret.txt');
      fs.writeFileSync(name, text);
      return name;
    };
    const commented = `${PHRASE}//stash\n# for the validator`;
    const cases = [
      [[file(`${commented}\n`)], commented, /warn .*The secret in that file goes on after its first line/],
      [[PHRASE, '--password-filename', file('hush \r\n')], `${PHRASE}///hush `, /warn .*ends in a space/],
      [[PHRASE, '--password-filename', file('hush\n')], `${PHRASE}///hush`, /^$/],
    ];
    for (const [args, suri, warning] of cases) {
      const { stdout, stderr } = await key(['inspect', ...args, '--output-type', 'json']);
      expect(JSON.parse(stdout).ss58Address).toBe(devPair(suri).address);
      expect(stderr).toMatch(warning);
    }
    const node = await startLoam(['--dev', '--password-filename', file('\n')]);
    const signing = ['upgrade', 'no-such-runtime.js', '--url', node.url, '--suri-file', file(commented)];
    expect((await runLoam(signing)).stderr).toContain(
      'The secret in --suri-file goes on after its first line',
    );
    expect((await node.stop()).stderr).toMatch(/warn .*The password in --password-filename is empty/);
  });

  it.each([
    [['inspect', PHRASE.replace('sausage', 'sausagf')], /word 6/],
    [['inspect', PHRASE, '--expect-public', `0x${'00'.repeat(32)}`], /does not give the key/],
    [['inspect', '5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY//0'], /hard junction/],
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

  it("stores a node key where the chain's node finds it, in hex or as bytes", async () => {
    const place = ['--base-path', tempFolder(), '--chain', 'local'];
    const made = await key(['generate-node-key', ...place, '--bin']);
    const peerId = made.stderr.trim().split('\n').at(-1);
    const stored = fs.readFileSync(path.join(place[1], 'chains/local_testnet/network/secret_ed25519'));
    expect([made.stdout, stored.length]).toEqual(['', 32]);
    expect((await key(['generate-node-key', ...place])).stderr).toContain('is left as it is');
    expect((await key(['inspect-node-key', '--bin'], stored)).stdout).toBe(`${peerId}\n`);
    expect(await withNode([...place, ...ON_LOOPBACK], (client) => client.call('system_localPeerId'))).toBe(
      peerId,
    );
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
