// The proxy types are the runtime's: it names them, numbers them and lists what each allows.
import { type RuntimeCall, scale } from '../../frame/index.ts';

/** A runtime that adds a type adds its name here, with `declare module 'loam-chain/pallets'`. */
export interface ProxyTypeNames {
  Any: true;
  NonTransfer: true;
  Staking: true;
  Oracle: true;
  CancelProxy: true;
  NominationPools: true;
}

export type ProxyType = keyof ProxyTypeNames;

interface OneCall {
  is(call: RuntimeCall): boolean;
}

interface WholePallet {
  readonly name: string;
  readonly calls: Readonly<Record<string, OneCall>>;
}

/** One call, as `Balances.calls.burn`, or a pallet with every call that it has or gains. */
export type Allowed = OneCall | WholePallet;

export interface ProxyTypeDeclaration {
  /** Its byte in calls and in storage, from 1 to 255. */
  readonly index: number;
  readonly allows: readonly Allowed[];
}

/** Every runtime has `Any` besides, at index 0. */
export type ProxyTypes = { readonly [Name in Exclude<ProxyType, 'Any'>]?: ProxyTypeDeclaration };

function buildCodec(types: ProxyTypes): scale.Codec<ProxyType> {
  const indices: Record<string, number> = { Any: 0 };
  for (const [name, { index, allows }] of Object.entries(types)) {
    if (name === 'Any') throw new Error('The proxy type Any is built in, and cannot be declared');
    const stray = allows.findIndex((entry) => !entry || !('is' in Object(entry) || 'calls' in Object(entry)));
    if (stray >= 0)
      throw new Error(`Entry ${stray} of the proxy type ${name} is neither a call nor a pallet`);
    indices[name] = index;
  }
  const names = Object.keys(indices).filter((name): name is ProxyType => name === 'Any' || name in types);
  return scale.plainEnum(names, { indices });
}

const codecs = new WeakMap<ProxyTypes, scale.Codec<ProxyType>>();

/** Throws if the types are unsound. */
export function codecOf(types: ProxyTypes): scale.Codec<ProxyType> {
  const codec = codecs.get(types) ?? buildCodec(types);
  codecs.set(types, codec);
  return codec;
}

/** Asks for the types at each use, because one process may hold runtimes that differ in them. */
export function proxyTypeCodec(types: () => ProxyTypes): scale.Codec<ProxyType> {
  return scale.custom({
    type: () => ({
      path: 'loam_runtime::ProxyType',
      get def() {
        return codecOf(types()).type.def;
      },
    }),
    write: (writer, name) => codecOf(types()).write(writer, name),
    read: (reader) => codecOf(types()).read(reader),
  });
}
