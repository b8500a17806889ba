// What the build refuses in a project's code, and what it warns of.
import { BuildError, type Problem } from '../build-error.ts';
import { findNondeterminism, type Use } from './determinism.ts';
import { findErrorText } from './error-text.ts';
import { Kinds } from './kinds.ts';
import { findModuleState, type ModuleState } from './module-state.ts';
import { type Bundled, Program, placesIn } from './program.ts';

export interface Warning extends Problem {
  /** The variable, if the warning is of state outside storage. */
  readonly state?: ModuleState;
}

const ERROR_TEXT =
  'The text of a caught error differs between versions of Node: log it, but let nothing that is stored depend on it';

function read(bundled: Bundled): { program: Program; kinds: Kinds; uses: Use[] } {
  try {
    const program = new Program(bundled);
    const kinds = new Kinds(program);
    return { program, kinds, uses: findNondeterminism(program, kinds) };
  } catch (error) {
    // esbuild does not look inside regular expressions, and the parser does.
    if (!(error instanceof SyntaxError && 'pos' in error)) throw error;
    const message = error.message.replace(/ \(\d+:\d+\)$/, '');
    throw new BuildError([{ ...placesIn(bundled)(Number(error.pos)), message }]);
  }
}

function stateWarning(state: ModuleState): Warning {
  const { file, line, name, changedAt } = state;
  const where = changedAt.file === file ? `line ${changedAt.line}` : `${changedAt.file}:${changedAt.line}`;
  const message = `${name} outlives a call, and ${where} changes it. A node that restarts would fork from the others: keep it in storage`;
  return { file, line, message, state };
}

/** `bundle` gives the code without the kit: all of it, or only what the runtime uses. Throws a `BuildError`. */
export async function checkSource(bundle: (onlyUsed: boolean) => Promise<Bundled>): Promise<Warning[]> {
  const { program, kinds, uses } = read(await bundle(false));
  const isSettled = ({ refused }: Use) => refused === 'always' || refused === 'ownCode';
  const inOwnCode = uses.filter((use) => use.isOwn && isSettled(use));
  const dependsOnUse = (use: Use) => (use.isOwn ? !isSettled(use) : use.refused !== 'ownCode');
  const used = uses.some(dependsOnUse) ? read(await bundle(true)).uses.filter(dependsOnUse) : [];
  const mayBeGuarded = ({ isOwn, refused }: Use) => !isOwn && refused === 'ifUsed';

  const problems = [...inOwnCode, ...used.filter((use) => !mayBeGuarded(use))];
  if (problems.length > 0)
    throw new BuildError(
      problems.sort((a, b) => (a.file === b.file ? a.line - b.line : a.file < b.file ? -1 : 1)),
    );
  return [
    ...findModuleState(program, kinds).map(stateWarning),
    ...findErrorText(program).flatMap((place) => (place.isOwn ? [{ ...place, message: ERROR_TEXT }] : [])),
    ...used,
  ];
}
