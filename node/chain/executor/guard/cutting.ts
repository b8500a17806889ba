// Cuts running code off from another thread, and lets its own thread go on.
//
// The inspector's `Runtime.terminateExecution` reaches a busy thread, in JavaScript, a pattern or Wasm alike.
// It unwinds the stack as far as the nearest `Runtime.evaluate`, so the thread runs the code inside one of
// its own. No port is opened. The `timeout` of `node:vm` would start a thread for each call, and could be
// neither paused nor set off by memory or a signal.
import type { Session } from 'node:inspector';
import { messageOf } from '../../../../primitives/errors.ts';
import { logger } from '../../../support/log.ts';

const ENTRY = 'loamGuardedCall';
const EVALUATION = { expression: `${ENTRY}()` };

/** `null` where Node has no inspector, or forbids its use. */
let ownSession: Session | null | undefined;
let pending: (() => void) | undefined;

function newSession(): Session {
  return new (process.getBuiltinModule('node:inspector').Session)();
}

function connect(): Session | null {
  try {
    const session = newSession();
    session.connect();
    Object.defineProperty(globalThis, ENTRY, { value: () => pending?.(), configurable: true });
    return session;
  } catch (error) {
    logger('executor').warn(
      `A runtime that loops cannot be stopped without the inspector: ${messageOf(error)}`,
    );
    return null;
  }
}

export function canCut(): boolean {
  if (ownSession === undefined) ownSession = connect();
  return ownSession !== null;
}

/** Gives nothing if `work` was cut off. */
export function survivingCut<T>(work: () => T): { result: T } | undefined {
  if (!canCut()) return { result: work() };
  let outcome: { result: T } | { error: unknown } | undefined;
  let began = false;
  pending = () => {
    began = true;
    try {
      outcome = { result: work() };
    } catch (error) {
      outcome = { error };
    }
  };
  ownSession?.post('Runtime.evaluate', EVALUATION);
  pending = undefined;
  if (!began) throw new Error('The inspector did not run the call');
  if (outcome && 'error' in outcome) throw outcome.error;
  return outcome;
}

const TERMINATE = 'Runtime.terminateExecution';

/** A worker is reached only by way of the main thread, which lists each under a title with its id. */
async function workerSessionId(session: Session, threadId: number): Promise<string> {
  let found: string | undefined;
  session.on('NodeWorker.attachedToWorker', ({ params }) => {
    if (Number(/\d+/.exec(params.workerInfo.title)) === threadId) found = params.sessionId;
  });
  await new Promise((resolve) =>
    session.post('NodeWorker.enable', { waitForDebuggerOnStart: false }, resolve),
  );
  if (found === undefined) throw new Error(`The inspector knows no thread ${threadId}`);
  return found;
}

/** For the watchdog. Cuts only if `seize` says so at the last moment, and resolves once it is done. */
export async function cutThread(threadId: number, seize: () => boolean): Promise<void> {
  const session = newSession();
  session.connectToMainThread();
  try {
    const sessionId = threadId === 0 ? undefined : await workerSessionId(session, threadId);
    if (!seize()) return;
    await new Promise((resolve) => {
      if (sessionId === undefined) return session.post(TERMINATE, resolve);
      session.once('NodeWorker.receivedMessageFromWorker', resolve);
      const message = JSON.stringify({ id: 1, method: TERMINATE });
      session.post('NodeWorker.sendMessageToWorker', { sessionId, message });
    });
  } finally {
    session.disconnect();
  }
}

/** For the watchdog: has a busy main thread exit. The first process of a container cannot kill itself. */
export function exitMainThread(): void {
  const session = newSession();
  session.connectToMainThread();
  session.post('Runtime.evaluate', { expression: 'process.exit(1)' });
  session.disconnect();
}
