// Real operator processes, reading a local HTTP server and watched through real @polkadot/api.
import fs from 'node:fs';
import path from 'node:path';
import { mnemonicGenerate } from '@polkadot/util-crypto';
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { ChainClient } from '../../cli/tools/client/chain-client.ts';
import { RpcClient } from '../../cli/tools/client/rpc-client.ts';
import { FRESH_FOR_MS, Reporter } from '../../cli/tools/oracle/reporter.ts';
import { bundleRuntime } from '../../cli/tools/runtime-builder/bundle.ts';
import { PACKAGE_ROOT } from '../../node/support/assets.ts';
import { pairFromSuri } from '../../primitives/crypto/index.ts';
import { toHex } from '../../primitives/hex.ts';
import { LoamProcess, runLoam, startLoam, tempFolder } from '../support/node.ts';
import { connectApi, devPair, LOAM, send } from '../support/polkadot-js.ts';
import { startSource } from '../support/price-source.ts';

const [alice, bob, charlie, dave, eve] = ['Alice', 'Bob', 'Charlie', 'Dave', 'Eve'].map((name) =>
  devPair(`//${name}`),
);
const PAYMENT = LOAM / 100n;
const basePath = tempFolder();

let node;
let api;
let source;
let operators = [];
beforeAll(async () => {
  [node, source] = await Promise.all([startLoam(['--dev', '--base-path', basePath]), startSource()]);
  api = await connectApi(node.url);
});
afterEach(async () => {
  await Promise.all(operators.map((operator) => operator.stop('SIGKILL')));
  operators = [];
});
afterAll(async () => {
  await api?.disconnect();
  await Promise.all([node?.stop(), source?.close()]);
});

const until = (condition) => vi.waitUntil(condition, { timeout: 100_000, interval: 25 });
const serve = (name, usd) => (source.answers[`/${name}`] = `{"data":[{"usd":${usd}}]}`);
const feedOf = async (id) => (await api.query.chainlinkFeed.feeds(id)).unwrap();
const statusOf = async (id, who) => (await api.query.chainlinkFeed.oracleStatuses(id, who.address)).unwrap();
const nonceOf = async (who) => (await api.query.system.account(who.address)).nonce.toNumber();
const reported = (id, who, round) =>
  until(async () => (await statusOf(id, who)).lastReportedRound.unwrapOrDefault().toNumber() >= round);

/** Resolves once the operator has read the source that many more times. */
function polls(name, count) {
  const seen = () => source.requests.filter((request) => request.path === `/${name}`).length;
  const target = seen() + count;
  return until(() => seen() >= target);
}

async function createFeed(oracles, { min = 1, delay = 0, payment = PAYMENT } = {}) {
  const pairs = oracles.map(({ address }) => [address, alice.address]);
  const bounds = [1, 10n ** 30n];
  const create = api.tx.chainlinkFeed.createFeed(
    payment,
    0,
    bounds,
    min,
    18,
    'X / USD',
    delay,
    pairs,
    null,
    null,
  );
  return (await send(create, alice)).findRecord('chainlinkFeed', 'FeedCreated').event.data[0].toNumber();
}

function operate(feed, name, flags, env = {}) {
  const where = ['--url', node.url, '--feed', String(feed), '--source', `${source.url}/${name}?key=hush`];
  const operator = new LoamProcess(
    ['oracle', ...where, '--path', 'data.0.usd', '--interval', '0.1', ...flags],
    {
      env,
    },
  );
  operators.push(operator);
  return operator;
}

it('three operators carry a feed through 20 rounds, past a wild value and a death', async () => {
  const feed = await createFeed([bob, charlie, dave], { min: 2 });
  // Dave's key stays cold: a fresh one, kept in a file as an editor would save it, signs for him.
  const phrase = mnemonicGenerate();
  const hot = devPair(phrase);
  const keyFile = path.join(tempFolder(), 'key');
  fs.writeFileSync(keyFile, `\ufeff${phrase}\r\n`);
  await send(api.tx.balances.transferKeepAlive(hot.address, 100n * LOAM), alice);
  const noncesBefore = await Promise.all([bob, charlie, dave].map(nonceOf));

  const prices = (round) => [
    BigInt(100 + 2 * round) * 10n ** 18n + 1n,
    BigInt(101 + 2 * round) * 10n ** 18n + 2n,
    BigInt(round <= 10 ? 1_000_000 * round : 99 + 2 * round) * 10n ** 18n + 4n,
  ];
  const publish = (round) => {
    const [first, second, third] = prices(round).map((price) => String(price).replace(/\d{18}$/, '.$&'));
    serve('bob', first);
    serve('charlie', `"${second}"`);
    serve('dave', third);
  };
  publish(1);
  const running = [
    operate(feed, 'bob', ['--suri', '//Bob']),
    operate(feed, 'charlie', [], { LOAM_SURI: '//Charlie' }),
    operate(feed, 'dave', ['--suri-file', keyFile, '--proxy-for', dave.address, '-l', 'trace']),
  ];

  await running[2].waitFor(/Waiting: the signer is not an undelayed Oracle proxy/);
  await send(api.tx.proxy.addProxy(hot.address, 'Oracle', 0), dave);

  for (let round = 1; round <= 20; round++) {
    if (round === 11) await running[1].stop('SIGKILL');
    publish(round);
    for (const who of round <= 10 ? [bob, charlie, dave] : [bob, dave]) await reported(feed, who, round);
    const [low, middle, third] = prices(round);
    const { answer } = (await api.query.chainlinkFeed.rounds(feed, round)).unwrap();
    expect(answer.unwrap().toBigInt()).toBe(round <= 10 ? middle : (low + third) / 2n);
  }
  const [{ code }, { stderr }] = await Promise.all([running[0].stop(), running[2].stop('SIGTERM')]);
  expect(code).toBe(0);
  for (const secret of [phrase, 'hush', '//Bob']) expect(stderr + running[0].output).not.toContain(secret);
  expect((await feedOf(feed)).reportingRound.toNumber()).toBe(20);

  // One transaction for each report, and Dave's to add his proxy: no fee went to one that failed.
  const nonces = await Promise.all([bob, charlie, dave].map(nonceOf));
  expect(nonces.map((nonce, i) => nonce - noncesBefore[i])).toEqual([20, 10, 1]);
  expect(await nonceOf(hot)).toBe(20);

  for (const [who, rounds] of [
    [bob, 20n],
    [charlie, 10n],
    [dave, 20n],
  ]) {
    const payee = devPair(`//Payee//${who.address}`).address;
    const withdraw = (amount) =>
      send(api.tx.chainlinkFeed.withdrawPayment(who.address, payee, amount), alice);
    await expect(withdraw(rounds * PAYMENT + 1n)).rejects.toThrow('ChainlinkFeed.InsufficientFunds');
    await withdraw(rounds * PAYMENT);
    expect((await api.query.system.account(payee)).data.free.toBigInt()).toBe(rounds * PAYMENT);
  }
});

it('opens a round on deviation, joins one that is requested, and sits out its restart delay', async () => {
  const feed = await createFeed([bob, charlie], { delay: 1 });
  const byHand = (round) => send(api.tx.chainlinkFeed.submit(feed, round, 1), charlie);
  const nonce = await nonceOf(bob);
  serve('rules', 100);
  const operator = operate(feed, 'rules', ['--suri', '//Bob', '--deviation', '1']);
  await operator.waitFor(/Reported 100 to round 1 .*first report/);

  // Bob opened round 1, so round 2 is not his to open, however far the value moves.
  serve('rules', 200);
  await api.rpc('dev_newBlock', { count: 3 });
  await byHand(2);
  await operator.waitFor(/Reported 200 to round 2 .*joined/);

  serve('rules', 201.99);
  await polls('rules', 3);
  expect((await feedOf(feed)).reportingRound.toNumber()).toBe(2);
  serve('rules', 202);
  await operator.waitFor(/Reported 202 to round 3 .*deviation/);

  await send(api.tx.chainlinkFeed.setRequester(feed, eve.address, 0), alice);
  await send(api.tx.chainlinkFeed.requestNewRound(feed), eve);
  await operator.waitFor(/Reported 202 to round 4 .*joined/);

  await send(api.tx.chainlinkFeed.updateFutureRounds(feed, 10n ** 30n, [1, 2], 0, 0), alice);
  await operator.waitFor(/Waiting: the fund cannot pay/);
  await send(api.tx.chainlinkFeed.changeOracles(feed, [bob.address], []), alice);
  await operator.waitFor(/Waiting: the feed's owner has disabled this oracle/);
  expect((await nonceOf(bob)) - nonce).toBe(4);
  expect(operator.output.match(/Waiting/g)).toHaveLength(2);
});

it('logs one line for each fault of its source, backs off, and submits nothing meanwhile', async () => {
  const feed = await createFeed([bob]);
  const faults = [
    [(response) => response.socket.destroy(), 'the connection failed'],
    [() => {}, 'no whole answer within 2 s'],
    [`{"data":[{"usd":1}]}${' '.repeat(2 ** 20)}`, 'larger than 1048576 bytes'],
    ['<h1>\nBusy', 'not JSON'],
    ['{"data":[]}', 'has no data.0'],
    ['{"data":[{"usd":-3}]}', "-3 is outside the feed's bounds, 0.000000000000000001 to 1000000000000"],
    [(response) => response.writeHead(429, { 'retry-after': '1' }).end(), 'limiting our rate'],
  ];
  const queue = faults.map(([answer]) => answer);
  source.answers['/faulty'] = (response) => {
    const answer = queue.shift() ?? '{"data":[{"usd":7}]}';
    return typeof answer === 'function' ? answer(response) : response.end(answer);
  };
  const operator = operate(feed, 'faulty', ['--suri', '//Bob', '--interval', '0.01', '--timeout', '2']);
  await operator.waitFor(/Reported 7 to round 1 /);

  const lines = operator.output.split('\n').filter((line) => line.includes('No value from'));
  expect(lines).toEqual(faults.map(([, cause]) => expect.stringContaining(cause)));
  const waits = lines.map((line) => 1000 * Number(/again in ([\d.]+) s$/.exec(line)[1]));
  expect(waits).toEqual([10, 20, 40, 80, 160, 320, 1000]);
  const times = source.requests.filter((request) => request.path === '/faulty').map(({ at }) => at);
  for (const [i, wait] of waits.entries()) expect(times[i + 1] - times[i]).toBeGreaterThanOrEqual(wait);
});

describe('one step of an operator', () => {
  let client;
  beforeAll(async () => {
    client = new ChainClient(await RpcClient.connect(node.url));
  });
  afterEach(async () => {
    vi.restoreAllMocks();
    await api.rpc('dev_setBlockBuildMode', 'Batch');
  });
  afterAll(() => client.rpc.close());

  /** Bob's, newly started. `step` gives what it logged. */
  function reporterOf(feedId, name) {
    const lines = [];
    const note = (line) => lines.push(line);
    const config = {
      feedId,
      signer: pairFromSuri('sr25519', '//Bob'),
      source: { url: new URL(name, source.url), path: ['data', '0', 'usd'], timeoutMs: 100_000 },
      intervalMs: 1000,
      deviationPercent: { digits: 1n, exponent: 0 },
      heartbeatMs: 0,
    };
    const reporter = new Reporter(config, { info: note, warn: note }, new AbortController().signal);
    return { step: () => reporter.step(client).then(() => lines.splice(0).join('\n')) };
  }

  /** Runs `action` just before the operator next asks for its nonce. */
  function beforeNonce(action) {
    vi.spyOn(client, 'nextNonce').mockImplementationOnce(async (account) => {
      await action();
      return ChainClient.prototype.nextNonce.call(client, account);
    });
  }

  it('drops a value whose round closed while the source was answering', async () => {
    const feed = await createFeed([bob, charlie]);
    await send(api.tx.chainlinkFeed.updateFutureRounds(feed, PAYMENT, [1, 1], 0, 0), alice);
    source.answers['/late'] = async (response) => {
      await send(api.tx.chainlinkFeed.submit(feed, 1, 1), charlie);
      response.end('{"data":[{"usd":1}]}');
    };
    const reporter = reporterOf(feed, 'late');
    expect(await reporter.step()).toBe('');
    serve('late', 2);
    expect(await reporter.step()).toMatch(/^Reported 2 to round 2 /);
  });

  it('drops a value that grew old while the node was answering', async () => {
    const feed = await createFeed([bob]);
    const nonce = await nonceOf(bob);
    serve('old', 1);
    beforeNonce(() => vi.spyOn(performance, 'now').mockReturnValue(performance.now() + FRESH_FOR_MS + 1));
    expect(await reporterOf(feed, 'old').step()).toContain('The node answered too slowly');
    expect(await nonceOf(bob)).toBe(nonce);
  });

  it('waits for a node that is behind the chain', async () => {
    const reporter = reporterOf(await createFeed([bob]), 'behind');
    serve('behind', 1);
    vi.spyOn(client.rpc, 'call').mockResolvedValueOnce({ peers: 1, isSyncing: true, shouldHavePeers: true });
    expect(await reporter.step()).toBe('Waiting: the node is catching up with the chain');
    expect(await reporter.step()).toMatch(/^Reported 1 to round 1 /);
  });

  it('repeats no report from before a restart, in the pool or just leaving it', async () => {
    const feed = await createFeed([bob]);
    const nonce = await nonceOf(bob);
    serve('pooled', 3);
    await api.rpc('dev_setBlockBuildMode', 'Manual');
    await api.tx.chainlinkFeed.submit(feed, 1, 3).signAndSend(bob);
    expect(await reporterOf(feed, 'pooled').step()).toContain('round 1 has our report in the pool');

    beforeNonce(async () => {
      await api.rpc('dev_setBlockBuildMode', 'Batch');
      await reported(feed, bob, 1);
    });
    expect(await reporterOf(feed, 'pooled').step()).toBe('');
    expect(await nonceOf(bob)).toBe(nonce + 1);
  });
});

it('waits for its feed, keeps its heartbeat, and outlives a restart of the node and an upgrade', async () => {
  const feed = (await api.query.chainlinkFeed.feedCounter()).toNumber();
  serve('steady', 5);
  const operator = operate(feed, 'steady', ['--suri', '//Bob', '--heartbeat', '0.5']);
  await operator.waitFor(new RegExp(`Waiting: the chain has no feed ${feed}`));
  await createFeed([bob]);
  await operator.waitFor(/Reported 5 to round 2 .*heartbeat/);

  await api.disconnect();
  await node.stop();
  await operator.waitFor(/Cannot reach a node .* nothing is listening/);
  serve('steady', 6);
  node = await startLoam(['--dev', '--base-path', basePath, '--rpc-port', new URL(node.url).port]);
  api = await connectApi(node.url);
  await operator.waitFor(/Reported 6 /);

  // The new runtime has another version, and the feed under another index: the old calls would not decode.
  const upgraded = toHex(
    await bundleRuntime({ root: PACKAGE_ROOT, entry: 'test/e2e/fixtures/moved-feed.ts' }),
  );
  await send(api.tx.sudo.sudo(api.tx.system.setCode(upgraded)), alice);
  await until(() => api.tx.chainlinkFeed.submit.callIndex[0] === 99);
  serve('steady', 8);
  await operator.waitFor(/Reported 8 /);
});

describe('bad flags', () => {
  const flags = (extra) => ['oracle', '--feed', '0', '--source', source.url, '--url', node.url, ...extra];

  it.each([
    [[], 'A signing key is needed'],
    [['--suri', 'hush not a phrase'], 'The signing key is not valid'],
    [['--suri', 'hush', 'hush', 'hush'], 'too many arguments'],
    [['--suri-file', path.join(basePath, 'hush')], 'Cannot read --suri-file: there is no such file'],
    [['--suri', '//Bob', '--proxy-for', '//hush'], "--proxy-for must be the oracle's public address"],
    [['--suri', '//Bob', '--source', 'hush'], '--source must be an http'],
    [['--suri', '//Bob', '--url', 'hush'], "A node's address looks like"],
    [['--suri', '//Bob', '--deviation', '-1'], 'Expected a percentage'],
  ])('%j are refused, and not repeated', async (extra, message) => {
    const { code, stderr } = await runLoam(flags(extra), { env: { LOAM_SURI: '' } });
    expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
    expect(stderr).not.toContain('hush');
  });
});

it('the demo runs a feed with no outside service', async () => {
  const { code, stderr } = await runLoam(['oracle-demo', '--rpc-port', '0', '--rounds', '2']);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/Round 2: LOAM \/ USD is \d+\.\d+/)]);
});
