// A promise that a runtime leaves rejected would end the process, and again each time its block is run.
// Nothing waits for such a promise, so the node logs it and goes on. The node's own still end it.
import { logger } from '../../../support/log.ts';
import { describeThrown } from './guest-values.ts';
import { aroseInRuntime } from './stack-traces.ts';

const log = logger('executor');
let reported = false;

function onRejection(reason: unknown): void {
  // Describing an error formats its stack, which is when its origin is noted.
  const { message, stack } = describeThrown(reason);
  if (stack !== undefined && !aroseInRuntime(reason)) throw reason;
  log[reported ? 'debug' : 'warn'](
    'A rejected promise was left behind, and is ignored: %s',
    stack ?? message,
  );
  reported = true;
}

export function surviveStrayPromises(): void {
  if (!process.listeners('unhandledRejection').includes(onRejection))
    process.on('unhandledRejection', onRejection);
}
