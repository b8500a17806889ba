// Where a runtime's log lines go: to the node's log, by its filter or at one level for all, or to a listener.
import { LOG_LEVELS, type LogLevel } from '../../../primitives/host.ts';
import { logger } from '../../support/log.ts';
import type { HostServices } from './types.ts';

type Listener = (level: LogLevel, target: string, message: string) => void;

/** How many of `LOG_LEVELS` are shown, whatever the filter says. */
let shownLevels: number | undefined;
let listener: Listener | undefined;

/** 0 shows nothing, 1 errors, and so on up to 5 for traces. Undefined leaves it to the log's filter again. */
export function setRuntimeLogLevel(level: number | undefined): void {
  shownLevels = level;
}

/** Every line that a runtime logs during `work` goes to `listen`, and not to the log. */
export function divertingRuntimeLog<T>(listen: Listener, work: () => T): T {
  listener = listen;
  try {
    return work();
  } finally {
    listener = undefined;
  }
}

export const runtimeLog: Pick<HostServices, 'logEnabled' | 'log'> = {
  logEnabled(level, target) {
    if (listener) return true;
    return shownLevels === undefined
      ? logger(target).isLevelEnabled(level)
      : LOG_LEVELS.indexOf(level) < shownLevels;
  },
  log(level, target, message) {
    if (listener) listener(level, target, message);
    else if (shownLevels === undefined) logger(target)[level]('%s', message);
    else if (runtimeLog.logEnabled(level, target)) logger(target).child({}, { level })[level]('%s', message);
  },
};
