export interface Problem {
  /** From the project's folder. */
  readonly file?: string | undefined;
  readonly line?: number | undefined;
  readonly message: string;
}

const MAX_PROBLEMS_SHOWN = 20;

function describe({ file, line, message }: Problem): string {
  return file === undefined ? message : `${file}:${line ?? 1}: ${message}`;
}

/** A line for each, up to a limit. */
export function problemLines(problems: readonly Problem[]): string[] {
  const lines = [...new Set(problems.map(describe))];
  const more = lines.length - MAX_PROBLEMS_SHOWN;
  return [...lines.slice(0, MAX_PROBLEMS_SHOWN), ...(more > 0 ? [`and ${more} more`] : [])];
}

/** A runtime's source does not build. The message has a line for each problem. */
export class BuildError extends Error {
  readonly code = 'RUNTIME_BUILD';

  constructor(problems: readonly Problem[]) {
    super(problemLines(problems).join('\n'));
  }
}
