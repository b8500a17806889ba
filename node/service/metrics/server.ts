// Serves the metrics to Prometheus.
import { once } from 'node:events';
import http from 'node:http';
import { Counter, collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import { describe } from '../../network/p2p/errors.ts';
import { logger } from '../../support/log.ts';
import type { Metric, Sample } from '../../support/metrics.ts';
import type { PrometheusConfig } from '../config.ts';
import { type MetricSources, nodeMetrics } from './node-metrics.ts';

const log = logger('metrics');

const MAX_METRICS_CONNECTIONS = 32;
const REQUEST_TIMEOUT_MS = 10_000;

export interface MetricsServer {
  /** Metrics of one name pool their samples. */
  add(metrics: readonly Metric[]): void;
  stop(): Promise<void>;
}

function samplesOf(metric: Metric): readonly Sample[] {
  const value = metric.read();
  return typeof value === 'number' ? [[{}, value]] : value;
}

function register(registry: Registry, { name, help, type, labels = [] }: Metric, read: () => Sample[]): void {
  const options = { name, help, labelNames: labels, registers: [registry], collect };
  const family = type === 'gauge' ? new Gauge(options) : new Counter(options);
  function collect(): void {
    family.reset();
    for (const [sampleLabels, value] of read()) family.inc(sampleLabels, value);
  }
}

/** Zombienet's parser fails on a family with no samples, and on prom-client's spelling of NaN. */
function inStrictForm(page: string): string {
  const families = page.trimEnd().split('\n\n');
  return `${families.filter((family) => /^[^#]/m.test(family)).join('\n\n')}\n`.replace(/ Nan$/gm, ' NaN');
}

async function answer(
  registry: Registry,
  request: http.IncomingMessage,
  response: http.ServerResponse,
): Promise<void> {
  if (request.url?.split('?')[0] !== '/metrics') response.writeHead(404).end('The metrics are at /metrics\n');
  else {
    const text = inStrictForm(await registry.metrics());
    response.writeHead(200, { 'content-type': registry.contentType }).end(text);
  }
}

/** A busy port only warns, so that a second node on one machine still runs. */
export async function startMetrics(
  { port, external }: PrometheusConfig,
  sources: MetricSources & { readonly info: { readonly id: string } },
): Promise<MetricsServer | undefined> {
  const registry = new Registry();
  const server = http.createServer((request, response) => {
    answer(registry, request, response).catch((error) => {
      log.warn(`Cannot collect the metrics: ${describe(error)}`);
      response.writeHead(500).end();
    });
  });
  server.maxConnections = MAX_METRICS_CONNECTIONS;
  server.setTimeout(REQUEST_TIMEOUT_MS);
  const host = external ? '0.0.0.0' : '127.0.0.1';
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    log.warn(`Serving no metrics (${describe(error)}). Choose another --prometheus-port.`);
    return undefined;
  }
  server.on('error', (error) => log.warn(`The metrics server failed: ${error.message}`));
  const address = server.address();
  log.info(`Metrics are at http://${host}:${typeof address === 'object' ? address?.port : port}/metrics`);

  const families = new Map<string, Metric[]>();
  const add = (metrics: readonly Metric[]) => {
    for (const metric of metrics) {
      const family = families.get(metric.name) ?? [];
      families.set(metric.name, family);
      if (family.push(metric) === 1) register(registry, metric, () => family.flatMap(samplesOf));
    }
  };
  registry.setDefaultLabels({ chain: sources.info.id });
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 100 });
  add(nodeMetrics(sources));
  return {
    add,
    async stop() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}
