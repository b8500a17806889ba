// Runtime APIs: functions that the node and clients call by name, such as `BabeApi_current_epoch`.
import * as scale from '../../primitives/scale/index.ts';
import type { Values } from './call.ts';

export interface ApiMethodDeclaration<F extends scale.Fields, Result> {
  readonly docs?: string;
  readonly args?: F;
  readonly returns: scale.Codec<Result>;
  run(args: NoInfer<scale.StructValue<F>>): NoInfer<Result>;
}

export interface ApiMethod {
  readonly docs: string | undefined;
  readonly args: scale.Fields;
  readonly returns: scale.Codec<unknown>;
  call(input: Uint8Array): Uint8Array;
}

export interface RuntimeApi {
  readonly name: string;
  readonly version: number;
  readonly methods: Readonly<Record<string, ApiMethod>>;
}

export function apiMethod<Result, F extends scale.Fields = Record<never, never>>(
  declaration: ApiMethodDeclaration<F, Result>,
): ApiMethod;
export function apiMethod(declaration: ApiMethodDeclaration<scale.Fields, unknown>): ApiMethod {
  const { docs, args = {}, returns } = declaration;
  const input: scale.Codec<Values> = scale.struct(args);
  return { docs, args, returns, call: (bytes) => returns.encode(declaration.run(input.decode(bytes))) };
}

export function runtimeApi(name: string, version: number, methods: RuntimeApi['methods']): RuntimeApi {
  return { name, version, methods };
}
