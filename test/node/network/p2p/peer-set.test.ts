import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseAddress, parsePeerAddress } from '../../../../node/network/p2p/addresses.ts';
import { loadNodeKey, parseNodeKey, peerIdOf } from '../../../../node/network/p2p/node-key.ts';
import { PeerSet, SHUN_MS } from '../../../../node/network/p2p/peer-set.ts';
import { REPUTATION, Reputations } from '../../../../node/network/p2p/reputation.ts';
import { RecentSet } from '../../../../node/support/recent-set.ts';
import { tempFolder } from '../../../support/node.ts';

const ADDRESS = '/ip4/127.0.0.1/tcp/1';
const dialled = (set, now) => set.startDials(now).map(({ peer }) => peer);

describe('the peer set', () => {
  it('fills its inbound slots, and gives reserved peers none of them', () => {
    const set = new PeerSet({ inPeers: 1, outPeers: 0, reservedOnly: false });
    set.addReserved('friend', ADDRESS);
    expect(['a', 'b', 'friend'].map((peer) => set.admit(peer, 0))).toEqual([true, false, true]);
    expect(set.removeReserved('friend')).toBe(false);
    set.release('a', 0);
    expect(set.admit('b', 0)).toBe(true);
  });

  it('dials no more than its outbound slots', () => {
    const set = new PeerSet({ inPeers: 0, outPeers: 2, reservedOnly: false });
    for (const peer of ['a', 'b', 'c']) set.discover(peer, [ADDRESS]);
    expect(dialled(set, 0)).toEqual(['a', 'b']);
    expect(set.admit('a', 0)).toBe(true);
    for (const peer of ['a', 'b']) set.dialEnded(peer, 0);
    expect(dialled(set, 0)).toEqual(['c']);
  });

  it('gives up on a discovered node, and never on a boot node', () => {
    const set = new PeerSet({ inPeers: 0, outPeers: 8, reservedOnly: false });
    set.addBootNode('boot', ADDRESS);
    set.discover('found', [ADDRESS]);
    for (let now = 0; now < 100_000; now += 4000)
      for (const peer of dialled(set, now)) set.dialEnded(peer, now);
    expect(dialled(set, 100_000)).toEqual(['boot']);
  });

  it('talks only to reserved nodes when told to', () => {
    const set = new PeerSet({ inPeers: 8, outPeers: 8, reservedOnly: true });
    set.addBootNode('boot', ADDRESS);
    set.addReserved('friend', ADDRESS);
    expect(dialled(set, 0)).toEqual(['friend']);
    expect(set.admit('boot', 0)).toBe(false);
  });

  it('refuses a dropped peer for a while', () => {
    const set = new PeerSet({ inPeers: 8, outPeers: 8, reservedOnly: false });
    set.shun('a', 0);
    expect([SHUN_MS - 1, SHUN_MS].map((now) => set.admit('a', now))).toEqual([false, true]);
  });

  it('remembers a bounded number of nodes', () => {
    const set = new PeerSet({ inPeers: 0, outPeers: 5000, reservedOnly: false });
    for (let index = 0; index < 2000; index++) set.discover(`peer ${index}`, [ADDRESS]);
    expect(dialled(set, 0).length).toBe(1024);
    const recent = new RecentSet(2);
    for (const key of 'abcde') recent.add(key);
    expect([...'abcde'].filter((key) => recent.has(key))).toEqual([...'cde']);
  });
});

describe('reputation', () => {
  it('bans for the third bad block', () => {
    const scores = new Reputations();
    const banned = [1, 2, 3].map(() => {
      scores.add('a', REPUTATION.badBlock, 0);
      return scores.isBanned('a', 0);
    });
    expect(banned).toEqual([false, false, true]);
  });

  it('saturates, and recovers from the minimum in ln 0.71 / ln 0.995 = 68.3 seconds', () => {
    const scores = new Reputations();
    for (let count = 0; count < 3; count++) scores.add('a', REPUTATION.fatal, 0);
    expect([68_000, 69_000].map((now) => scores.isBanned('a', now))).toEqual([true, false]);
  });
});

describe('node keys', () => {
  const ONE = `${'0'.repeat(63)}1`;
  /** The id that Substrate's guides print for that key. */
  const ID = '12D3KooWEyoppNCUx8Yx66oV9fJnriXwCcXwDDUA2kj6vnc6iDEp';

  it('are made once, for the owner alone', () => {
    const folder = tempFolder();
    expect(loadNodeKey(folder)).toEqual(loadNodeKey(folder));
    expect(fs.statSync(path.join(folder, 'network', 'secret_ed25519')).mode & 0o777).toBe(0o600);
  });

  it.each([
    ['hex', ONE],
    ['hex with a mark and CRLF', `\ufeff0x${ONE}\r\n`],
    ['UTF-16', Buffer.from(`\ufeff${ONE}\r\n`, 'utf16le')],
    ['bare bytes', Buffer.from(ONE, 'hex')],
  ])('are read from a file of %s', (_, content) => {
    const nodeKeyFile = path.join(tempFolder(), 'key');
    fs.writeFileSync(nodeKeyFile, content);
    expect(peerIdOf(loadNodeKey('', { nodeKeyFile }))).toBe(ID);
  });

  it('are refused when damaged, without being shown or replaced', () => {
    const nodeKeyFile = path.join(tempFolder(), 'key');
    for (const content of ['abcdef', 'abcdef12'.repeat(4)]) {
      fs.writeFileSync(nodeKeyFile, content);
      expect(() => loadNodeKey('', { nodeKeyFile })).toThrow(`${nodeKeyFile} does not hold a node key`);
      expect(fs.readFileSync(nodeKeyFile, 'utf8')).toBe(content);
    }
    expect(() => parseNodeKey('--node-key', 'abcdef')).toThrow(
      /^--node-key does not hold a node key: expected 64 hex digits$/,
    );
  });

  it('end the address of a boot node', () => {
    expect(parsePeerAddress('boot node', `/dns4/a.test/tcp/1/ws/p2p/${ID}`)).toEqual({
      address: '/dns4/a.test/tcp/1/ws',
      peer: ID,
    });
    expect(() => parsePeerAddress('boot node', ADDRESS)).toThrow('must end in /p2p/<peer id>');
    expect(() => parseAddress('listen address', '/ip4/127.0.0.1/udp/1')).toThrow('expected TCP or WebSocket');
    expect(() => parseAddress('listen address', '127.0.0.1:1')).toThrow(
      'The listen address "127.0.0.1:1" is not valid',
    );
  });
});
