// What a codec says about its type. The runtime's metadata is derived from these descriptions.
import type { Codec } from './codec.ts';

export type Primitive = 'bool' | 'str' | `${'u' | 'i'}${8 | 16 | 32 | 64 | 128}`;

export interface Field {
  /** As in TypeScript, so in camel case; metadata has it in snake case. */
  readonly name?: string;
  readonly codec: Codec<unknown>;
}

export interface Variant {
  readonly name: string;
  readonly index: number;
  readonly fields: readonly Field[];
  readonly docs?: string | undefined;
}

export type TypeDef =
  | { readonly kind: 'primitive'; readonly primitive: Primitive }
  | { readonly kind: 'compact'; readonly inner: Codec<unknown> }
  | { readonly kind: 'sequence'; readonly item: Codec<unknown> }
  | { readonly kind: 'array'; readonly item: Codec<unknown>; readonly length: number }
  | { readonly kind: 'tuple'; readonly items: readonly Codec<unknown>[] }
  | { readonly kind: 'composite'; readonly fields: readonly Field[] }
  | { readonly kind: 'variant'; readonly variants: readonly Variant[] };

/** Generic parameters in order. One that clients need not resolve has no codec. */
export type TypeParams = Readonly<Record<string, Codec<unknown> | undefined>>;

export interface TypeInfo {
  readonly def: TypeDef;
  /** Such as `sp_core::crypto::AccountId32`: clients choose their own classes by it. */
  readonly path?: string;
  readonly params?: TypeParams | undefined;
  /** What fields of this type are said to be, such as `Balance`. It makes no new type. */
  readonly typeName?: string;
  /** Of a bounded list. The metadata does not hold it. */
  readonly maxLength?: () => number;
}
