import { type ExecFileSyncOptions, execFileSync, spawnSync } from 'node:child_process';

/** Gives the standard output, and throws with the standard error. */
export function run([command = '', ...args]: readonly string[], options: ExecFileSyncOptions = {}): string {
  return String(execFileSync(command, args, { stdio: 'pipe', maxBuffer: 64 * 1024 * 1024, ...options }));
}

export function succeeds([command = '', ...args]: readonly string[]): boolean {
  return spawnSync(command, args, { stdio: 'ignore' }).status === 0;
}
