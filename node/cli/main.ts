import { logger } from '../log.ts';
import { printableLines } from '../log-line.ts';
import { createProgram } from './program.ts';

try {
  await createProgram().parseAsync();
} catch (error) {
  logger('cli').debug({ err: error }, 'The command failed');
  process.stderr.write(`error: ${printableLines(error instanceof Error ? error.message : String(error))}\n`);
  process.exit(1);
}
