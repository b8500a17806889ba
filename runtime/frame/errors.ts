// A pallet's declared errors. Clients get one as the pallet's index and four bytes: its own index, then its reason.
import type { Codec } from '../../primitives/scale/index.ts';
import { context } from './context.ts';
import { Failure } from './failure.ts';

/** Its docs; or, for an error with several causes, also a `plainEnum` of them. */
export type ErrorDeclaration = string | { readonly docs: string; readonly reason: Codec<string> };

export type DeclaredError<E> = E extends { reason: Codec<infer Reason> }
  ? (reason: Reason) => Failure
  : Failure;

export interface ErrorDefinition {
  readonly name: string;
  readonly docs: string;
  readonly reason?: Codec<string>;
}

export function defineError(name: string, declaration: ErrorDeclaration): ErrorDefinition {
  return typeof declaration === 'string' ? { name, docs: declaration } : { name, ...declaration };
}

export function declaredError(pallet: string, { name, docs, reason }: ErrorDefinition, index: number) {
  const failure = (label: string, reasonIndex = 0) =>
    new Failure(`${pallet}.${label}`, docs, () => ({
      type: 'Module',
      value: { index: context().runtime.mount(pallet).index, error: Uint8Array.of(index, reasonIndex, 0, 0) },
    }));
  return reason ? (chosen: string) => failure(`${name}.${chosen}`, reason.encode(chosen)[0]) : failure(name);
}
