// `loam oracle-demo`: a dev chain with one feed, a made-up market on a loopback port, and three operators.
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import { logger } from '../../../node/support/log.ts';
import { pairFromSuri } from '../../../primitives/crypto/index.ts';
import { ChainClient } from '../client/chain-client.ts';
import { field, RpcClient } from '../client/rpc-client.ts';
import { startDevChain } from '../testing/index.ts';
import { untilInterrupted } from './command.ts';
import { formatScaled } from './decimal.ts';
import { runOperator } from './operator.ts';

const ORACLES = ['Bob', 'Charlie', 'Dave'];
const DECIMALS = 8;
const MARKET_STEP_MS = 3000;

const FEED = {
  owner: '//Alice',
  description: 'LOAM / USD',
  decimals: DECIMALS,
  valueBounds: [1, 10n ** 18n],
  oracles: ORACLES.map((name) => [`//${name}`, `//${name}`]),
  minSubmissions: ORACLES.length,
  payment: 10n ** 10n,
  restartDelay: 0,
  timeout: 10,
  pruningWindow: 100,
};

const log = logger('demo');

/** Moves a price by some hundredths of a percent. */
const nudged = (price: bigint, basisPoints: number) => price + (price * BigInt(basisPoints)) / 10_000n;

/** The price moves by 1 to 2 percent a step, and no two quotes of it quite agree. */
async function startMarket() {
  const start = 25n * 10n ** BigInt(DECIMALS);
  let price = start;
  const walk = setInterval(() => {
    const rises = randomInt(4) < (price < start ? 3 : 1);
    price = nudged(price, randomInt(100, 200) * (rises ? 1 : -1));
  }, MARKET_STEP_MS).unref();
  const server = http.createServer((_, response) => {
    const usd = formatScaled(nudged(price, randomInt(-10, 11)), DECIMALS);
    response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify({ data: [{ usd }] }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: new URL(`http://127.0.0.1:${Number(field(server.address(), 'port'))}/`),
    stop() {
      clearInterval(walk);
      server.close().closeAllConnections();
    },
  };
}

/** Logs each answer, until the round `last` has one or `stop` is aborted. */
async function showAnswers(url: string, last: number, stop: AbortSignal): Promise<void> {
  const rpc = await RpcClient.connect(url, stop);
  const client = new ChainClient(rpc);
  let wake = () => {};
  rpc.onClose(() => wake());
  try {
    await rpc.subscribe('chain_subscribeNewHeads', [], () => wake());
    for (let shown = 0; shown < last; ) {
      const woken = new Promise<void>((resolve) => (wake = resolve));
      const at = await client.at();
      const latest = Number(field(await at.query('ChainlinkFeed', 'Feeds', 0), 'latestRound'));
      while (shown < Math.min(latest, last)) {
        const answer = field(await at.query('ChainlinkFeed', 'Rounds', 0, ++shown), 'answer');
        if (answer)
          log.info(
            `Round ${shown}: ${FEED.description} is ${formatScaled(BigInt(String(answer)), DECIMALS)}`,
          );
      }
      if (shown < last) await woken;
    }
  } finally {
    rpc.close();
  }
}

export async function runDemo(options: {
  readonly rpcPort: number;
  readonly rounds?: number;
}): Promise<void> {
  const finished = new AbortController();
  untilInterrupted().addEventListener('abort', () => finished.abort());
  const chain = await startDevChain({ port: options.rpcPort, set: { 'chainlinkFeed.feeds': [FEED] } });
  const market = await startMarket();
  log.info(
    `Feed 0 is on a dev chain at ${chain.url}, and a made-up price at ${market.url}. Ctrl-C stops both.`,
  );
  const operators = ORACLES.map((name) => {
    const config = {
      url: chain.url,
      feedId: 0,
      signer: pairFromSuri('sr25519', `//${name}`),
      proxyFor: undefined,
      source: { url: market.url, path: ['data', '0', 'usd'], timeoutMs: 5000 },
      intervalMs: 1000,
      deviationPercent: { digits: 5n, exponent: -1 },
      heartbeatMs: 60_000,
    };
    return runOperator(config, logger(`oracle::${name.toLowerCase()}`), finished.signal);
  });
  try {
    await showAnswers(chain.url, options.rounds ?? Number.POSITIVE_INFINITY, finished.signal);
  } catch (error) {
    if (!finished.signal.aborted) throw error;
  } finally {
    finished.abort();
    await Promise.all(operators);
    market.stop();
    await chain.stop();
  }
}
