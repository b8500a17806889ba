// One process of the host-versions benchmark: `FILE VERSION` runs the recorded blocks, and prints their times.
import fs from 'node:fs';
import { deserialize } from 'node:v8';
import { Executor } from '../../node/chain/executor/executor.ts';
import { JsRuntime } from '../../node/chain/executor/js/runtime.ts';
import { MapState } from '../../node/chain/state/map-state.ts';
import { Overlay } from '../../node/chain/state/overlay.ts';
import { configureLogs } from '../../node/support/log.ts';
import { bytesKey, utf8Decode, utf8Encode } from '../../primitives/bytes.ts';
import { CODE_KEY } from '../../primitives/code.ts';
import { BUNDLE_HEADING, HOST_VERSION } from '../../primitives/host.ts';

export interface Recording {
  readonly job: string;
  readonly repeats: number;
  readonly state: Map<string, Uint8Array>;
  readonly block: Uint8Array;
  readonly root: Uint8Array;
}

const [file = '', version] = process.argv.slice(2);
const recordings: Recording[] = deserialize(fs.readFileSync(file));
const timings: Record<string, number> = {};

function timed<T>(job: string, work: () => T): T {
  const start = process.cpuUsage();
  const result = work();
  const { user, system } = process.cpuUsage(start);
  timings[job] = (timings[job] ?? 0) + (user + system) / 1000;
  return result;
}

let text = utf8Decode(recordings[0]?.state.get(bytesKey(CODE_KEY)) ?? new Uint8Array());
if (version === '1')
  text = text.replace(BUNDLE_HEADING, '\n').replace(`hostVersion=${HOST_VERSION};`, 'hostVersion=1;');
const code = new MapState(new Map([[bytesKey(CODE_KEY), utf8Encode(text)]]));

configureLogs({ filters: ['error'] });
const runtime = timed('Confine and load the runtime', () => new Executor().runtimeOf(code));
if (!(runtime instanceof JsRuntime) || String(runtime.hostVersion) !== version)
  throw new Error(`The runtime is not of host version ${version}`);
timed('Build its metadata', () => runtime.metadata);
for (const { job, repeats, state, block, root } of recordings) {
  const parent = Object.assign(new MapState(state), { rootAfter: () => root });
  parent.keyAfter('');
  timed(job, () => {
    for (let i = 0; i < repeats; i++)
      runtime.call(new Overlay(parent), 'Core_execute_block', block, {
        signatures: { sr25519Verify: () => true },
      });
  });
}
console.log(JSON.stringify(timings));
