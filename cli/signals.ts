// How the signals that ask a node to stop are heard.
import { heedStop, startWatchdog } from '../node/chain/executor/guard/guard.ts';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** npm passes on a Ctrl-C that the terminal has already sent to us. One that soon is no second request. */
const ECHO_MS = 1000;
/** The watchdog hears signals while this thread is busy. Unless a call needs it sooner, it waits out start-up. */
const WATCHDOG_DELAY_MS = 1000;

/** Resolves on the first signal. A later one ends the process at once, which the database survives. */
export function stopSignal(): Promise<void> {
  const flag = new Int32Array(new SharedArrayBuffer(4));
  heedStop({ flag, signals: STOP_SIGNALS });
  setTimeout(startWatchdog, WATCHDOG_DELAY_MS).unref();
  let firstAt: number | undefined;
  return new Promise((resolve) => {
    for (const signal of STOP_SIGNALS) {
      process.on(signal, () => {
        firstAt ??= performance.now();
        if (performance.now() - firstAt > ECHO_MS) process.exit(1);
        Atomics.store(flag, 0, 1);
        resolve();
      });
    }
  });
}
