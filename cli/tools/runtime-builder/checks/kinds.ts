// Which built-in a value is, where the code shows it without the help of types.
import type { AnyNode } from 'acorn';
import { TYPED_ARRAYS } from '../../../../primitives/built-ins.ts';
import { isFunction, keyOf, type Program } from './program.ts';

const COLLECTIONS: readonly string[] = [
  'Array',
  'ArrayBuffer',
  'DataView',
  'Map',
  'Set',
  'WeakMap',
  'WeakSet',
];
/** The language's methods that give an iterator, and the storage maps'. */
const ITERATING = /^(keys|values|entries|matchAll|iter|iterFrom|iterKeys|iterKeysFrom|iterValues|drain)$/;
const MAX_STEPS = 16;

export class Kinds {
  /** The properties that the code itself gives to objects, which are therefore not the engine's. */
  readonly defined = new Set<string | undefined>();
  readonly #program: Program;

  constructor(program: Program) {
    this.#program = program;
    for (const node of program.nodes) {
      const defines = node.type !== 'MemberExpression' || program.isWritten(node);
      if (defines) this.defined.add(keyOf(node));
    }
  }

  /** The expression that made a value: through constants, and the properties of object literals. */
  origin(node: AnyNode, steps = MAX_STEPS): AnyNode {
    if (steps === 0) return node;
    const variable = this.#program.variableOf(node);
    let next = variable && this.#program.valueOf(variable);
    if (node.type === 'MemberExpression' && keyOf(node) !== undefined) {
      const holder = this.origin(node.object, steps - 1);
      const part =
        holder.type === 'ObjectExpression'
          ? holder.properties.find((p) => keyOf(p) === keyOf(node))
          : undefined;
      next = part && 'value' in part ? part.value : undefined;
    }
    return next ? this.origin(next, steps - 1) : node;
  }

  /** A name such as `Set`, `TypedArray` or `Iterator`. */
  of(value: AnyNode): string | undefined {
    const node = this.origin(value);
    switch (node.type) {
      case 'ArrayExpression':
        return 'Array';
      case 'TemplateLiteral':
        return 'String';
      case 'Literal':
        return typeof node.value === 'string' ? 'String' : undefined;
      case 'NewExpression':
        return this.#instanceOf(node.callee);
      case 'MemberExpression':
        return keyOf(node) === 'prototype' ? this.#instanceOf(node.object) : undefined;
      case 'CallExpression':
        return this.#givesIterator(node.callee) ? 'Iterator' : undefined;
      default:
        return undefined;
    }
  }

  #instanceOf(type: AnyNode): string | undefined {
    const name = this.#program.globalName(type) ?? '';
    if (TYPED_ARRAYS.some((typed) => typed === name)) return 'TypedArray';
    return COLLECTIONS.includes(name) ? name : undefined;
  }

  #givesIterator(callee: AnyNode): boolean {
    const called = this.origin(callee);
    if (isFunction(called)) return called.generator;
    if (callee.type !== 'MemberExpression' || !ITERATING.test(keyOf(callee) ?? '')) return false;
    if (this.#program.globalName(callee.object) !== undefined) return false;
    return (
      !this.defined.has(keyOf(callee)) ||
      (this.origin(callee.object).type === 'NewExpression' && this.of(callee.object) !== undefined)
    );
  }
}
