// Declaring a call, and calls as values.
import type { DispatchClass, TransactionSource } from '../../primitives/block/index.ts';
import * as scale from '../../primitives/scale/index.ts';
import { context } from './context.ts';
import type { PostInfo } from './failure.ts';
import type { Origin } from './origin.ts';
import { outerEnumType } from './outer-enums.ts';
import type { Validity } from './transaction.ts';

export type Values = Record<string, unknown>;

/** What is known of a call before it runs. A weight is a time, in picoseconds. */
export interface DispatchInfo {
  readonly weight: bigint;
  readonly class: DispatchClass;
  readonly paysFee: boolean;
}

/** What the node tells the runtime about the block, by eight-character ids. */
export interface InherentReader {
  get<T>(id: string, codec: scale.Codec<T>): T | undefined;
}

export interface Inherent<Args> {
  /** Whether a block without it is invalid. */
  readonly required?: boolean;
  /** The author's side: the arguments for this block, if it is to hold the call. */
  create(data: InherentReader): Args | undefined;
  /** The importer's side: what is wrong with the author's arguments, if anything. */
  check?(args: Args, data: InherentReader): string | undefined;
  /** Of the Timestamp pallet alone: whether a block that breaks `required` or `check` also fails to run. */
  enforcesItself?(): boolean;
}

interface Behaviour<Args> {
  readonly index: number;
  readonly docs?: string;
  /** Makes this a call that the author puts first in a block, unsigned. If it fails, so does the block. */
  readonly inherent?: Inherent<Args>;
  /** Lets the call be sent unsigned. It runs in the pool and again in the block, and must not write. */
  validateUnsigned?(args: Args, source: TransactionSource): Validity;
  // biome-ignore lint/suspicious/noConfusingVoidType: most calls have no return statement
  run(origin: Origin, args: Args): PostInfo | void;
}

export interface CallDeclaration<F extends scale.Fields> extends Behaviour<NoInfer<scale.StructValue<F>>> {
  readonly args?: F;
  /** A call that wraps others gives its class together with its weight, so as to visit them once. */
  readonly weight:
    | bigint
    | ((args: NoInfer<scale.StructValue<F>>) => bigint | (Partial<DispatchInfo> & { weight: bigint }));
  readonly class?: 'Normal' | 'Operational';
  readonly paysFee?: boolean;
}

export interface Call<Args = Values> extends Behaviour<Args> {
  readonly codec: scale.Codec<Args>;
  info(args: Args): DispatchInfo;
}

export function call<F extends scale.Fields = Record<never, never>>(
  declaration: CallDeclaration<F>,
): Call<scale.StructValue<NoInfer<F>>>;
export function call(declaration: CallDeclaration<scale.Fields>): Call {
  const { args = {}, weight, class: declaredClass = 'Normal', paysFee = true, ...behaviour } = declaration;
  const dispatchClass = behaviour.inherent ? 'Mandatory' : declaredClass;
  return {
    ...behaviour,
    codec: scale.struct(args),
    info(values) {
      const weighed = typeof weight === 'bigint' ? weight : weight(values);
      return typeof weighed === 'bigint'
        ? { weight: weighed, class: dispatchClass, paysFee }
        : { class: dispatchClass, paysFee, ...weighed };
    },
  };
}

/** A call with its arguments, by its names in TypeScript: `{ pallet: 'Proxy', name: 'addProxy', args }`. */
export interface RuntimeCall<Args = Values> {
  readonly pallet: string;
  readonly name: string;
  readonly args: Args;
}

/** Any call of the runtime that is running. Calls nest at most `MAX_DECODE_DEPTH` deep. */
export const RuntimeCall: scale.Codec<RuntimeCall> = scale.lazy(() =>
  scale.custom<RuntimeCall>({
    type: () => outerEnumType('Call'),
    write(writer, value) {
      const { runtime } = context();
      const { index, codec } = runtime.callOf(value);
      writer.u8(runtime.mount(value.pallet).index);
      writer.u8(index);
      codec.write(writer, value.args);
    },
    read(reader) {
      const [palletIndex, index] = [reader.u8(), reader.u8()];
      const pallet = context().runtime.mountAt(palletIndex)?.pallet;
      const found = pallet?.callsByIndex[index];
      if (!pallet || !found) throw new scale.ScaleError(`There is no call ${index} in pallet ${palletIndex}`);
      return { pallet: pallet.name, name: found.name, args: found.call.codec.read(reader) };
    },
  }),
);

export interface CallBuilder<Args> {
  (...args: keyof Args extends never ? [args?: Record<string, never>] : [args: Args]): RuntimeCall<Args>;
  is(call: RuntimeCall<unknown>): call is RuntimeCall<Args>;
}

export function callBuilder(pallet: string, name: string): CallBuilder<Values> {
  return Object.assign((args: Values = {}) => ({ pallet, name, args }), {
    is: (call: RuntimeCall<unknown>): call is RuntimeCall => call.name === name && call.pallet === pallet,
  });
}
