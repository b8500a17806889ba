// How a host function is declared. An i32 reaches it as a number, which is signed, and an i64 as a bigint.
import { type Codec, compactU32, ScaleError } from '../../../../../primitives/scale/index.ts';
import type { Overlay } from '../../../state/overlay.ts';
import { type CallOptions, ExecutionError, type HostServices, type OffchainHost } from '../../types.ts';
import { Trap } from '../engine.ts';
import type { Heap } from '../heap.ts';

/** One call into a runtime. */
export interface Call {
  readonly heap: Heap;
  readonly overlay: Overlay;
  readonly options: CallOptions;
  readonly services: HostServices;
  /** Transactions below this depth are the node's. */
  readonly baseDepth: number;
  /** A panic logs its text as an error, and then traps. */
  lastError: string | undefined;
  /** Whether the signatures of the open batch have all held, if one is open. */
  batchHolds: boolean | undefined;
  /** What a host function threw. It fails the call, whatever the runtime does about it. */
  failure: unknown;
}

type ValueType = 'i32' | 'i64';
type Value<T> = T extends 'i32' ? number : T extends 'i64' ? bigint : undefined;
type Values<Types extends readonly ValueType[]> = { -readonly [I in keyof Types]: Value<Types[I]> };

export interface HostFunction {
  readonly parameters: readonly ValueType[];
  readonly result: ValueType | undefined;
  /** Linking has checked the types, so the engine passes what the declaration names. */
  run(call: Call, ...values: unknown[]): unknown;
}

/** By the import's name without `ext_` and `version_`: `storage_get_1`. */
export type HostFunctions = Record<string, HostFunction>;

export const [I32, I64] = ['i32', 'i64'] as const;

export function giving<const Types extends readonly ValueType[], Result extends ValueType>(
  parameters: Types,
  result: Result,
  run: (call: Call, ...values: Values<Types>) => Value<Result>,
): HostFunction {
  return { parameters, result, run };
}

export function action<const Types extends readonly ValueType[]>(
  parameters: Types,
  run: (call: Call, ...values: Values<Types>) => void,
): HostFunction {
  return { parameters, result: undefined, run };
}

const NONE = Uint8Array.of(0);

/** Answers with an `Option<Vec<u8>>`. */
export function maybeBytes(heap: Heap, bytes: Uint8Array | undefined): bigint {
  if (!bytes) return heap.answer(NONE);
  const head =
    bytes.length < 64
      ? Uint8Array.of(1, bytes.length << 2)
      : Uint8Array.of(1, ...compactU32.encode(bytes.length));
  return heap.answer(head, bytes);
}

export function decoded<T>(heap: Heap, span: bigint, codec: Codec<T>): T {
  try {
    return codec.decode(heap.copy(span));
  } catch (error) {
    throw error instanceof ScaleError
      ? new Trap(`it passed the host a value that does not decode: ${error.message}`)
      : error;
  }
}

export function stateVersion(value: number): 0 | 1 {
  // Substrate reads 2, a system version, as 1.
  if (value < 0 || value > 2) throw new Trap(`it named the state version ${value >>> 0}`);
  return value === 0 ? 0 : 1;
}

export function offered<Name extends keyof OffchainHost>(
  { options }: Call,
  name: Name,
): NonNullable<Partial<OffchainHost>[Name]> {
  const found = options.offchain?.[name];
  if (found === undefined)
    throw new ExecutionError(
      'RuntimeFailed',
      `The runtime asked for ${name}, which this call does not offer`,
    );
  return found;
}
