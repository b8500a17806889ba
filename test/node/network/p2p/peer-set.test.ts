import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseAddress, parsePeerAddress } from '../../../../node/network/p2p/addresses.ts';
import { hostNamed, SocketGate } from '../../../../node/network/p2p/hosts.ts';
import { loadNodeKey, parseNodeKey, peerIdOf } from '../../../../node/network/p2p/node-key.ts';
import { PeerFile } from '../../../../node/network/p2p/peer-file.ts';
import { PeerSet, SHUN_MS } from '../../../../node/network/p2p/peer-set.ts';
import { REPUTATION, Reputations } from '../../../../node/network/p2p/reputation.ts';
import { configureLogs } from '../../../../node/support/log.ts';
import { RecentSet } from '../../../../node/support/recent-set.ts';
import { tempFolder } from '../../../support/node.ts';

const ADDRESS = '/ip4/127.0.0.1/tcp/1';
const HERE = hostNamed('127.0.0.1');
const dialled = (set, now) => set.startDials(now).map(({ peer }) => peer);

describe('the peer set', () => {
  it('fills its inbound slots, and gives reserved peers none of them', () => {
    const set = new PeerSet({ inPeers: 1, outPeers: 0, reservedOnly: false });
    set.addReserved('friend', ADDRESS);
    expect(['a', 'b', 'friend'].map((peer) => set.admit(peer, HERE, 0))).toEqual([true, false, true]);
    expect(set.removeReserved('friend')).toBe(false);
    set.release('a', 0);
    expect(set.admit('b', HERE, 0)).toBe(true);
  });

  it('dials no more than its outbound slots', () => {
    const set = new PeerSet({ inPeers: 0, outPeers: 2, reservedOnly: false });
    for (const peer of ['a', 'b', 'c']) set.discover(peer, [ADDRESS], HERE);
    expect(dialled(set, 0)).toEqual(['a', 'b']);
    expect(set.admit('a', HERE, 0)).toBe(true);
    for (const peer of ['a', 'b']) set.dialEnded(peer, 0);
    expect(dialled(set, 0)).toEqual(['c']);
  });

  it('gives up on a discovered node, and never on a boot node', () => {
    const set = new PeerSet({ inPeers: 0, outPeers: 8, reservedOnly: false });
    set.addBootNode('boot', ADDRESS);
    set.discover('found', [ADDRESS], HERE);
    for (let now = 0; now < 100_000; now += 4000)
      for (const peer of dialled(set, now)) set.dialEnded(peer, now);
    expect(dialled(set, 100_000)).toEqual(['boot']);
  });

  it('talks only to reserved nodes when told to', () => {
    const set = new PeerSet({ inPeers: 8, outPeers: 8, reservedOnly: true });
    set.addBootNode('boot', ADDRESS);
    set.addReserved('friend', ADDRESS);
    expect(dialled(set, 0)).toEqual(['friend']);
    expect(set.admit('boot', HERE, 0)).toBe(false);
  });

  it('refuses a dropped peer for a while', () => {
    const set = new PeerSet({ inPeers: 8, outPeers: 8, reservedOnly: false });
    set.shun('a', 0);
    expect([SHUN_MS - 1, SHUN_MS].map((now) => set.admit('a', HERE, now))).toEqual([false, true]);
  });

  it('remembers a bounded number of nodes', () => {
    const set = new PeerSet({ inPeers: 0, outPeers: 5000, reservedOnly: false });
    for (let index = 0; index < 2000; index++) set.discover(`peer ${index}`, [ADDRESS], HERE);
    expect(dialled(set, 0).length).toBe(1024);
    const recent = new RecentSet(2);
    for (const key of 'abcde') recent.add(key);
    expect([...'abcde'].filter((key) => recent.has(key))).toEqual([...'cde']);
  });
});

// These addresses are set aside for documentation, and nothing here dials them.
describe('one address', () => {
  const [FAR, OTHER] = ['203.0.113.7', '203.0.113.8'].map(hostNamed);
  const ids = (prefix, count) => Array.from({ length: count }, (_, index) => `${prefix}${index}`);

  it('is a whole /64 in IPv6, and local on this machine and on private networks', () => {
    const names = ['2001:db8:0:1::5', '2001:0DB8:0:1:a:b:c:d', '2001:db8::1', 'Node.Example'];
    expect(names.map((name) => hostNamed(name).name)).toEqual([
      '2001:db8:0:1::/64',
      '2001:db8:0:1::/64',
      '2001:db8:0:0::/64',
      'node.example',
    ]);
    const local = ['127.0.0.2', '::1', '10.1.2.3', '172.31.0.1', '192.168.1.1', 'fd00::1', 'localhost'];
    const all = [...local, ...names, '172.32.0.1', '203.0.113.7', 'localhost.example', 'notlocalhost'];
    expect(all.filter((name) => hostNamed(name).isLocal)).toEqual(local);
  });

  it('gets four slots if it is public, in and out together, beside its boot and reserved nodes', () => {
    const set = new PeerSet({ inPeers: 32, outPeers: 8, reservedOnly: false });
    set.discover('out', [ADDRESS], FAR);
    set.addReserved('friend', ADDRESS);
    dialled(set, 0);
    set.addBootNode('boot', ADDRESS);
    const admitted = ['friend', ...ids('in', 6), 'out', 'boot'].filter((peer) => set.admit(peer, FAR, 0));
    expect(admitted).toEqual(['friend', ...ids('in', 4), 'boot']);
    expect(set.admit('other', OTHER, 0)).toBe(true);
  });

  it('may fill the slots if it is local, and gives them up to others down to its share', () => {
    const set = new PeerSet({ inPeers: 6, outPeers: 0, reservedOnly: false });
    expect(set.displacedBy('far', FAR, 0)).toBeUndefined();
    expect(ids('here', 7).filter((peer) => set.admit(peer, HERE, 0))).toEqual(ids('here', 6));
    expect(set.displacedBy('here6', HERE, 0)).toBeUndefined();
    const displaced = ids('far', 3).map((peer) => {
      const leaving = set.displacedBy(peer, FAR, 0);
      if (leaving) set.release(leaving, 0);
      return [leaving, set.admit(peer, FAR, 0)];
    });
    expect(displaced).toEqual([
      ['here5', true],
      ['here4', true],
      [undefined, false],
    ]);
  });

  it('cannot crowd the others out of the discovered or the known nodes', () => {
    const set = new PeerSet({ inPeers: 32, outPeers: 5000, reservedOnly: false });
    set.addKnown('old friend', [ADDRESS]);
    for (const peer of ids('id', 300)) {
      set.admit(peer, FAR, 0);
      set.discover(peer, [ADDRESS], FAR);
      set.release(peer, 0);
    }
    expect([...set.known.keys()]).toEqual(['old friend', 'id296', 'id297', 'id298', 'id299']);
    expect(dialled(set, 1000).length).toBe(5 + 16);
  });

  it('has 16 sockets and 2 new ones a second if it is public, and all but 32 if it is local', () => {
    const gate = new SocketGate(136, 0);
    const enter = (host, count, now = 0) => ids('', count).flatMap(() => gate.enter(host, now) ?? []);
    const open = enter(FAR, 20);
    expect([open, enter(OTHER, 1), enter(HERE, 200)].map(({ length }) => length)).toEqual([16, 1, 104]);
    for (const leave of open) leave();
    let entered = open.length;
    for (let now = 0; now <= 60_000; now += 10) {
      for (const leave of enter(FAR, 1, now)) {
        entered++;
        leave();
      }
    }
    expect(entered).toBe(32 + 1 + 2 * 60);
  });
});

describe('known peers', () => {
  const [A, B] = [1, 2].map((byte) => peerIdOf(new Uint8Array(32).fill(byte)));
  const logged = [];
  configureLogs({ sink: (line) => logged.push(line) });

  it('are tried for good, at least every 30 s, and the oldest of 129 is forgotten', () => {
    const set = new PeerSet({ inPeers: 0, outPeers: 8, reservedOnly: false });
    set.discover('a', [ADDRESS], HERE);
    dialled(set, 0);
    set.admit('a', HERE, 0);
    set.dialEnded('a', 0);
    set.release('a', 0);
    for (let now = 30_000; now < 3_600_000; now += 30_000) {
      expect(dialled(set, now)).toEqual(['a']);
      set.dialEnded('a', now);
    }
    for (let index = 0; index < 128; index++) set.addKnown(`peer ${index}`, [ADDRESS]);
    expect([set.known.size, set.known.has('a')]).toEqual([128, false]);
  });

  it('come back from their file, on the same chain only, and without a name that would break a line', async () => {
    const file = path.join(tempFolder(), 'network', 'peers');
    const addresses = ['/dns4/bob/tcp/30333', '/ip6/::1/tcp/1/ws'];
    await new PeerFile(file, 'ours').save(
      new Map([
        [A, addresses],
        [B, ['/dns4/a\nb/tcp/1']],
      ]),
    );
    expect(new PeerFile(file, 'ours').load()).toEqual(new Map([[A, addresses]]));
    expect(new PeerFile(file, 'another').load().size).toBe(0);
    expect(logged).toEqual([]);
  });

  it('cost only a warning if their file is damaged, or cannot be read or written', async () => {
    const folder = tempFolder();
    const file = path.join(folder, 'peers');
    fs.writeFileSync(file, `# Peers of ours\r\n\0\0\r\n${ADDRESS}/p2p/${A}\r\n${ADDRESS}/p2`);
    expect(new PeerFile(file, 'ours').load()).toEqual(new Map([[A, [ADDRESS]]]));
    const unusable = new PeerFile(path.join(file, 'below a file'), 'ours');
    fs.truncateSync(file, 2 << 20);
    expect(new PeerFile(file, 'ours').load().size).toBe(0);
    for (const peer of [A, B]) await unusable.save(new Map([[peer, [ADDRESS]]]));
    expect(logged.splice(0)).toEqual(
      ['Passing over 2 of the lines', 'Cannot read the known peers', 'Cannot keep the known peers'].map(
        (text) => expect.stringContaining(text),
      ),
    );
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
