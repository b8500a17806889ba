// What goes wrong around a validator, and what its operator is told. One network meets each fault in turn.
import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { freePort } from '../../../scripts/free-port.ts';
import { LocalNetwork } from '../../support/network.ts';
import { tempFolder } from '../../support/node.ts';

const HOUR = 3_600_000;
const network = new LocalNetwork({ slotMs: 200, epochSlots: 1000 });
const typo = path.join(tempFolder(), 'kestore');
const clockFile = path.join(tempFolder(), 'clock');
const preloading = (name) => ({
  NODE_OPTIONS: `--import=${new URL(`../../support/${name}`, import.meta.url)}`,
});
const env = { ...preloading('shifted-clock.mjs'), LOAM_TEST_CLOCK: clockFile };
const boot = network.define('boot', ['--validator', '--keystore-path', typo]);
const validators = [
  network.define('alice', ['--alice'], { env: preloading('show-writes.mjs') }),
  network.define('bob', ['--bob']),
  network.define('charlie', ['--charlie'], { env }),
];
const [alice, , charlie] = validators;
const ports = new Map();

function shiftCharliesClock(ms) {
  fs.writeFileSync(`${clockFile}.new`, String(ms));
  fs.renameSync(`${clockFile}.new`, clockFile);
}

async function launch(node, ...args) {
  if (!ports.has(node)) ports.set(node, await freePort());
  const listen = ['--listen-addr', `/ip4/127.0.0.1/tcp/${ports.get(node)}`, '--prometheus-port', '0'];
  await node.launch([...network.chainArgs, ...listen, ...args]);
}

const launchValidators = () =>
  Promise.all(validators.map((node) => launch(node, '--bootnodes', boot.address)));
const untilPeers = (count) =>
  Promise.all(
    validators.map((node) => network.until(`${count} peers`, async () => (await node.peerCount()) === count)),
  );

async function readiness(node) {
  const response = await fetch(`${node.process.httpUrl}/health/readiness`);
  return `${response.status} ${(await response.text()).trim()}`;
}

const untilReadiness = (node, pattern) =>
  network.until(`${pattern}`, async () => pattern.exec(await readiness(node)));
const untilLogged = (node, pattern) => network.until(`${pattern}`, () => pattern.exec(node.output));

beforeAll(async () => {
  shiftCharliesClock(-120_000);
  await launch(boot);
  await launchValidators();
  await untilPeers(3);
});
afterAll(() => network.stop());

test('a validator with a mistyped keystore says so, until it has keys', async () => {
  expect(boot.output).toContain(
    `This validator will not author blocks or vote: its keystore "${typo}" does not exist`,
  );
  expect(alice.output).toContain("This node holds an active validator's session keys");
  await boot.call('author_rotateKeys');
  await untilLogged(boot, /None of this node's session keys is an active validator's/);
});

test('a claimed slot is written with sync', async () => {
  await untilLogged(alice, /slot written, sync \w+\n/);
  expect(new Set(alice.output.match(/slot written.*\n/g))).toEqual(new Set(['slot written, sync true\n']));
});

test('a clock that is two minutes slow is named, and fails readiness on that node alone until it is set', async () => {
  await untilReadiness(charlie, /^500 Not ready: the clock is 1[012]\d s behind$/);
  await untilLogged(charlie, /warn .* The clock here is about 1[012]\d s behind the blocks of 2 validators/);
  await untilLogged(charlie, /Clock 1[012]\d s behind \(3 peers\)/);
  const [metrics] = /http:\/\/127\.0\.0\.1:\d+\/metrics/.exec(charlie.output);
  expect(await (await fetch(metrics)).text()).toMatch(/^loam_clock_offset_seconds\S* -1[012]\d/m);
  expect(await readiness(alice)).toBe('200 Ready');

  shiftCharliesClock(0);
  await untilReadiness(charlie, /^200 Ready$/);
  await untilLogged(charlie, /The system clock jumped 120 s ahead/);
  await network.untilFinalized((await alice.best()) + 1);
});

test('validators that are killed and restarted meet again with their boot node down', async () => {
  await Promise.all(network.nodes.map((node) => node.kill()));
  await launchValidators();
  await untilPeers(2);
  await network.untilFinalized((await alice.best()) + 1);
});

// Last, because finality may now wait an hour: all three are needed, and one has voted for a block of that time.
test('a clock that jumps an hour ahead fails readiness, and once it is back the log says until when', async () => {
  const jumpedAt = Date.now();
  const seen = charlie.output.length;
  shiftCharliesClock(HOUR);
  await untilReadiness(charlie, /^500 Not ready: the clock is 60 min ahead$/);
  await untilLogged(alice, /A clock is wrong: the one here is about 60 min behind the blocks of 1 validator/);
  expect(await readiness(alice)).toBe('200 Ready');

  shiftCharliesClock(0);
  const pattern =
    /warn .* Not authoring until (\S+), in (59|60) min: .* leave the node running.* Do not purge/;
  const [, until] = await network.until('the warning', () => pattern.exec(charlie.output.slice(seen)));
  expect(Date.parse(until) - HOUR).toBeGreaterThan(jumpedAt - 1000);
  expect(Date.parse(until) - HOUR).toBeLessThan(Date.now() + 1000);
  await untilReadiness(charlie, /^200 Ready$/);
});
