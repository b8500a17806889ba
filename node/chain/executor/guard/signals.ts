// The watchdog's part in ending the process on a signal.
//
// Node hands a signal to the main thread's event loop, which a call that loops never returns to. So the
// watchdog listens too. Node has no public way for a worker to do so: it takes the function that the main
// thread itself uses, for which the worker is started with `--expose-internals`.
import { setTimeout as sleep } from 'node:timers/promises';
import type { MessagePort } from 'node:worker_threads';
import { loadPackage } from '../../../../primitives/crypto/load.ts';
import { exitMainThread } from './cutting.ts';

/** Docker waits twice as long before it kills. */
const SILENCE_MS = 5000;
const ASKING_MS = 500;
const EXIT_MS = 1000;

export function listenInWorker(signals: readonly NodeJS.Signals[], listener: () => void): void {
  const internals: { startListeningIfSignal(name: string): void } = loadPackage('internal/process/signal');
  for (const signal of signals) {
    process.on(signal, listener);
    internals.startListeningIfSignal(signal);
  }
}

/** Resolves if ever the thread at the other end stops answering. */
export async function untilSilent(port: MessagePort): Promise<void> {
  let unanswered = 0;
  port.on('message', (message) => {
    if (message === 'alive') unanswered = 0;
  });
  while (unanswered++ < SILENCE_MS / ASKING_MS) {
    port.postMessage('alive?');
    await sleep(ASKING_MS);
  }
}

/** The database survives this, as it does a crash. */
export function endProcess(): void {
  // One operation of the engine's may be too long for even the inspector to get a word in.
  const kill = () => process.kill(process.pid, 'SIGKILL');
  setTimeout(kill, EXIT_MS);
  try {
    exitMainThread();
  } catch {
    kill();
  }
}
