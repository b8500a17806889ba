import { logger } from '../node/support/log.ts';
import { printableLines } from '../node/support/log-line.ts';
import { messageOf } from '../primitives/errors.ts';
import { createProgram } from './program.ts';

// A reader such as `head` may close the pipe before the output ends.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') process.stderr.write(`error: cannot write the output: ${error.message}\n`);
  process.exit(1);
});

try {
  await createProgram().parseAsync();
} catch (error) {
  logger('cli').debug({ err: error }, 'The command failed');
  process.stderr.write(`error: ${printableLines(messageOf(error))}\n`);
  process.exit(1);
}
