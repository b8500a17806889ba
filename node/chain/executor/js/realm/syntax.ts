// The syntax of host version 2 is that of ECMAScript 2023, whatever more the engine would accept. Otherwise new
// code could load on one node and not on the next.
import type { Expression, PrivateIdentifier, Node as SyntaxNode } from 'acorn';
import { loadPackage } from '../../../../../primitives/crypto/load.ts';
import { patternProblem } from './patterns.ts';

const LANGUAGE_EDITION = 2023;

/** Latin, Greek, Cyrillic, kana, Han and Hangul, as far as every edition of Unicode has them. */
export const SETTLED_NAME = /^[$-\u052f\u3041-\u3096\u30a1-\u30fc\u4e00-\u9fa5\uac00-\ud7a3]+$/;

function isBigInt(node: Expression | PrivateIdentifier): boolean {
  if (node.type === 'Literal') return node.bigint !== undefined;
  return node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'BigInt';
}

/** Throws unless every supported Node reads the bundle in the same way. */
export function checkSyntax(text: string): void {
  // Few calls come here, and those cannot wait for an import.
  const { parse, getLineInfo }: typeof import('acorn') = loadPackage('acorn');
  const walk: typeof import('acorn-walk') = loadPackage('acorn-walk');
  function refuse({ start }: Pick<SyntaxNode, 'start'>, what: string): never {
    const { line, column } = getLineInfo(text, start);
    throw new SyntaxError(`it has ${what} (${line}:${column})`);
  }
  const power = '** on what may be numbers, which Nodes round differently';
  const program = parse(text, {
    ecmaVersion: LANGUAGE_EDITION,
    onToken(token) {
      const name: unknown = Reflect.get(token, 'value');
      if (/^(name|privateId)$/.test(token.type.label) && !SETTLED_NAME.test(String(name)))
        refuse(token, 'a name with letters that not every Node knows');
    },
  });
  walk.simple(program, {
    Literal(node) {
      const problem = node.regex && patternProblem(node.regex.pattern, node.regex.flags);
      if (problem) refuse(node, `a regular expression with ${problem}`);
    },
    BinaryExpression(node) {
      if (node.operator === '**' && !isBigInt(node.left) && !isBigInt(node.right)) refuse(node, power);
    },
    AssignmentExpression(node) {
      if (node.operator === '**=' && !isBigInt(node.right)) refuse(node, power);
    },
  });
}
