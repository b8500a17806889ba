// Looks at a thread's runtime call some forty times a second, and says when it must stop (see guard.ts).
//
// A call is charged only for the time in which the process ran. A busy machine, a suspended process or a
// debugger's pause therefore makes no honest transaction look endless.
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../../../primitives/errors.ts';
import { configureLogs, logger } from '../../../support/log.ts';
import { Board, CUTTING, type Reason, type WatchdogData, WORD } from './board.ts';
import { cutThread } from './cutting.ts';
import { endProcess, listenInWorker, untilSilent } from './signals.ts';

const LOOK_MS = 25;
const IDLE_LOOKS = 8;
/** The limit of every call, once the node is told to stop. */
const STOPPING_MS = 500;
/** A call with no limit is logged when it has run this long. */
const SUSPECT_MS = 10_000;
/** A stopped call that took this share of the memory limit has its garbage collected. */
const LITTER_SHARE = 1 / 4;

if (parentPort === null) throw new Error('This file runs only as a worker thread');
const port = parentPort;
const { board: buffer, threadId, memoryLimit, stop, logs }: WatchdogData = workerData;
const board = new Board(buffer);
const { words } = board;
configureLogs(logs);
const log = logger('executor');

function usage() {
  const { user, system } = process.cpuUsage();
  return { clock: performance.now(), cpu: (user + system) / 1000, memory: process.memoryUsage.rss() };
}

/** What one call has used since it was first seen. */
class Account {
  readonly serial: number;
  /** By the clock, waits included. */
  age = 0;
  time = 0;
  memory = 0;
  logged = false;
  #last = usage();

  constructor(serial: number) {
    this.serial = serial;
  }

  update(): void {
    const [last, now] = [this.#last, usage()];
    this.#last = now;
    this.age += now.clock - last.clock;
    if (Atomics.load(words, WORD.waiting) === 1) return;
    this.time += Math.min(now.clock - last.clock, now.cpu - last.cpu);
    this.memory += now.memory - last.memory;
  }
}

function verdictOn({ age, time, memory }: Account): Reason | undefined {
  if (stop && Atomics.load(stop.flag, 0) === 1 && age >= STOPPING_MS) return 'stop';
  const timeLimit = Atomics.load(words, WORD.timeLimit);
  if (timeLimit === 0) return undefined;
  if (memory > memoryLimit) return 'memory';
  return time >= timeLimit ? 'time' : undefined;
}

async function cut(serial: number): Promise<void> {
  if (Atomics.load(words, WORD.gate) !== serial) return;
  try {
    await cutThread(threadId, () => Atomics.compareExchange(words, WORD.gate, serial, CUTTING) === serial);
  } finally {
    Atomics.compareExchange(words, WORD.gate, CUTTING, 0);
    Atomics.notify(words, WORD.gate);
  }
}

async function judge(account: Account): Promise<void> {
  account.update();
  const { serial } = account;
  const reason = board.verdictOn(serial) ?? verdictOn(account);
  if (reason !== undefined) {
    if (account.memory > memoryLimit * LITTER_SHARE) Atomics.store(words, WORD.littered, 1);
    board.giveVerdict(serial, reason);
    await cut(serial).catch((error) => {
      if (!account.logged) log.error(`Could not stop ${board.name}: ${messageOf(error)}`);
      account.logged = true;
    });
  } else if (account.time >= SUSPECT_MS && !account.logged) {
    account.logged = true;
    log.warn(`The runtime has been in ${board.name} for ${SUSPECT_MS / 1000} s, and the node waits for it`);
  }
}

let isLooking = false;

/** Goes on until it has found no call several times over. */
async function look(): Promise<void> {
  if (isLooking) return;
  isLooking = true;
  let account: Account | undefined;
  for (let idle = 0; ; await sleep(LOOK_MS)) {
    // Set before the last look, so that a call which begins just then is either seen or sends a message.
    if (idle >= IDLE_LOOKS) Atomics.store(words, WORD.asleep, 1);
    const serial = Atomics.load(words, WORD.call);
    if (serial === 0 && idle >= IDLE_LOOKS) break;
    idle = serial === 0 ? idle + 1 : 0;
    if (serial === account?.serial) await judge(account);
    else if (serial !== 0) account = new Account(serial);
  }
  isLooking = false;
}

let signalled = false;

async function onSignal(flag: Int32Array): Promise<void> {
  Atomics.store(flag, 0, 1);
  if (signalled) return;
  signalled = true;
  await untilSilent(port);
  log.error('The node was told to stop and does not answer, so it ends at once');
  endProcess();
}

try {
  if (stop?.signals.length) listenInWorker(stop.signals, () => void onSignal(stop.flag));
} catch (error) {
  log.warn(`Under this Node, a signal waits for a runtime call to end: ${messageOf(error)}`);
}
port.on('message', (message) => message === 'wake' && look());
void look();
Atomics.store(words, WORD.ready, 1);
Atomics.notify(words, WORD.ready);
