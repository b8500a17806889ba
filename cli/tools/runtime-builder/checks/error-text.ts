// Finds the text of a caught error on its way to anywhere but the log. Engines word their errors differently.
import type { AnyNode } from 'acorn';
import { keyOf, type Place, type Program } from './program.ts';

/** What these are given ends in the log, or stops the block. */
const ONLY_REPORTS = /^(error|warn|info|debug|trace|print|invariant|refuseTransaction|refuseGenesis)\d*$/;

function readsText(program: Program, use: AnyNode): boolean {
  const parent = program.parentOf(use);
  if (parent?.type === 'CallExpression') return program.globalName(parent.callee) === 'String';
  if (parent?.type === 'BinaryExpression') return parent.operator === '+';
  return (
    parent?.type === 'TemplateLiteral' ||
    /^(message|stack|toString)$/.test(keyOf(program.memberOf(use)) ?? '')
  );
}

function onlyReports(node: AnyNode): boolean {
  if (node.type !== 'CallExpression') return node.type === 'ThrowStatement';
  return ONLY_REPORTS.test(node.callee.type === 'Identifier' ? node.callee.name : (keyOf(node.callee) ?? ''));
}

export function findErrorText(program: Program): Place[] {
  return program.variables
    .filter(({ declaration }) => declaration.type === 'CatchClause')
    .flatMap(({ uses }) => uses)
    .filter((use) => readsText(program, use) && !program.around(use, onlyReports))
    .flatMap((use) => program.placeAt(use.start) ?? []);
}
