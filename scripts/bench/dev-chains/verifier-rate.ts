// How many sr25519 signatures this machine verifies a second with every core doing nothing else.
import { execFile } from 'node:child_process';
import os from 'node:os';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { pairFromSuri, sr25519Verify } from '../../../primitives/crypto/index.ts';
import { sum } from './contender.ts';

const THIS_FILE = fileURLToPath(import.meta.url);
const WARM_UP_MS = 1000;
const MEASURED_MS = 2000;

export function verifierRate(): Promise<number> {
  const run = () => promisify(execFile)(process.execPath, [...process.execArgv, THIS_FILE]);
  return sum(Array.from({ length: os.availableParallelism() }, async () => (await run()).stdout));
}

function rateOnOneCore(duration: number): number {
  const key = pairFromSuri('sr25519', '//Alice');
  const message = new Uint8Array(120);
  const signature = key.sign(message);
  let verified = 0;
  for (const end = performance.now() + duration; performance.now() < end; ) {
    if (sr25519Verify(signature, message, key.publicKey)) verified++;
  }
  return (verified * 1000) / duration;
}

if (process.argv[1] === THIS_FILE) {
  rateOnOneCore(WARM_UP_MS);
  console.log(rateOnOneCore(MEASURED_MS));
}
