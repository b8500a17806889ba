import { execFileSync } from 'node:child_process';

export async function milliseconds(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function perSecond(count: number, work: () => unknown): Promise<number> {
  return (count * 1000) / (await milliseconds(work));
}

/** One after another. */
export async function repeat<T>(count: number, sample: (index: number) => T | Promise<T>): Promise<T[]> {
  const samples: T[] = [];
  for (let index = 0; index < count; index++) samples.push(await sample(index));
  return samples;
}

/** Runs `job` for each index below `count`, keeping `width` of them under way. */
export async function inFlight(width: number, count: number, job: (index: number) => Promise<unknown>) {
  let next = 0;
  const lane = async () => {
    while (next < count) await job(next++);
  };
  await Promise.all(Array.from({ length: width }, lane));
}

/** The resident memory of a process, its threads included. */
export function residentMiB(pid: number | undefined): number {
  return Number(execFileSync('ps', ['-o', 'rss=', '-p', String(pid)], { encoding: 'utf8' })) / 1024;
}
