import { type Command, InvalidArgumentError, Option } from 'commander';
import { addSecretOptions } from '../tools/client/secret.ts';
import { addLogOptions, applyLogOptions, type LogFlags } from '../tools/flags/log-options.ts';
import { integerIn, port } from '../tools/flags/values.ts';
import type { OracleOptions } from '../tools/oracle/command.ts';
import { type Decimal, parseDecimal } from '../tools/oracle/decimal.ts';

const WEEK_IN_SECONDS = 604_800;

function secondsFrom(least: number): (text: string) => number {
  return (text) => {
    const value = /^\d+(\.\d{1,3})?$/.test(text) ? Number(text) : Number.NaN;
    if (value >= least && value <= WEEK_IN_SECONDS) return value;
    throw new InvalidArgumentError(`Expected seconds, from ${least} to ${WEEK_IN_SECONDS}.`);
  };
}

function percent(text: string): Decimal {
  const value = parseDecimal(text.replace(/%$/, ''));
  if (value && value.digits >= 0n) return value;
  throw new InvalidArgumentError('Expected a percentage, such as 0.5.');
}

function addOperator(program: Command): void {
  const command = program
    .command('oracle')
    .description('report a value from a JSON source to a price feed')
    .option('--url <address>', "the node's WebSocket address", 'ws://127.0.0.1:9944')
    .requiredOption('--feed <id>', 'the feed to report to', integerIn(0, 0xffff_ffff))
    .requiredOption('--source <url>', 'an HTTP or HTTPS address that answers with JSON')
    .option('--path <keys>', 'where the value is in the answer, such as data.0.usd (default: all of it)')
    .addOption(
      new Option('--deviation <percent>', 'open a round when the value has moved this far')
        .argParser(percent)
        .default(percent('0.5'), '0.5'),
    )
    .option(
      '--heartbeat <seconds>',
      'open a round after this long without one; 0 for never',
      secondsFrom(0),
      3600,
    )
    .option('--interval <seconds>', 'how often to look at the source between rounds', secondsFrom(0.01), 10)
    .option('--timeout <seconds>', 'how long the source may take to answer', secondsFrom(0.01), 5)
    .option('--proxy-for <address>', 'report for this oracle, signing as its Oracle proxy');
  addLogOptions(addSecretOptions(command), 'the least level to show, such as warn').action(
    async (options: OracleOptions & LogFlags) => {
      applyLogOptions(options);
      await (await import('../tools/oracle/command.ts')).runOracleCommand(options);
    },
  );
}

export function oracleCommands(program: Command): void {
  addOperator(program);
  program
    .command('oracle-demo')
    .description('run a dev chain with a price feed, a made-up source and three oracles')
    .option('--rpc-port <port>', "the chain's; 0 picks a free one", port, 9944)
    .option('--rounds <count>', 'stop after this many answers', integerIn(1))
    .action(async (options: { rpcPort: number; rounds?: number }) => {
      applyLogOptions({});
      await (await import('../tools/oracle/demo.ts')).runDemo(options);
    });
}
