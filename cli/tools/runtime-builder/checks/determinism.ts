// Finds what a runtime does not have. The sandbox has none of it on any node, so this only moves the error from a
// running chain to the build, with a line number. It has no types to go by, and so cannot find every use.
import type { AnyNode, MemberExpression } from 'acorn';
import { patternProblem } from '../../../../node/chain/executor/js/realm/patterns.ts';
import { SETTLED_NAME } from '../../../../node/chain/executor/js/realm/syntax.ts';
import { BUILT_INS, ERROR_TYPES, TYPED_ARRAYS } from '../../../../primitives/built-ins.ts';
import type { Kinds } from './kinds.ts';
import { isFunction, keyOf, type Place, type Program } from './program.ts';

export interface Use extends Place {
  readonly message: string;
  /**
   * Where it stops the build:
   * - `always`: anywhere in the project's own files, and in what it uses of a dependency.
   * - `ownCode`: anywhere in its own files. Libraries have these behind guards of many kinds.
   * - `ifUsed`: in what the runtime uses of its own files. In a dependency it is a warning.
   * - `ifUsedAnywhere`: in whatever the runtime uses, since `setCode` would refuse the bundle.
   */
  readonly refused: 'always' | 'ownCode' | 'ifUsed' | 'ifUsedAnywhere';
}

const CLOCK = 'reads the clock, which differs between nodes: use the block number or the Time interface';
const RANDOM = 'gives randomness, which differs between nodes';
const TIMER = 'runs code later, and a runtime does all its work within the call';
const FLOAT = 'is floating point, which differs between engines: use bigint and loam-chain/arithmetic';
const OUTSIDE = 'is not there inside a runtime';
const UNLISTED = `${OUTSIDE}, which has only what is the same on every Node`;

const REASONS = new Map(
  Object.entries({
    Date: CLOCK,
    performance: CLOCK,
    Temporal: CLOCK,
    crypto: RANDOM,
    Math: FLOAT,
    Float32Array: FLOAT,
    Float64Array: FLOAT,
    Promise: TIMER,
    setTimeout: TIMER,
    setInterval: TIMER,
    setImmediate: TIMER,
    queueMicrotask: TIMER,
    console: `${OUTSIDE}: use the pallet's log, or print`,
    Buffer: `${OUTSIDE}: use Uint8Array`,
    process: OUTSIDE,
    fetch: OUTSIDE,
    Intl: OUTSIDE,
    WebAssembly: OUTSIDE,
    structuredClone: OUTSIDE,
  }),
);

/** Methods of some Nodes that are told by their names alone, unless the code has its own of that name. */
const UNLISTED_METHOD =
  /^(union|intersection|(symmetricD|d)ifference|is(Sub|Super)setOf|isDisjointFrom|toArray|drop|getOrInsert(Computed)?|(to|setFrom)(Base64|Hex)|transferToFixedLength|[gs]etFloat\d+|normalize)$/;

const listed = (name: string, ...paths: string[]) =>
  paths.some((path) => BUILT_INS.get(path)?.includes(name));

function isStatic(global: string, name: string): boolean {
  const parent = [
    ...(TYPED_ARRAYS.some((type) => type === global) ? ['TypedArray'] : []),
    ...(ERROR_TYPES.some((type) => type === global) ? ['Error'] : []),
  ];
  return (
    /^(name|length)$/.test(name) || listed(name, global, ...parent, 'Function.prototype', 'Object.prototype')
  );
}

function isMember(kind: string, name: string): boolean {
  const alike = { Iterator: 'Generator.prototype', TypedArray: 'Uint8Array.prototype' }[kind] ?? '';
  return listed(name, `${kind}.prototype`, alike, 'Object.prototype');
}

interface Found {
  /** What a test for its presence would name. */
  readonly subject?: string;
  readonly message: string;
  readonly refused: Use['refused'];
}

function globalUse(program: Program, node: AnyNode, global: string): Found | undefined {
  const member = keyOf(program.memberOf(node));
  const used = member ? `${global}.${member}` : global;
  const reason = REASONS.get(global);
  if (global === 'Math') {
    if (listed(member ?? '', 'Math')) return undefined;
    const only = `may be used only as Math.${BUILT_INS.get('Math')?.join(', .')}`;
    return { message: `${used} ${member === 'random' ? RANDOM : member ? FLOAT : only}`, refused: 'always' };
  }
  if (global === 'Date') return { message: `${used} ${reason}`, refused: 'always' };
  if (reason) return { subject: global, message: `${used} ${reason}`, refused: 'ownCode' };
  if (!listed(global, 'globalThis'))
    return { subject: global, message: `${used} ${OUTSIDE}`, refused: 'ifUsed' };
  if (global === 'Function' && program.isCalled(node))
    return { message: 'Function makes code from text, which a runtime cannot do', refused: 'ifUsed' };
  return undefined;
}

function memberUse(program: Program, kinds: Kinds, node: MemberExpression): Found | undefined {
  const name = keyOf(node);
  if (name === undefined || program.isWritten(node)) return undefined;
  const lacking = (used: string, advice = ''): Found => ({
    subject: name,
    message: `${used} ${UNLISTED}${advice}`,
    refused: 'ifUsed',
  });
  const global = program.globalName(node.object);
  if (global !== undefined) {
    const isJudged = BUILT_INS.has(global) && !REASONS.has(global);
    return isJudged && !isStatic(global, name) ? lacking(`${global}.${name}`) : undefined;
  }
  const kind = kinds.of(node.object);
  if (kind !== undefined) {
    const mayBeAdded = kinds.defined.has(name) && !program.isCalled(node);
    if (isMember(kind, name) || mayBeAdded) return undefined;
    return lacking(
      `${kind}.prototype.${name}`,
      kind === 'Iterator' ? ': use for...of, or spread it into an array' : '',
    );
  }
  const isImported = program.variableOf(node.object)?.declaration.type === 'ImportDeclaration';
  const isUnlisted = UNLISTED_METHOD.test(name) && !kinds.defined.has(name) && !isImported;
  return isUnlisted && program.isCalled(node) ? lacking(`The method ${name}`) : undefined;
}

function textOf(node: AnyNode | undefined): string | undefined {
  return node?.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined;
}

function patternOf(program: Program, node: AnyNode): { pattern: string; flags: string } | undefined {
  if (node.type === 'Literal') return node.regex;
  if (node.type !== 'NewExpression' && node.type !== 'CallExpression') return undefined;
  const pattern = program.globalName(node.callee) === 'RegExp' ? textOf(node.arguments[0]) : undefined;
  return pattern === undefined ? undefined : { pattern, flags: textOf(node.arguments[1]) ?? '' };
}

function isFraction(node: AnyNode): boolean {
  if (node.type === 'UnaryExpression') return isFraction(node.argument);
  if (node.type === 'BinaryExpression')
    return node.operator === '/' && node.left.type === 'Literal' && node.left.value === 1;
  return node.type === 'Literal' && typeof node.value === 'number' && !Number.isInteger(node.value);
}

function syntaxUse(program: Program, node: AnyNode): Found | undefined {
  if (isFunction(node) && node.async) return { message: `async ${TIMER}`, refused: 'ownCode' };
  if ('right' in node && 'operator' in node && node.operator.startsWith('**') && isFraction(node.right))
    return { message: `** with a fraction ${FLOAT}`, refused: 'ifUsed' };
  const regex = patternOf(program, node);
  const problem = regex && patternProblem(regex.pattern, regex.flags);
  if (problem) return { message: `The regular expression has ${problem}`, refused: 'ifUsedAnywhere' };
  const name = node.type === 'Identifier' ? node.name : 'computed' in node && !node.computed && keyOf(node);
  const isQuoted = 'key' in node && node.key.type === 'Literal';
  if (name && !isQuoted && !SETTLED_NAME.test(name))
    return { message: `The name ${name} has letters that not every Node knows`, refused: 'ifUsedAnywhere' };
  return undefined;
}

/** `typeof fetch`, or `if (Object.groupBy)`: a file that asks first has a way to do without. */
function isProbe(program: Program, node: AnyNode): boolean {
  const parent = program.parentOf(node);
  if (parent?.type === 'UnaryExpression' && parent.operator === 'typeof') return true;
  if (parent?.type === 'MemberExpression' && parent.object === node) {
    const outer = program.parentOf(parent);
    return outer?.type === 'UnaryExpression' && outer.operator === 'typeof';
  }
  if (!parent || node.type !== 'MemberExpression') return false;
  if (parent.type === 'UnaryExpression') return parent.operator === '!';
  if (parent.type === 'CallExpression') return parent.optional && parent.callee === node;
  return parent.type === 'LogicalExpression' || ('test' in parent && parent.test === node);
}

export function findNondeterminism(program: Program, kinds: Kinds): Use[] {
  const uses: (Use & { probe: string | undefined })[] = [];
  const probed = new Set<string | undefined>();
  for (const node of program.nodes) {
    const global = program.globalName(node);
    const found =
      (global !== undefined ? globalUse(program, node, global) : undefined) ??
      (global === undefined && node.type === 'MemberExpression'
        ? memberUse(program, kinds, node)
        : undefined) ??
      syntaxUse(program, node);
    const place =
      found && program.placeAt(node.type === 'MemberExpression' ? node.property.start : node.start);
    if (!found || !place) continue;
    const probe = found.subject && `${found.subject} ${place.file}`;
    if (probe && isProbe(program, node)) probed.add(probe);
    uses.push({ ...place, ...found, probe });
  }
  return uses.filter(({ probe }) => !probed.has(probe));
}
