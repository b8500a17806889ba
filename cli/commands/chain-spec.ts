import fs from 'node:fs';
import type { Command } from 'commander';
import {
  addRuntimeOption,
  addSpecOptions,
  type ChainOptions,
  chainChoiceWithRuntime,
} from '../tools/flags/chain-options.ts';
import { addForeignFlags } from '../tools/flags/foreign.ts';
import { applyLogOptions } from '../tools/flags/log-options.ts';
import { BUILD_SPEC_FLAGS } from '../tools/flags/substrate-flags.ts';

interface Options extends ChainOptions {
  readonly raw?: boolean;
  readonly output?: string;
}

async function writeSpec(options: Options): Promise<void> {
  applyLogOptions(options);
  const { chosenSpec, editSpec } = await import('../../node/service/genesis/load-spec.ts');
  const { rawGenesis } = await import('../../node/service/genesis/genesis-builder.ts');
  const { formatChainSpec } = await import('../../chain-spec/write.ts');
  const choice = await chainChoiceWithRuntime(options);
  const spec = await editSpec(await chosenSpec(choice), choice);
  // Built for a plain spec too, so that one that could not run is refused here.
  const genesis = spec.genesis.kind === 'plain' && rawGenesis(spec, choice.genesisTimeLimit);
  const text = formatChainSpec(options.raw && genesis ? { ...spec, genesis } : spec);
  if (options.output === undefined) process.stdout.write(text);
  else fs.writeFileSync(options.output, text);
}

export function chainSpecCommands(program: Command): void {
  const descriptions = {
    'build-spec': 'write a chain spec, with its runtime',
    'export-chain-spec': 'the same as build-spec, under its newer Substrate name',
  };
  for (const [name, description] of Object.entries(descriptions)) {
    const command = program
      .command(name)
      .description(description)
      .option('--raw', 'write the genesis state itself, as nodes of one network should share it')
      .option('--output <file>', 'write to a file instead of standard output');
    addForeignFlags(addRuntimeOption(addSpecOptions(command)), BUILD_SPEC_FLAGS).action(writeSpec);
  }
}
