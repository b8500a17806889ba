// A project's code as the checks read it: bundled and stripped of types by esbuild, then parsed, with each name
// tied to its declaration and each node to its line in the source.
import { SourceMap, type SourceMapPayload } from 'node:module';
import { type AnyNode, getLineInfo, type Identifier, type MemberExpression, parse } from 'acorn';
import { fullAncestor } from 'acorn-walk';
import type { SourceName } from '../source-names.ts';

export interface Place {
  readonly file: string;
  readonly line: number;
  /** Whether the file is the project's, and not a dependency's. */
  readonly isOwn: boolean;
}

export interface Variable {
  readonly id: Identifier;
  /** The declarator, function, class, import or catch clause that introduces it. */
  readonly declaration: AnyNode;
  readonly uses: Identifier[];
}

export interface Bundled {
  readonly script: string;
  readonly map: SourceMapPayload;
  nameOf(source: string): SourceName;
}

export const isFunction = (node: AnyNode) =>
  node.type === 'FunctionDeclaration' ||
  node.type === 'FunctionExpression' ||
  node.type === 'ArrowFunctionExpression';

const BLOCK = /^(Program|BlockStatement|StaticBlock|SwitchStatement|For(In|Of)?Statement)$/;

/** The name in `a.name`, `a['name']`, `{ name: 1 }` or a class's member. */
export function keyOf(node: AnyNode | undefined): string | undefined {
  if (!node || !('computed' in node)) return undefined;
  const key = node.type === 'MemberExpression' ? node.property : node.key;
  if (key.type === 'Literal') return typeof key.value === 'string' ? key.value : undefined;
  return !node.computed && 'name' in key ? key.name : undefined;
}

export function placesIn({ script, map, nameOf }: Bundled) {
  let sourceMap: SourceMap | undefined;
  /** Nothing for esbuild's own helpers. `name` is an identifier's in the source, where esbuild has renamed it. */
  return (offset: number): (Place & { name: string | undefined }) | undefined => {
    sourceMap ??= new SourceMap(map);
    const { line, column } = getLineInfo(script, offset);
    const entry = sourceMap.findEntry(line - 1, column);
    if (!('originalSource' in entry)) return undefined;
    const { name: file, isOwn } = nameOf(entry.originalSource);
    const name = 'name' in entry && typeof entry.name === 'string' ? entry.name : undefined;
    return { file, isOwn, line: entry.originalLine + 1, name };
  };
}

export class Program {
  readonly nodes: AnyNode[] = [];
  readonly variables: Variable[] = [];
  /** Each use of a name that nothing declares. */
  readonly globals = new Set<Identifier>();
  readonly placeAt: ReturnType<typeof placesIn>;
  readonly #parents = new Map<AnyNode, AnyNode | undefined>();
  readonly #variables = new Map<AnyNode, Variable>();

  constructor(bundled: Bundled) {
    this.placeAt = placesIn(bundled);
    const tree = parse(bundled.script, { ecmaVersion: 'latest', sourceType: 'module' });
    fullAncestor(tree, (node, _, ancestors) => {
      if (this.#parents.has(node)) return;
      this.nodes.push(node);
      this.#parents.set(node, ancestors.at(-2));
    });
    this.#resolveNames();
  }

  parentOf(node: AnyNode): AnyNode | undefined {
    return this.#parents.get(node);
  }

  /** The nearest ancestor that passes the test. */
  around(node: AnyNode, test: (ancestor: AnyNode) => boolean): AnyNode | undefined {
    let ancestor = this.parentOf(node);
    while (ancestor && !test(ancestor)) ancestor = this.parentOf(ancestor);
    return ancestor;
  }

  variableOf(node: AnyNode): Variable | undefined {
    return this.#variables.get(node);
  }

  /** `Date` for `Date` and for `globalThis.Date`. */
  globalName(node: AnyNode): string | undefined {
    if (node.type === 'Identifier') return this.globals.has(node) ? node.name : undefined;
    return node.type === 'MemberExpression' && this.globalName(node.object) === 'globalThis'
      ? keyOf(node)
      : undefined;
  }

  /** `node.name`, if that is what is done with it. */
  memberOf(node: AnyNode): MemberExpression | undefined {
    const parent = this.parentOf(node);
    return parent?.type === 'MemberExpression' && parent.object === node ? parent : undefined;
  }

  isCalled(node: AnyNode): boolean {
    const parent = this.parentOf(node);
    return (parent?.type === 'CallExpression' || parent?.type === 'NewExpression') && parent.callee === node;
  }

  /** Whether it is assigned, counted up or down, or deleted. */
  isWritten(node: AnyNode): boolean {
    const target = this.#outermostPattern(node);
    const parent = this.parentOf(target);
    if (parent?.type === 'UnaryExpression') return parent.operator === 'delete';
    if (parent?.type === 'UpdateExpression') return true;
    const assigns =
      parent?.type === 'AssignmentExpression' ||
      parent?.type === 'ForInStatement' ||
      parent?.type === 'ForOfStatement';
    return assigns && parent.left === target;
  }

  /** What a variable holds, if its declaration says so and nothing assigns it again. */
  valueOf({ id, declaration, uses }: Variable): AnyNode | undefined {
    if (uses.some((use) => this.isWritten(use))) return undefined;
    if (!('id' in declaration) || declaration.id !== id) return undefined;
    return declaration.type === 'VariableDeclarator' ? (declaration.init ?? undefined) : declaration;
  }

  #outermostPattern(node: AnyNode): AnyNode {
    const parent = this.parentOf(node);
    const isInside =
      parent?.type === 'ArrayPattern' ||
      parent?.type === 'RestElement' ||
      (parent?.type === 'AssignmentPattern' && parent.left === node) ||
      (parent?.type === 'ObjectPattern' &&
        !parent.properties.some((part) => 'key' in part && part.computed && part.key === node));
    return isInside ? this.#outermostPattern(parent) : node;
  }

  /** Nothing if the identifier only uses a name. */
  #declaredBy(id: Identifier): { declaration: AnyNode; scope: AnyNode | undefined } | undefined {
    const target = this.#outermostPattern(id);
    const declaration = this.parentOf(target);
    if (!declaration) return undefined;
    const block = () => this.around(declaration, ({ type }) => BLOCK.test(type));
    if ('id' in declaration && declaration.id === target) {
      if (declaration.type.endsWith('Expression')) return { declaration, scope: declaration };
      const list = this.parentOf(declaration);
      const isVar = list?.type === 'VariableDeclaration' && list.kind === 'var';
      const scope = isVar
        ? this.around(list, (node) => isFunction(node) || node.type === 'Program')
        : block();
      return { declaration, scope };
    }
    const isParameter =
      (isFunction(declaration) && declaration.params.some((param) => param === target)) ||
      (declaration.type === 'CatchClause' && declaration.param === target);
    return isParameter ? { declaration, scope: declaration } : undefined;
  }

  #resolveNames(): void {
    const scopes = new Map<AnyNode | undefined, Map<string, Variable>>();
    const declare = (id: Identifier, declaration: AnyNode, scope: AnyNode | undefined) => {
      const variable = { id, declaration, uses: [] };
      scopes.set(scope, (scopes.get(scope) ?? new Map()).set(id.name, variable));
      this.variables.push(variable);
      this.#variables.set(id, variable);
    };
    const uses: Identifier[] = [];
    for (const node of this.nodes) {
      if (node.type === 'ImportDeclaration')
        for (const { local } of node.specifiers) declare(local, node, this.parentOf(node));
      if (node.type !== 'Identifier') continue;
      const declared = this.#declaredBy(node);
      if (declared) declare(node, declared.declaration, declared.scope);
      else uses.push(node);
    }
    for (const use of uses) {
      const scope = this.around(use, (ancestor) => scopes.get(ancestor)?.has(use.name) ?? false);
      const variable = scope && scopes.get(scope)?.get(use.name);
      variable?.uses.push(use);
      if (variable) this.#variables.set(use, variable);
      else if (use.name !== 'arguments') this.globals.add(use);
    }
  }
}
