// `npm run check:docker`: checks the Docker files as far as is possible with no Docker engine.
// It needs Linux, root, iproute2 and Compose, and also checks the dashboard if Prometheus is installed.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { PACKAGE_ROOT } from '../../node/support/assets.ts';
import { readCompose, type Service } from './compose.ts';
import { Hosts } from './hosts.ts';
import { baseImage, buildImage, type Image, inside } from './image.ts';
import { run, succeeds } from './shell.ts';

const PATIENCE_MS = 180_000;
const AWKWARD_NAME = `a"b: #$HOME 'é`;
const FETCH = `const [, url, body] = process.argv;
  fetch(url, body && { method: 'POST', body, headers: { 'content-type': 'application/json' } })
    .then((response) => response.text()).then(console.log)`;

const interrupted = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => interrupted.abort());

async function until(what: string, condition: () => boolean): Promise<void> {
  for (const deadline = Date.now() + PATIENCE_MS; !condition(); await sleep(1000, undefined, interrupted)) {
    if (Date.now() > deadline) throw new Error(`It never happened that ${what}`);
  }
  console.log(`ok: ${what}`);
}

function passed(what: string, condition: boolean): void {
  assert(condition, `It is not so that ${what}`);
  console.log(`ok: ${what}`);
}

/** From inside the container `from`, and by service name. */
function clientIn(hosts: Hosts, from: string) {
  const get = (...request: string[]) => run(hosts.exec(from, ['node', '-e', FETCH, ...request]));
  const call = (to: string, method: string, ...params: unknown[]) =>
    JSON.parse(get(`http://${to}:9944`, JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })));
  const finalized = (to: string) =>
    Number(call(to, 'chain_getHeader', call(to, 'chain_getFinalizedHead').result).result.number);
  return { get, call, finalized };
}

async function checkMonitoring(
  hosts: Hosts,
  service: Service,
  nodes: readonly Service[],
  folder: string,
): Promise<void> {
  const binary = (process.env.PATH ?? '')
    .split(':')
    .map((bin) => path.join(bin, 'prometheus'))
    .find((file) => fs.existsSync(file));
  if (!binary) return console.log('NOT RUN: the dashboard, because Prometheus is not installed');
  const image = { ...baseImage(folder), user: 'nobody', entrypoint: ['prometheus'] };
  fs.copyFileSync(binary, path.join(folder, 'usr/local/bin/prometheus'));
  run(['install', '-d', '-o', '65534', path.join(folder, 'prometheus')]);
  hosts.start(service, image);
  const { get } = clientIn(hosts, service.name);
  const query = (expression: string): unknown[] =>
    JSON.parse(get(`http://prometheus:9090/api/v1/query?query=${encodeURIComponent(expression)}`)).data
      .result;
  await until('Prometheus answers', () => hosts.log(service.name).includes('Server is ready'));
  await until('it scrapes every node', () => query('up == 1').length === nodes.length);
  const Dashboard = z.object({
    panels: z.array(z.object({ title: z.string(), targets: z.array(z.object({ expr: z.string() })) })),
  });
  const file = path.join(PACKAGE_ROOT, 'docker/grafana/dashboards/loam.json');
  for (const { title, targets } of Dashboard.parse(JSON.parse(fs.readFileSync(file, 'utf8'))).panels) {
    await until(`the panel "${title}" has data`, () => targets.every(({ expr }) => query(expr).length > 0));
  }
}

async function checkNodes(hosts: Hosts, nodes: readonly Service[], image: Image): Promise<void> {
  const [boot, second] = nodes;
  assert(boot && second);
  const isHealthy = ({ name, healthcheck }: Service) =>
    succeeds(hosts.exec(name, healthcheck?.test.slice(1) ?? ['false']));
  const { call, finalized } = clientIn(hosts, second.name);
  hosts.start(second, image);
  await until(`${second.name} starts alone`, () => hosts.log(second.name).includes('ws://'));
  passed('it is unhealthy without peers', !isHealthy(second));
  for (const node of [...nodes.slice(2), boot]) hosts.start(node, image);
  for (const node of nodes) await until(`${node.name} is healthy`, () => isHealthy(node));
  for (const { name } of nodes)
    await until(`${name} finalizes, and answers by its name`, () => finalized(name) > 0);
  passed('unsafe methods are refused', /unsafe/i.test(call(boot.name, 'author_rotateKeys').error?.message));

  const before = finalized(boot.name);
  passed(`${boot.name} stops cleanly on SIGTERM`, (await hosts.stop(boot.name, 'SIGTERM')) === 0);
  const height = finalized(second.name);
  hosts.start(boot, image);
  await until('it is healthy at a new address', () => isHealthy(boot));
  passed(
    'its volume kept the chain',
    Number(call(boot.name, 'system_syncState').result.startingBlock) >= before,
  );
  await until('it finalizes again', () => finalized(boot.name) > height + 1);
}

async function checkCompose(
  project: string,
  image: Image,
  folder: string,
  more?: (hosts: Hosts) => void,
): Promise<void> {
  const services = readCompose(project);
  passed('Compose accepts the file', services.length > 0);
  passed(
    'ports are published on loopback alone',
    services.flatMap(({ ports }) => ports).every((host) => host === '127.0.0.1'),
  );
  const sources = services.flatMap(({ volumes }) => volumes.map(({ source }) => source));
  passed(
    'every mounted path exists',
    sources.filter((source) => path.isAbsolute(source)).every((source) => fs.existsSync(source)),
  );
  const nodes = services.filter(({ profiles }) => profiles.length === 0);
  const prometheus = services.find(({ name }) => name === 'prometheus');
  assert(prometheus);
  const hosts = new Hosts(folder);
  try {
    await checkNodes(hosts, nodes, image);
    more?.(hosts);
    await checkMonitoring(hosts, prometheus, nodes, path.join(folder, 'prometheus-image'));
  } finally {
    await hosts.close();
  }
}

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'loam-docker-'));
console.log(`Working in ${scratch}, where a failure leaves the logs.\n\n## Dockerfile`);
const image = buildImage(PACKAGE_ROOT, scratch, console.log);
passed('the image runs as a user other than root', run(inside(image, ['id', '-u'])).trim() !== '0');
console.log(`It adds ${run(['du', '-sm', path.join(image.root, 'app')]).split('\t')[0]} MiB to its base.`);
const kit =
  'loam new /tmp/mine && cd /tmp/mine && loam build-runtime && loam build-spec --dev --runtime . >/dev/null';
run(inside(image, ['sh', '-c', kit]));
console.log('ok: `loam new` makes a project in it, whose runtime builds and gives a chain spec');

console.log('\n## docker-compose.yml');
await checkCompose(PACKAGE_ROOT, image, path.join(scratch, 'shipped'));

// Written by another user than the containers', as it would be on most hosts.
console.log('\n## loam testnet --compose');
const project = path.join(scratch, 'private');
const flags = ['--validators', '3', '--node-name', AWKWARD_NAME, '--compose', project];
run([process.execPath, path.join(image.root, 'app/dist/loam.js'), 'testnet', ...flags]);
await checkCompose(project, image, path.join(scratch, 'generated'), (hosts) => {
  const metrics = clientIn(hosts, 'validator-2').get('http://validator-1:9615/metrics');
  passed("a node's name arrives unchanged", metrics.includes(`name=${JSON.stringify(`${AWKWARD_NAME}-1`)}`));
});

fs.rmSync(scratch, { recursive: true });
console.log('\nAll passed. NOT RUN: a Docker engine, the base images, published ports and Grafana.');
