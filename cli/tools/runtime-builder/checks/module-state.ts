// Finds variables that outlive a call and that a call changes.
//
// Some code runs only as the runtime loads: the top of each file, a function that makes a pallet, and whatever
// only such code calls. Its variables last as long as the instance. A change to one from any other code is state
// outside storage, which is not undone with a failed call, and which a node loses when it restarts.
import type { AnyNode } from 'acorn';
import type { Kinds } from './kinds.ts';
import { isFunction, keyOf, type Place, type Program, type Variable } from './program.ts';

export interface ModuleState extends Place {
  readonly name: string;
  readonly changedAt: Place;
}

const CHANGES_LIST = /^(push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin)$/;
/** Storage items have some of these too, so they count only on what is seen to be a built-in. */
const CHANGES_BUILT_IN = /^(set\w*|add|delete|clear|next)$/;
const CALLS_AT_ONCE =
  /^(forEach|map|flatMap|filter|reduce(Right)?|some|every|find\w*|from|sort|toSorted|replace(All)?)$/;
const MAKES_PALLET = /^(declarePallet|implement)\d*$/;

class Lifetimes {
  readonly #program: Program;
  readonly #atLoad = new Map<AnyNode | undefined, boolean>([[undefined, true]]);

  constructor(program: Program) {
    this.#program = program;
    for (const node of program.nodes) {
      const name = node.type === 'Identifier' ? node.name : keyOf(node);
      if (MAKES_PALLET.test(name ?? '') && program.isCalled(node))
        this.#atLoad.set(program.around(node, isFunction), true);
    }
  }

  /** Whether this code runs only as the runtime loads. */
  isAtLoad(node: AnyNode): boolean {
    return this.#runsAtLoad(this.#program.around(node, isFunction));
  }

  lasts({ id, declaration }: Variable): boolean {
    return declaration.type === 'FunctionDeclaration' && declaration.id === id
      ? this.isAtLoad(declaration)
      : this.isAtLoad(id);
  }

  #runsAtLoad(code: AnyNode | undefined): boolean {
    const known = this.#atLoad.get(code);
    if (known !== undefined || !code) return known ?? true;
    // So that a function's calls of itself do not count against it.
    this.#atLoad.set(code, true);
    const parent = this.#program.parentOf(code);
    const named =
      code.type === 'FunctionDeclaration' ? code : parent?.type === 'VariableDeclarator' ? parent : undefined;
    const uses = (named?.id && this.#program.variableOf(named.id)?.uses) ?? [code];
    const atLoad = uses.length > 0 && uses.every((use) => this.#isRunAtOnce(use) && this.isAtLoad(use));
    this.#atLoad.set(code, atLoad);
    return atLoad;
  }

  #isRunAtOnce(use: AnyNode): boolean {
    const parent = this.#program.parentOf(use);
    return (
      this.#program.isCalled(use) ||
      (parent?.type === 'CallExpression' && CALLS_AT_ONCE.test(keyOf(parent.callee) ?? ''))
    );
  }
}

class Changes {
  readonly #program: Program;
  readonly #kinds: Kinds;
  /** The methods that change `this`. */
  readonly #changingMethods = new Set<AnyNode>();

  constructor(program: Program, kinds: Kinds) {
    this.#program = program;
    this.#kinds = kinds;
    for (const node of program.nodes) {
      if (node.type !== 'ThisExpression' || !this.isChanged(node)) continue;
      const method = program.around(node, ({ type }) => type === 'FunctionExpression');
      if (method) this.#changingMethods.add(method);
    }
  }

  /** Whether this use changes the value, or anything that is reached through its properties. */
  isChanged(use: AnyNode): boolean {
    const program = this.#program;
    if (program.isWritten(use)) return true;
    const member = program.memberOf(use);
    if (member && program.isCalled(member)) return this.#changes(use, keyOf(member) ?? '');
    if (member) return this.isChanged(member);
    const parent = program.parentOf(use);
    if (parent?.type !== 'CallExpression' || parent.arguments[0] !== use) return false;
    const { callee } = parent;
    return (
      callee.type === 'MemberExpression' &&
      keyOf(callee) === 'assign' &&
      program.globalName(callee.object) === 'Object'
    );
  }

  #changes(receiver: AnyNode, method: string): boolean {
    const origin = this.#kinds.origin(receiver);
    if (origin.type === 'Literal' && origin.regex)
      return /[gy]/.test(origin.regex.flags) && /^(test|exec)$/.test(method);
    const own = this.#membersOf(origin).find((member) => keyOf(member) === method);
    if (own)
      return (
        (own.type === 'MethodDefinition' || own.type === 'Property') && this.#changingMethods.has(own.value)
      );
    const kind = this.#kinds.of(this.#fieldValue(receiver) ?? receiver);
    // What hangs on an object's identity goes with that object, and is the usual form of a harmless cache.
    if (kind?.startsWith('Weak')) return false;
    return CHANGES_LIST.test(method) || (kind !== undefined && CHANGES_BUILT_IN.test(method));
  }

  #membersOf(origin: AnyNode): readonly AnyNode[] {
    if (origin.type === 'ObjectExpression') return origin.properties;
    const type = origin.type === 'NewExpression' ? this.#kinds.origin(origin.callee) : origin;
    return type.type === 'ClassDeclaration' || type.type === 'ClassExpression' ? type.body.body : [];
  }

  /** The initial value of `this.name`, or of a field of a class or its instance. */
  #fieldValue(node: AnyNode): AnyNode | undefined {
    if (node.type !== 'MemberExpression') return undefined;
    const isHolder = ({ type }: AnyNode) => /^(Class(Declaration|Expression)|ObjectExpression)$/.test(type);
    const holder =
      node.object.type === 'ThisExpression'
        ? this.#program.around(node, isHolder)
        : this.#kinds.origin(node.object);
    const field = holder && this.#membersOf(holder).find((member) => keyOf(member) === keyOf(node));
    return field?.type === 'PropertyDefinition' || field?.type === 'Property'
      ? (field.value ?? undefined)
      : undefined;
  }
}

export function findModuleState(program: Program, kinds: Kinds): ModuleState[] {
  const lifetimes = new Lifetimes(program);
  const changes = new Changes(program, kinds);
  return program.variables.flatMap((variable) => {
    if (!lifetimes.lasts(variable)) return [];
    const change = variable.uses.find((use) => !lifetimes.isAtLoad(use) && changes.isChanged(use));
    const declared = change && program.placeAt(variable.id.start);
    const changedAt = change && program.placeAt(change.start);
    return declared && changedAt?.isOwn
      ? [{ ...declared, name: declared.name ?? variable.id.name, changedAt }]
      : [];
  });
}
