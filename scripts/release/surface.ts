// Everything that a program may come to depend on, as one line each.
import { pathToFileURL } from 'node:url';
import { Metadata, TypeRegistry } from '@polkadot/types';
import type { Command } from 'commander';
import { z } from 'zod';
import { createProgram } from '../../cli/program.ts';
import { ForeignOption } from '../../cli/tools/flags/foreign.ts';
import { startDevChain } from '../../cli/tools/testing/index.ts';
import { callInMemory } from '../../node/chain/executor/in-memory.ts';
import { PACKAGE_ROOT } from '../../node/support/assets.ts';
import manifest from '../../package.json' with { type: 'json' };
import { bytesKey, utf8Decode, utf8Encode } from '../../primitives/bytes.ts';
import { CODE_KEY } from '../../primitives/code.ts';
import { fromHex } from '../../primitives/hex.ts';
import { BUNDLE_VARIABLE, HOST_VERSION } from '../../primitives/host.ts';
import { bytes, option } from '../../primitives/scale/index.ts';
import { ON_LOOPBACK, withNode } from '../with-node.ts';
import { LIST_BUILT_INS } from './built-ins.ts';

function namesIn(module: object): string[] {
  return Object.entries(module).flatMap(([name, value]) => {
    const isNamespace =
      typeof value === 'object' &&
      value !== null &&
      !Array.isArray(value) &&
      /^[a-z]/.test(name) &&
      name !== 'loamRuntime';
    return [name, ...(isNamespace ? Object.keys(value).map((member) => `${name}.${member}`) : [])];
  });
}

async function exports(): Promise<string[]> {
  const lines: string[] = [];
  for (const [entry, target] of Object.entries(manifest.exports)) {
    if (typeof target === 'string') continue;
    const module: object = await import(new URL(target.default, pathToFileURL(PACKAGE_ROOT)).href);
    lines.push(...namesIn(module).map((name) => `export ${entry} ${name}`));
  }
  const chain = await startDevChain();
  await chain.stop();
  return [...lines, ...Object.keys(chain).map((name) => `export ./testing DevChain.${name}`)];
}

function commandLines(command: Command, parents: string[] = []): string[] {
  const names = [...parents, command.name()];
  const title = `command ${names.join(' ')}`;
  const offered = command.options.filter(
    (option) => !(option instanceof ForeignOption && option.treatment === 'refused'),
  );
  const flags = offered.flatMap(({ short, long, required, optional, argChoices }) => {
    const values = argChoices ?? [required || optional ? 'VALUE' : ''];
    return [short, long].flatMap((flag) =>
      flag ? values.map((value) => `${title} ${flag} ${value}`.trimEnd()) : [],
    );
  });
  const operands = command.registeredArguments.map((_, i) => `${title} ARGUMENT${i + 1}`);
  return [title, ...flags, ...operands, ...command.commands.flatMap((child) => commandLines(child, names))];
}

/** The list that `expression` gives inside a runtime. */
function seenInside(hostVersion: number, expression: string): string[] {
  const lister = `var ${BUNDLE_VARIABLE} = { hostVersion: ${hostVersion},
    load: (host) => ({ call: () => new TextEncoder().encode((${expression}).join('\\n')) }) };`;
  const lines = callInMemory(new Map([[bytesKey(CODE_KEY), utf8Encode(lister)]]), 'list', new Uint8Array());
  return utf8Decode(lines).split('\n');
}

function hostLines(version: number): string[] {
  const functions = seenInside(version, 'Object.keys(host)').map((name) => `host ${version} ${name}`);
  if (version === 1) return functions;
  return [...functions, ...seenInside(version, LIST_BUILT_INS).map((line) => `built-in ${version} ${line}`)];
}

function runtimeLines(encoded: Uint8Array): string[] {
  const registry = new TypeRegistry();
  const metadata = new Metadata(registry, encoded);
  registry.setMetadata(metadata);
  const { lookup, pallets, apis } = metadata.asLatest;
  type TypeId = Parameters<typeof lookup.getSiType>[0];
  const typeName = (id: TypeId) => lookup.getName(id) ?? lookup.getTypeDef(id).type;
  const typed = (fields: readonly { name: object; type: TypeId }[]) =>
    fields.map(({ name, type }) => `${name}: ${typeName(type)}`).join(', ');
  return [
    ...pallets.flatMap(({ name: pallet, index, calls, events, errors, storage, constants }) => [
      ...Object.entries({ call: calls, event: events, error: errors }).flatMap(([kind, list]) =>
        (list.isSome ? lookup.getSiType(list.unwrap().type).def.asVariant.variants : []).map(
          (variant) =>
            `${kind} ${pallet}.${variant.name} ${index}.${variant.index} (${typed(variant.fields)})`,
        ),
      ),
      ...(storage.isSome ? storage.unwrap().items : []).map(({ name, type }) => {
        const shape = type.isPlain
          ? typeName(type.asPlain)
          : `${type.asMap.hashers.join()} ${typeName(type.asMap.key)} -> ${typeName(type.asMap.value)}`;
        return `storage ${pallet}.${name} ${shape}`;
      }),
      ...constants.map(({ name, type }) => `constant ${pallet}.${name} ${typeName(type)}`),
    ]),
    ...apis.flatMap(({ name: api, methods }) =>
      methods.map(({ name, inputs }) => `api ${api}_${name} (${typed(inputs)})`),
    ),
  ];
}

function nodeLines(kind: string, flags: readonly string[]): Promise<string[]> {
  return withNode(flags, async (client) => {
    const { methods } = z.object({ methods: z.array(z.string()) }).parse(await client.call('rpc_methods'));
    const v15 = await client.call('state_call', 'Metadata_metadata_at_version', '0x0f000000');
    return [
      ...methods.map((name) => `rpc ${kind} ${name}`),
      ...runtimeLines(option(bytes).decode(fromHex(String(v15))) ?? new Uint8Array()),
    ];
  });
}

export async function currentSurface(): Promise<string[]> {
  const lines = [
    ...(await exports()),
    ...commandLines(createProgram()),
    ...(await nodeLines('dev', ['--dev'])),
    ...(await nodeLines('network', ['--chain', 'local', '--tmp', ...ON_LOOPBACK])),
    ...Array.from({ length: HOST_VERSION }, (_, i) => hostLines(i + 1)).flat(),
  ];
  return [...new Set(lines)].sort();
}
