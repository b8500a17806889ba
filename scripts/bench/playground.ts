// How much longer the playground takes to start than the dev preset, on new processes in turn.
import { launch } from './dev-chains/contender.ts';
import { loam } from './dev-chains/loam.ts';
import { milliseconds, repeat } from './measure.ts';
import type { Row } from './report.ts';

const SAMPLES = 11;

async function start(preset: string) {
  const node = await launch((port) => [...loam.command(port), '--chain', preset], loam.firstMethod);
  const sealing = await milliseconds(() => node.client.call('dev_newBlock'));
  await node.stop();
  return { answer: node.startMs, block: node.startMs + sealing };
}

export default async function (): Promise<Row[]> {
  const pairs = await repeat(SAMPLES, async () => ({
    dev: await start('dev'),
    playground: await start('playground'),
  }));
  const row = (job: string, until: 'answer' | 'block'): Row => ({
    job,
    unit: 'ms',
    samples: pairs.map(({ playground }) => playground[until]),
    against: [{ name: 'The dev preset', samples: pairs.map(({ dev }) => dev[until]), atMost: 2 }],
  });
  return [row('Start to first RPC answer', 'answer'), row('Start to first block', 'block')];
}
