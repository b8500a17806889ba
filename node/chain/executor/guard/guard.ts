// Stops a runtime call that runs too long, takes too much memory, or holds up a node that is told to stop.
//
// A call is synchronous, so another thread, the watchdog, must judge it. Its verdict ends the call in one of
// two ways. The next host function that the runtime calls throws. If the runtime calls none, or goes on
// regardless, the watchdog has V8 cut its code off where it stands (see cutting.ts).
//
// A cut skips `finally` blocks, so it must never land in the node's own code, where it could leave a cache
// or an overlay half changed. A gate in shared memory sees to that. It is open only while the runtime's code
// runs, and the watchdog cuts only if it can seize the open gate. A thread that finds the gate seized waits
// there for the cut. All that a cut can spoil is therefore the runtime's instance, which is dropped.
//
// Any kind of runtime is guarded by running its code in `run`, and each host function between `enterHost`
// and `leaveHost`. The node's code that must wait for another thread does so in `waitUncounted`.
import { ExecutionError, type Guard } from '../types.ts';
import { CUTTING, LAST_SERIAL, type Reason, type StopSources, WORD } from './board.ts';
import { canCut, survivingCut } from './cutting.ts';
import { Watchdog } from './watchdog.ts';

/** A few milliseconds' worth. */
const UNWATCHED_HOST_CALLS = 4096;
const WAIT_SLICE_MS = 100;

interface Call {
  readonly name: string;
  readonly timeLimit: number | undefined;
  /** 0 until the watchdog is told of it. */
  serial: number;
  hostCalls: number;
  stopped: ExecutionError | undefined;
}

const watchdog = new Watchdog();
const { board } = watchdog;
const { words } = board;
let current: Call | undefined;
let lastSerial = 0;

/** From now on a request to stop ends a long call, with or without a limit. Use it before any call. */
export function heedStop(sources: StopSources): void {
  watchdog.stop = sources;
}

/** It otherwise starts when a call first needs it. Until then it hears no signal. */
export function startWatchdog(): void {
  watchdog.wake();
}

function show(call: Call | undefined): void {
  words[WORD.timeLimit] = Math.ceil(call?.timeLimit ?? 0);
  if (call) board.name = call.name;
  Atomics.store(words, WORD.call, call?.serial ?? 0);
}

function watch(call: Call): void {
  lastSerial = (lastSerial % LAST_SERIAL) + 1;
  call.serial = lastSerial;
  show(call);
  watchdog.wake();
}

function stopError({ name, timeLimit }: Pick<Call, 'name' | 'timeLimit'>, reason: Reason): ExecutionError {
  if (reason === 'stop') return new ExecutionError('Stopping', `${name} was cut short: the node is stopping`);
  return reason === 'time'
    ? new ExecutionError('DeadlineExceeded', `${name} ran for over ${timeLimit} ms`)
    : new ExecutionError('HostFailed', `${name} took over ${watchdog.memoryLimit >> 20} MiB of memory`);
}

function obeyVerdict(call: Call): void {
  const reason = board.verdictOn(call.serial);
  if (reason !== undefined) call.stopped ??= stopError(call, reason);
  if (call.stopped) throw call.stopped;
}

function openGate({ serial }: Call): void {
  if (canCut()) Atomics.compareExchange(words, WORD.gate, 0, serial);
}

/** Also waits out a cut that is on its way, or whose watchdog has yet to tidy up. */
function closeGate({ serial }: Call): void {
  while (Atomics.compareExchange(words, WORD.gate, serial, 0) === CUTTING)
    Atomics.wait(words, WORD.gate, CUTTING, WAIT_SLICE_MS);
}

function runCall<T>(
  name: string,
  timeLimit: number | undefined,
  work: (call: Call, body: () => T) => T,
  body: () => T,
): T {
  if (words[WORD.littered] === 1) watchdog.collectLitter();
  const outer = current;
  const isWatchable = timeLimit !== undefined || watchdog.stop !== undefined;
  const call: Call = { name, timeLimit, serial: 0, hostCalls: 0, stopped: undefined };
  current = isWatchable ? call : undefined;
  let result: T;
  try {
    result = isWatchable ? work(call, body) : body();
  } catch (error) {
    throw call.stopped ?? error;
  } finally {
    current = outer;
    if (call.serial !== 0) show(outer);
  }
  if (call.stopped) throw call.stopped;
  return result;
}

function runBehindGate<T>(call: Call, body: () => T): T {
  watchdog.waitUntilReady();
  watch(call);
  const outcome = survivingCut(() => {
    openGate(call);
    try {
      return body();
    } finally {
      closeGate(call);
    }
  });
  if (outcome) return outcome.result;
  closeGate(call);
  throw stopError(call, board.verdictOn(call.serial) ?? 'stop');
}

/** For any runtime. It adds some tens of microseconds to each call. */
export const fullGuard: Guard = {
  run: (name, timeLimit, body) => runCall(name, timeLimit, runBehindGate, body),
  enterHost() {
    if (!current) return;
    closeGate(current);
    obeyVerdict(current);
  },
  leaveHost() {
    if (current) openGate(current);
  },
};

const runPlainly = <T>(_: Call, body: () => T): T => body();

/**
 * For code that is known to use the host as it goes, and to stop when a host function throws. It is never
 * cut, and the watchdog hears only of its long calls, so this costs next to nothing.
 */
export const lightGuard: Guard = {
  run: (name, timeLimit, body) => runCall(name, timeLimit, runPlainly, body),
  enterHost() {
    if (!current || ++current.hostCalls < UNWATCHED_HOST_CALLS) return;
    if (current.serial === 0) watch(current);
    obeyVerdict(current);
  },
  leaveHost() {},
};

/**
 * `Atomics.wait` for the node's own code, which gives false on a timeout. Neither the time nor the memory
 * that the process takes meanwhile counts against a call. Throws `Stopping` if the node is told to stop.
 */
export function waitUncounted(word: Int32Array, index: number, value: number, timeoutMs: number): boolean {
  const end = performance.now() + timeoutMs;
  Atomics.store(words, WORD.waiting, 1);
  try {
    for (let left = timeoutMs; left > 0; left = end - performance.now()) {
      if (Atomics.wait(word, index, value, Math.min(left, WAIT_SLICE_MS)) !== 'timed-out') return true;
      if (watchdog.stop && Atomics.load(watchdog.stop.flag, 0) === 1)
        throw stopError(current ?? { name: 'A wait', timeLimit: undefined }, 'stop');
    }
    return false;
  } finally {
    Atomics.store(words, WORD.waiting, 0);
  }
}
